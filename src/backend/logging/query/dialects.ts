import { type RawBuilder, sql } from 'kysely';
import type { Database } from '../../database/schema';
import { isSqlite } from '../../database/sqlite';

export type Sql = RawBuilder<unknown>;

/** All that the two databases spell differently. Text compares by code point, and only ASCII letters have a case. */
export interface Dialect {
  text(value: string): Sql;
  /** Whether a text is these pieces with anything between them. */
  matches(text: Sql, pieces: readonly string[]): Sql;
  contains(text: Sql, part: Sql): Sql;
  isAmong(text: Sql, values: readonly string[]): Sql;
  /** Cuts the fraction off. */
  whole(number: Sql): Sql;
  /** As in `2031-05-09T18:30:00.000`. */
  isoTime(milliseconds: Sql): Sql;
  /** Having no statistics, SQLite takes any index that it is offered. This offers none. */
  unindexed(column: string): Sql;
  /** The table of entries, to be read by id. */
  readonly entriesById: Sql;
}

const SQLITE: Dialect = {
  text: (value) => sql`${value}`,
  matches: (text, pieces) => sql`(${text} glob ${pieces.map((piece) => piece.replace(/[*?[]/g, '[$&]')).join('*')})`,
  contains: (text, part) => sql`(instr(${text}, ${part}) > 0)`,
  isAmong: (text, values) => sql`${text} in (select value from json_each(${JSON.stringify(values)}))`,
  whole: (number) => sql`cast(${number} as integer)`,
  isoTime: (milliseconds) => sql`strftime('%Y-%m-%dT%H:%M:%f', ${milliseconds} / 1000.0, 'unixepoch')`,
  unindexed: (column) => sql`+${sql.ref(column)}`,
  entriesById: sql`log_entries not indexed`,
};

const POSTGRES: Dialect = {
  text: (value) => sql`(cast(${value} as text) collate "C")`,
  matches: (text, pieces) => sql`(${text} like ${pieces.map((piece) => piece.replace(/[%_\\]/g, '\\$&')).join('%')})`,
  contains: (text, part) => sql`(strpos(${text}, ${part}) > 0)`,
  isAmong: (text, values) => sql`${text} = any(cast(${values} as text[]))`,
  whole: (number) => sql`cast(trunc(${number}) as bigint)`,
  // to_char cuts off, and the seconds as a double can fall just short of a millisecond.
  isoTime: (milliseconds) =>
    sql`(to_char(to_timestamp(${milliseconds} / 1000.0 + 0.0004) at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS') collate "C")`,
  unindexed: (column) => sql.ref(column),
  entriesById: sql`log_entries`,
};

export function dialectOf(database: Database): Dialect {
  return isSqlite(database) ? SQLITE : POSTGRES;
}
