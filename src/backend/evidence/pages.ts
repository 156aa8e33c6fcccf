import { setImmediate as letOthersRun } from 'node:timers/promises';
import { sql } from 'kysely';
import type { AuditRecord } from '../../model/audit/records';
import type { HistoryEntry } from '../../model/kinds/access-request';
import type { Chain } from '../audit/tables';
import type { Database, RecordRow } from '../database/schema';
import { entryId, threadKey } from '../requests/store';
import type { Entry, StoredRequest } from '../requests/tables';

const PAGE_ROWS = 1000;
const PAGE_BYTES = 256 * 1024;
const HISTORY_PAGE = 100;

export type Kind = AuditRecord['kind'];
export type Tally = Partial<Record<Kind, number>>;
type Span = readonly [first: number, last: number];

/** Each query covers a bounded span, so that none keeps SQLite's one connection, or the event loop, for long. */
async function* spansOf(length: number, size: number): AsyncGenerator<Span> {
  for (let first = 1; first <= length; first += size) {
    await letOthersRun();
    yield [first, Math.min(first + size - 1, length)];
  }
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- a query builder's type is its query
function rowsIn(database: Database, { id }: Chain, [first, last]: Span, kinds?: readonly Kind[]) {
  const own = database.selectFrom('audit_records').where('chain_id', '=', id);
  const rows = own.where('position', '>=', first).where('position', '<=', last);
  return kinds ? rows.where('kind', 'in', kinds) : rows;
}

/** Records differ in size by five orders of magnitude, so pages are cut by bytes. A larger record is a page by itself. */
function cutByBytes(sizes: readonly { position: number; size: number }[]): Span[] {
  const spans: Span[] = [];
  let bytes = Infinity;
  for (const { position, size } of sizes) {
    const joined = bytes + size <= PAGE_BYTES ? spans.pop() : undefined;
    spans.push([joined?.[0] ?? position, position]);
    bytes = joined ? bytes + size : size;
  }
  return spans;
}

/** A chain's rows in order, up to where its head was when it was read. */
export async function* rowsOf(database: Database, chain: Chain, kinds?: readonly Kind[]): AsyncGenerator<RecordRow> {
  const size = sql<number>`octet_length(record)`.as('size');
  for await (const span of spansOf(chain.head.position, PAGE_ROWS)) {
    const sizes = await rowsIn(database, chain, span, kinds).select(['position', size]).orderBy('position').execute();
    for (const page of cutByBytes(sizes)) {
      yield* await rowsIn(database, chain, page, kinds).selectAll().orderBy('position').execute();
      await letOthersRun();
    }
  }
}

export async function* recordsOf<K extends Kind>(
  database: Database,
  chain: Chain,
  kinds: readonly K[],
): AsyncGenerator<AuditRecord & { readonly kind: K }> {
  for await (const { record } of rowsOf(database, chain, kinds)) yield JSON.parse(record);
}

/** How many records of each kind are stored. */
export async function tallyOf(database: Database, chain: Chain): Promise<Tally> {
  const tally: Record<string, number> = {};
  for await (const span of spansOf(chain.head.position, PAGE_ROWS)) {
    const counting = rowsIn(database, chain, span).select(['kind', sql<string>`count(*)`.as('count')]);
    for (const { kind, count } of await counting.groupBy('kind').execute())
      tally[kind] = (tally[kind] ?? 0) + Number(count);
  }
  return tally;
}

/** The history as long as it was when the request was read. Operators lengthen it with every login. */
export async function* historyOf(database: Database, { id, lengths }: StoredRequest): AsyncGenerator<HistoryEntry> {
  const idOf = (position: number): string => entryId(threadKey(id, 'history'), position);
  const documents = database.selectFrom('request_entries').select('document').orderBy('id');
  for await (const [first, last] of spansOf(lengths.history, HISTORY_PAGE)) {
    const page = await documents.where('id', '>=', idOf(first)).where('id', '<=', idOf(last)).execute();
    for (const { document } of page) yield (JSON.parse(document) as Entry).shown as HistoryEntry;
  }
}
