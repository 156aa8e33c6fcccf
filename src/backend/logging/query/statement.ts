import { type CompiledQuery, sql } from 'kysely';
import type { Values } from '../../../model/fields';
import type { Stage } from '../../../model/search/syntax';
import type { Database } from '../../database/schema';
import { limitExceeded } from '../../http/errors';
import type { Moment } from '../../http/services';
import { expiryOf } from '../retention';
import type { Log } from '../tables';
import { type Dialect, dialectOf, type Sql } from './dialects';
import { ENTRY_DATETIME, ENTRY_ID, entryRow } from './entry-row';
import { clause, Columns, orderBy, type Relation, selectFrom } from './relation';
import { applyStages } from './stages';
import { isRow, leavesOf, type Row, type Value, weightOf } from './values';

/** Keeps a page of the longest possible rows under 200 MB. A page of whole entries fits. */
const HEAVIEST_PAGE = 50_000;
const MOST_PARAMETERS = 30_000;

export type SqlRow = Readonly<Record<string, unknown>>;

/** The entries that a query starts from. */
export interface Source extends Pick<Moment, 'database' | 'now'> {
  readonly tenancyId: string;
  readonly logs: readonly Log[];
  /** The id of the last entry that counts. */
  readonly upTo: number;
}

function within(dialect: Dialect, { logs, now }: Source): Sql {
  const expiries = [...new Set(logs.map((log) => expiryOf(log, now)))];
  const kept = expiries.map((expiry) => {
    const ids = logs.filter((log) => expiryOf(log, now) === expiry).map(({ id }) => id);
    return sql`${dialect.isAmong(dialect.unindexed('log_id'), ids)} and ingested > ${expiry}`;
  });
  return sql`(${sql.join([sql`1 = 0`, ...kept], sql` or `)})`;
}

function relationOf(
  source: Source,
  stages: readonly Stage[],
  start: Omit<Relation, 'earlier' | 'row' | 'identity'>,
): Relation {
  const dialect = dialectOf(source.database);
  const conditions = [...start.conditions, within(dialect, source)];
  const row = entryRow(dialect, source.tenancyId);
  return applyStages({ ...start, earlier: [], conditions, row, identity: [ENTRY_ID] }, stages, dialect);
}

/** A query over the entries that meet the conditions, newest first. */
export function byTime(source: Source, stages: readonly Stage[], conditions: readonly Sql[]): Relation {
  const snapshot = sql`${dialectOf(source.database).unindexed('id')} <= ${source.upTo}`;
  const order = [{ value: ENTRY_DATETIME, isDescending: true }];
  return relationOf(source, stages, { from: sql`log_entries`, conditions: [...conditions, snapshot], order });
}

/** A query over the entries that came after one, in their order. */
export function byArrival(source: Source, stages: readonly Stage[], after: number): Relation {
  const conditions = [sql`id > ${after} and id <= ${source.upTo}`];
  return relationOf(source, stages, { from: dialectOf(source.database).entriesById, conditions, order: [] });
}

export function outOfRange(): Error {
  return limitExceeded('The query computes a number or a time that is out of range.');
}

function present({ type }: Value, stored: unknown): unknown {
  if (type === 'text') return stored;
  if (type === 'boolean') return Boolean(stored);
  if (!Number.isFinite(Number(stored))) throw outOfRange();
  return type === 'time' ? new Date(Number(stored)).toJSON() : Number(stored) + 0;
}

/** One page of a query. It asks for one row more than `size`, which shows whether another page follows. */
export class Statement {
  readonly query: CompiledQuery;
  readonly size: number;
  private readonly columns: Columns;

  constructor(
    database: Database,
    private readonly relation: Relation,
    page: { readonly size: number; readonly offset?: number; readonly alsoReads?: readonly Value[] },
  ) {
    const { earlier, row, limit = Infinity } = relation;
    const { size, offset = 0, alsoReads = [] } = page;
    this.size = Math.min(size, Math.ceil(HEAVIEST_PAGE / weightOf(row)));
    this.columns = new Columns(earlier.length);
    for (const value of [...leavesOf(row).map(([, each]) => each), ...alsoReads]) this.columns.nameOf(value.sql);
    const count = Math.max(Math.min(this.size + 1, limit - offset), 0);
    const rest = sql`${orderBy(relation)} limit ${sql.lit(count)} offset ${offset}`;
    this.query = sql`${clause('with', earlier)} ${selectFrom(relation, this.columns, rest)}`.compile(database);
    if (this.query.parameters.length > MOST_PARAMETERS) throw limitExceeded('The query is too large.');
  }

  numberIn(stored: SqlRow, value: Value): number {
    return Number(stored[this.columns.nameOf(value.sql)]);
  }

  /** Missing fields are left out. */
  resultOf(stored: SqlRow, row: Row = this.relation.row): Values {
    const fields: [string, unknown][] = [];
    for (const [name, shape] of row) {
      if (isRow(shape)) fields.push([name, this.resultOf(stored, shape)]);
      else {
        const value = stored[this.columns.nameOf(shape.sql)] ?? null;
        if (value !== null) fields.push([name, present(shape, value)]);
      }
    }
    return Object.fromEntries(fields);
  }
}
