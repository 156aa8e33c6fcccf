import { type SelectQueryBuilder, sql } from 'kysely';
import type { Database, JournalRow, Schema } from '../database/schema';
import { type Page, pageOfArray, readPaging } from '../http/paging';
import type { Call } from '../http/route';

type Journal = 'events' | 'deliveries';

const ID_DIGITS = 15;
const ONLY_BY_TIME = { sortKeys: { time: 'timeCreated', name: 'timeCreated' } };

export function journalIdAfter(id: string, steps: number): string {
  return String(Number(id) + steps).padStart(ID_DIGITS, '0');
}

/** Only for use within a write, where no other can take the same id. */
export async function nextJournalId(database: Database, journal: Journal): Promise<string> {
  const last = await database.selectFrom(journal).select('id').orderBy('id', 'desc').limit(1).executeTakeFirst();
  return journalIdAfter(last?.id ?? '0', 1);
}

/** One page of rows, oldest first unless the call says otherwise. Rows of one instant keep their order. */
export async function pageOfJournal<Name extends Journal, Row extends JournalRow>(
  call: Call,
  rows: SelectQueryBuilder<Schema, Name, Row>,
): Promise<Page<Row>> {
  const paging = readPaging({ ...call, query: { sortOrder: 'ASC', ...call.query } }, ONLY_BY_TIME);
  const { after, isDescending, limit } = paging;
  const direction = isDescending ? 'desc' : 'asc';
  const unseen = after
    ? rows.where(sql<boolean>`(created_at, id) ${sql.raw(isDescending ? '<' : '>')} (${after[0]}, ${after[1]})`)
    : rows;
  const found = await unseen
    .orderBy(sql`created_at`, direction)
    .orderBy(sql`id`, direction)
    .limit(limit + 1)
    .execute();
  return pageOfArray(found as Row[], paging, (row) => [row.created_at, row.id]);
}
