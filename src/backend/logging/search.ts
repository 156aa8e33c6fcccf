import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import { LARGEST_PAGE } from '../../model/api';
import type { Fields, Values } from '../../model/fields';
import { Lane } from '../database/long-reads';
import { invalid } from '../http/errors';
import { bodyOf, readTimeParameter } from '../http/input';
import { readPaging } from '../http/paging';
import type { Call, Reply } from '../http/route';
import { QUERY_FIELDS, readQuestion, rowsOf } from './asking';
import type { Sql } from './query/dialects';
import { ENTRY_ID, ENTRY_TIME } from './query/entry-row';
import type { Relation } from './query/relation';
import { byTime, Statement } from './query/statement';
import { leavesOf } from './query/values';

export const SEARCHES = new Lane(3, 30_000);
const FIELD_TYPES = { text: 'STRING', time: 'STRING', number: 'NUMBER', boolean: 'BOOLEAN' } as const;

export const SEARCH_FIELDS = {
  ...QUERY_FIELDS,
  timeStart: { type: 'string', mode: 'required', description: 'Included.' },
  timeEnd: { type: 'string', mode: 'required', description: 'Not included.' },
  isReturnFieldInfo: { type: 'boolean', mode: 'optional', description: "Whether to list the results' fields." },
} as const satisfies Fields;

/** Where a page starts: after so many rows, and for entries in time order after the one with this time and id. */
type Position = readonly [upTo: number, offset: number, time: number, id: number];

function tokenOf(search: Values, position: Position): string {
  const digest = createHash('sha256').update(JSON.stringify(search)).digest('hex');
  return [digest.slice(0, 16), ...position].join('_');
}

function positionIn(token: string, search: Values): Position {
  const [upTo = 0, offset = 0, time = 0, id = 0] = token.split('_').slice(1).map(Number);
  const position = [upTo, offset, time, id] as const;
  if (tokenOf(search, position) === token && position.every(Number.isSafeInteger) && offset > 0) return position;
  throw invalid(['page'], 'is not a token that this query, with this time range, has returned');
}

/** Whether the next page can start from an entry, which is quick at any depth and unmoved by expiry. */
function isInTimeOrder({ earlier, order, limit }: Relation): boolean {
  return earlier.length === 0 && limit === undefined && order.length === 1 && order[0]?.value.sql === ENTRY_TIME.sql;
}

function rangeOf(start: number, end: number): Sql {
  return sql`${ENTRY_TIME.sql} >= ${start} and ${ENTRY_TIME.sql} < ${end}`;
}

export async function search(call: Call): Promise<Reply> {
  const { isReturnFieldInfo, timeStart, timeEnd, ...query } = bodyOf(call, SEARCH_FIELDS);
  const start = Date.parse(readTimeParameter('timeStart', timeStart));
  const end = Date.parse(readTimeParameter('timeEnd', timeEnd));
  if (end < start) throw invalid(['timeEnd'], 'is before timeStart');
  const { page, limit = String(LARGEST_PAGE) } = call.query;
  const size = readPaging({ ...call, query: { limit } }, { sortKeys: { time: 'time', name: 'name' } }).limit;
  const asked = { ...query, start, end };
  const { source: current, stages } = await readQuestion(call, query);
  // Every page sees the entries that there were at the first.
  const [upTo, offset, time, id] = page ? positionIn(page, asked) : [current.upTo, 0, 0, 0];
  const source = { ...current, upTo };

  const whole = byTime(source, stages, [rangeOf(start, end)]);
  const alsoReads = isInTimeOrder(whole) ? [ENTRY_TIME, ENTRY_ID] : [];
  const rest = whole.order[0]?.isDescending
    ? [rangeOf(start, Math.min(end, time + 1)), sql`(${ENTRY_TIME.sql} < ${time} or id < ${id})`]
    : [rangeOf(Math.max(start, time), end), sql`(${ENTRY_TIME.sql} > ${time} or id > ${id})`];
  const statement =
    page && isInTimeOrder(whole)
      ? new Statement(call.database, byTime(source, stages, rest), { size, alsoReads })
      : new Statement(call.database, whole, { size, offset, alsoReads });

  const rows = await rowsOf(SEARCHES, source, statement);
  const results = rows.slice(0, statement.size).map((row) => ({ data: statement.resultOf(row) }));
  const last = rows.length > results.length ? rows[results.length - 1] : undefined;
  const [lastTime = 0, lastId = 0] = last ? alsoReads.map((value) => statement.numberIn(last, value)) : [];
  const fields = leavesOf(whole.row).map(([fieldName, { type }]) => ({ fieldName, fieldType: FIELD_TYPES[type] }));
  const summary = { resultCount: results.length, fieldCount: isReturnFieldInfo ? fields.length : undefined };
  return {
    status: 200,
    body: { results, fields: isReturnFieldInfo ? fields : undefined, summary },
    headers: last ? { 'opc-next-page': tokenOf(asked, [upTo, offset + results.length, lastTime, lastId]) } : {},
  };
}
