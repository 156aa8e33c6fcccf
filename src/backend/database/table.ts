import type { CompiledQuery, SelectQueryBuilder } from 'kysely';
import type { DefinedTags } from '../../model/fields';
import { snakeCase } from '../../model/text';
import { frequentRead } from './frequent-reads';
import { readRows } from './memory';
import { overlayOf } from './overlay';
import type { Database, ObjectRow, ObjectTableName, Schema } from './schema';

/** Nothing is ever erased: removing an object gives it this state. */
export const DELETED = 'DELETED';

export interface Stored {
  readonly id: string;
  readonly compartmentId?: string;
  readonly lifecycleState?: string;
  readonly definedTags?: DefinedTags;
  readonly createdAt: string;
  /** Counts writes, for etags. */
  readonly revision: number;
}

type Stamp = Pick<Stored, 'createdAt' | 'revision'> & { readonly lifecycleState: 'ACTIVE' };

/** What every record begins with. */
export function newRecord(now: Date): Stamp {
  return { createdAt: now.toISOString(), revision: 0, lifecycleState: 'ACTIVE' };
}

/** The same for an object of the API, which shows when it was created. */
export function newObject(now: Date): Stamp & { readonly timeCreated: string } {
  return { ...newRecord(now), timeCreated: now.toISOString() };
}

/** Field names and the values that they must equal, ignoring case. */
export type Where = Readonly<Record<string, string>>;

export interface Slice {
  readonly where: Where;
  readonly includesRemoved: boolean;
  readonly sortBy: 'time' | 'name';
  readonly isDescending: boolean;
  /** The sort key and id of the last record already seen. */
  readonly after?: readonly [string, string];
  readonly limit: number;
  /** Bounds on `createdAt`, both included. */
  readonly createdFrom?: string;
  readonly createdTo?: string;
  /** Adds a condition that `where` cannot express. */
  readonly narrow?: (query: Query) => Query;
}

type Query = SelectQueryBuilder<Schema, ObjectTableName, { document: string }>;

/** Records of one kind. Columns hold lower-case copies of fields, so that lookups ignore case on any database. */
export class Table<T extends Stored> {
  constructor(
    private readonly name: ObjectTableName,
    readonly nameField: keyof T & string,
    private readonly searchable: readonly (keyof T & string)[] = [],
  ) {}

  /** Finds removed records too. */
  async get(database: Database, id: string): Promise<T | undefined> {
    const overlay = overlayOf(database);
    return overlay ? overlay.get(this, id) : (await this.readWhere(database, 'id = $1', [id]))[0];
  }

  async getLive(database: Database, id: string): Promise<T | undefined> {
    const record = await this.get(database, id);
    return record?.lifecycleState === DELETED ? undefined : record;
  }

  find(database: Database, where: Where, { includesRemoved = false } = {}): Promise<T[]> {
    return this.readMatching(database, where, includesRemoved, 'order by created_at, id');
  }

  async findOne(database: Database, where: Where): Promise<T | undefined> {
    return (await this.readMatching(database, where, false, 'limit 1'))[0];
  }

  /**
   * For the commonest reads, since building a query takes longer than running it. The condition is SQL of our own, with
   * `$1` for the first value; SQLite accepts PostgreSQL's spelling.
   */
  readWhere(database: Database, condition: string, values: readonly string[]): Promise<T[]> {
    return this.read(database, frequentRead(`select document from ${this.name} where ${condition}`, values));
  }

  slice(database: Database, slice: Slice): Promise<T[]> {
    const { where, includesRemoved, sortBy, isDescending, after, limit, createdFrom, createdTo, narrow } = slice;
    const column = sortBy === 'time' ? 'created_at' : 'name';
    const direction = isDescending ? 'desc' : 'asc';
    let query = this.select(database, where, includesRemoved);
    if (narrow) query = narrow(query);
    if (createdFrom) query = query.where('created_at', '>=', createdFrom);
    if (createdTo) query = query.where('created_at', '<=', createdTo);
    if (after) {
      query = query.where((row) => row(row.refTuple(column, 'id'), isDescending ? '<' : '>', row.tuple(...after)));
    }
    return this.read(database, query.orderBy(column, direction).orderBy('id', direction).limit(limit).compile());
  }

  /** Whether `where` can name a field. */
  hasColumn(field: string): boolean {
    return [this.nameField, 'compartmentId', ...this.searchable].includes(field);
  }

  sortKey(record: T, sortBy: Slice['sortBy']): string {
    return sortBy === 'time' ? record.createdAt : String(record[this.nameField]).toLowerCase();
  }

  /** Inserts or replaces a record, and returns it with its new revision. */
  async save(database: Database, unsaved: T): Promise<T> {
    const record = { ...unsaved, revision: unsaved.revision + 1 };
    const row: ObjectRow = { id: record.id, created_at: record.createdAt, document: JSON.stringify(record) };
    for (const field of [this.nameField, 'compartmentId', 'lifecycleState', ...this.searchable] as const) {
      const value = record[field];
      row[this.columnOf(field)] = typeof value === 'string' ? value.toLowerCase() : null;
    }
    await database
      .insertInto(this.name)
      .values(row)
      .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
      .execute();
    return record;
  }

  private columnOf(field: string): string {
    return field === this.nameField ? 'name' : snakeCase(field);
  }

  private select(database: Database, where: Where, includesRemoved: boolean): Query {
    const all: Query = database.selectFrom(this.name).select('document');
    return Object.entries(where).reduce(
      (query, [field, value]) => query.where(this.columnOf(field), '=', value.toLowerCase()),
      includesRemoved ? all : all.where('lifecycle_state', '!=', DELETED.toLowerCase()),
    );
  }

  private async readMatching(database: Database, where: Where, includesRemoved: boolean, ending: string): Promise<T[]> {
    const overlaid = await overlayOf(database)?.find(this, where);
    if (overlaid) return overlaid.filter(({ lifecycleState }) => includesRemoved || lifecycleState !== DELETED);
    const conditions = Object.keys(where).map((field, index) => `"${this.columnOf(field)}" = $${index + 1}`);
    const state = includesRemoved ? 'true' : `lifecycle_state != '${DELETED.toLowerCase()}'`;
    const values = Object.values(where).map((value) => value.toLowerCase());
    return this.readWhere(database, `${[...conditions, state].join(' and ')} ${ending}`, values);
  }

  private async read(database: Database, query: CompiledQuery): Promise<T[]> {
    const rows = await readRows(database, query as CompiledQuery<{ document: string }>);
    return rows.map((row) => JSON.parse(row.document) as T);
  }
}
