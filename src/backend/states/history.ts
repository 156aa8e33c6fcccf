import { LARGEST_STATE, readStateFacts, type StateFacts, type StateVersion } from '../../model/stacks/state';
import type { Database } from '../database/schema';
import { limitExceeded } from '../http/errors';
import type { Moment } from '../http/services';
import { pack, unpack } from './packing';

/** A state file that is ready to be stored. */
export interface Snapshot extends StateFacts {
  readonly sizeInBytes: number;
  readonly content: string;
}

export type Author = Pick<StateVersion, 'createdBy' | 'createdByName' | 'jobId'>;

export async function snapshotOf(text: string, what: string): Promise<Snapshot> {
  const sizeInBytes = Buffer.byteLength(text);
  if (sizeInBytes > LARGEST_STATE) throw limitExceeded(`A state can have ${LARGEST_STATE / 2 ** 20} MB.`);
  return { ...readStateFacts(text, what), sizeInBytes, content: await pack(text) };
}

/** Newest first. */
export async function versionsOf(
  database: Database,
  ownerId: string,
  { upTo = Infinity, limit }: { upTo?: number; limit: number },
): Promise<StateVersion[]> {
  const all = database.selectFrom('state_versions').select('document').where('owner_id', '=', ownerId);
  const wanted = upTo === Infinity ? all : all.where('version', '<=', upTo);
  const rows = await wanted.orderBy('version', 'desc').limit(limit).execute();
  return rows.map(({ document }) => JSON.parse(document) as StateVersion);
}

export async function latestVersion(database: Database, ownerId: string): Promise<StateVersion | undefined> {
  return (await versionsOf(database, ownerId, { limit: 1 }))[0];
}

export async function readState(database: Database, ownerId: string, version: number): Promise<Buffer | undefined> {
  const row = await database
    .selectFrom('state_versions')
    .select('content')
    .where((each) => each.and({ owner_id: ownerId, version }))
    .executeTakeFirst();
  return row && unpack(row.content);
}

/** Terraform saves many times in one run. Those share a version, so that the history has one entry for each run. */
export async function storeState(
  { database, now }: Moment,
  ownerId: string,
  { content, ...facts }: Snapshot,
  author: Author,
  runId?: string,
): Promise<StateVersion> {
  const last = await database
    .selectFrom('state_versions')
    .select(['version', 'run_id', 'document', (row) => row('content', '=', content).as('is_same')])
    .where('owner_id', '=', ownerId)
    .orderBy('version', 'desc')
    .limit(1)
    .executeTakeFirst();
  if (last?.is_same) return JSON.parse(last.document) as StateVersion;
  const version = last && last.run_id === runId ? last.version : (last?.version ?? 0) + 1;
  const stored = { version, ...facts, ...author, timeCreated: now.toISOString() };
  await database
    .insertInto('state_versions')
    .values({ owner_id: ownerId, version, run_id: runId ?? null, document: JSON.stringify(stored), content })
    .onConflict((conflict) =>
      conflict.columns(['owner_id', 'version']).doUpdateSet((row) => ({
        document: row.ref('excluded.document'),
        content: row.ref('excluded.content'),
      })),
    )
    .execute();
  return stored;
}
