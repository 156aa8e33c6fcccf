import { sql } from 'kysely';
import type { Sql } from './dialects';
import { mapRow, type Row, type Value } from './values';

export interface Key {
  readonly value: Value;
  readonly isDescending: boolean;
}

/** The rows after some stages, as one SELECT that is still open to change. */
export interface Relation {
  /** The SELECTs before it. They stand side by side in a WITH, because SQLite cannot nest many. */
  readonly earlier: readonly Sql[];
  readonly from: Sql;
  readonly conditions: readonly Sql[];
  readonly row: Row;
  readonly order: readonly Key[];
  /** Values in which no two rows agree. They break ties, so that every order is total. */
  readonly identity: readonly Value[];
  readonly limit?: number;
}

/** Names the values that a SELECT returns. */
export class Columns {
  private readonly names = new Map<Sql, string>();

  /** Each SELECT has a number of its own, since ORDER BY takes a result's name before that of an input. */
  constructor(private readonly select: number) {}

  nameOf(code: Sql): string {
    const name = this.names.get(code) ?? `s${this.select}c${this.names.size}`;
    this.names.set(code, name);
    return name;
  }

  /** The value as the next SELECT sees it. It keeps its weight, since a planner may write it out again. */
  pass(value: Value): Value {
    return { ...value, sql: sql.raw(this.nameOf(value.sql)), depth: 0 };
  }

  get list(): Sql {
    const named = [...this.names].map(([code, name]) => sql`${code} as ${sql.raw(name)}`);
    return named.length > 0 ? sql.join(named) : sql`1 as one`;
  }
}

export function clause(words: string, parts: readonly Sql[], separator = ', '): Sql {
  return parts.length > 0 ? sql` ${sql.raw(words)} ${sql.join(parts, sql.raw(separator))}` : sql``;
}

/** Missing values come last in either direction. Ties follow the direction of the last key. */
export function orderBy({ order, identity }: Pick<Relation, 'order' | 'identity'>, isReversed = false): Sql {
  const ties = identity.map((value) => ({ value, isDescending: order.at(-1)?.isDescending ?? false }));
  const keys = [...order, ...ties].map(({ value, isDescending }) => {
    const missing = value.isNeverMissing ? '' : ` nulls ${isReversed ? 'first' : 'last'}`;
    return sql`${value.sql} ${sql.raw((isDescending === isReversed ? 'asc' : 'desc') + missing)}`;
  });
  return clause('order by', keys);
}

export function selectFrom({ from, conditions }: Relation, columns: Columns, rest: Sql = sql``): Sql {
  return sql`select ${columns.list} from ${from}${clause('where', conditions, ' and ')}${rest}`;
}

/** Starts a new SELECT that reads from the given one. */
export function readingFrom({ earlier }: Relation, select: Sql): Pick<Relation, 'earlier' | 'from' | 'conditions'> {
  const name = sql.raw(`stage${earlier.length}`);
  return { earlier: [...earlier, sql`${name} as (${select})`], from: name, conditions: [] };
}

/** The same rows, read from a finished SELECT that also returns what `columns` holds already. */
export function closed(relation: Relation, columns = new Columns(relation.earlier.length)): Relation {
  const { limit } = relation;
  const row = mapRow(relation.row, (value) => columns.pass(value));
  const order = relation.order.map((key) => ({ ...key, value: columns.pass(key.value) }));
  const identity = relation.identity.map((value) => columns.pass(value));
  const rest = limit === undefined ? undefined : sql`${orderBy(relation)} limit ${sql.lit(limit)}`;
  return { ...readingFrom(relation, selectFrom(relation, columns, rest)), row, order, identity };
}
