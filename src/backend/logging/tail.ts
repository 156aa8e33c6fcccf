import { LARGEST_PAGE } from '../../model/api';
import type { Fields } from '../../model/fields';
import type { TailPage } from '../../model/search/results';
import { QueryError, type Stage } from '../../model/search/syntax';
import { Lane } from '../database/long-reads';
import { invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply } from '../http/route';
import { QUERY_FIELDS, readQuestion, rowsOf } from './asking';
import { ENTRY_ID } from './query/entry-row';
import { byArrival, byTime, type Source, Statement } from './query/statement';
import { SEARCHES } from './search';

/** Of their own, so that searches do not delay them. */
const TAILS = new Lane(2, 30_000);
const ENTRIES_LOOKED_AT = 20_000;

export const TAIL_FIELDS = {
  ...QUERY_FIELDS,
  after: { type: 'string', mode: 'optional', description: 'The last `cursor`, or `0` for the oldest entry there is.' },
  last: {
    ...{ type: 'integer', mode: 'optional', minimum: 0, maximum: LARGEST_PAGE },
    description: 'Without `after`: how many of the newest entries to start with. Default: none.',
  },
} as const satisfies Fields;

async function newest(source: Source, stages: readonly Stage[], size: number): Promise<TailPage> {
  const statement = new Statement(source.database, byTime(source, stages, []), { size });
  const rows = size > 0 ? await rowsOf(SEARCHES, source, statement) : [];
  const results = rows.slice(0, statement.size).map((row) => ({ data: statement.resultOf(row) }));
  return { results: results.reverse(), cursor: String(source.upTo), hasMore: false };
}

async function arrivedAfter(source: Source, stages: readonly Stage[], after: number): Promise<TailPage> {
  const { database } = source;
  const later = database.selectFrom('log_entries').select('id').where('id', '>', after);
  const next = await later.orderBy('id').limit(1).executeTakeFirst();
  const upTo = next ? Math.max(Math.min(source.upTo, Number(next.id) + ENTRIES_LOOKED_AT), after) : after;
  const relation = byArrival({ ...source, upTo }, stages, after);
  const statement = new Statement(database, relation, { size: LARGEST_PAGE, alsoReads: [ENTRY_ID] });
  const rows = upTo > after ? await rowsOf(TAILS, source, statement) : [];
  const results = rows.slice(0, statement.size).map((row) => ({ data: statement.resultOf(row) }));
  const last = rows.length > results.length && rows[results.length - 1];
  const cursor = last ? statement.numberIn(last, ENTRY_ID) : upTo;
  return { results, cursor: String(cursor), hasMore: cursor < source.upTo };
}

/** Goes by arrival, not by time, so a record that a node delivers late is neither missed nor repeated. */
export async function tail(call: Call): Promise<Reply> {
  const { after, last = 0, ...query } = bodyOf(call, TAIL_FIELDS);
  if (after !== undefined && !/^\d{1,15}$/.test(after)) throw invalid(['after'], 'is not a cursor');
  const { source, stages } = await readQuestion(call, query);
  const whole = stages.find(({ kind }) => !['where', 'select', 'extend'].includes(kind));
  if (whole) throw new QueryError(whole.at, 'a tail never ends, so it takes only filters, "select" and "extend"');
  const body = await (after === undefined ? newest(source, stages, last) : arrivedAfter(source, stages, Number(after)));
  return { status: 200, body };
}
