import type { STACK, StackVersion } from '../../model/stacks/stack';
import type { RecordFor } from '../collections/collection';
import type { Database } from '../database/schema';
import { type Stored, Table } from '../database/table';
import { unpack } from '../states/packing';

export type Stack = RecordFor<typeof STACK>;
export type StoredVersion = StackVersion & Stored & { readonly stackId: string };

export const stacks = new Table<Stack>('stacks', 'displayName');
export const stackVersions = new Table<StoredVersion>('stack_versions', 'id', ['stackId']);

/** Padded, so that ids sort as numbers do. */
export function versionId(stackId: string, version: number): string {
  return `${stackId}/${String(version).padStart(9, '0')}`;
}

export async function loadVersion(database: Database, stackId: string, version: number): Promise<StoredVersion> {
  const found = await stackVersions.get(database, versionId(stackId, version));
  if (!found) throw new Error(`${stackId} has lost its version ${version}`);
  return found;
}

/** Zips, by their digests, and what jobs produce. A file never changes. */
export async function storeFile(database: Database, id: string, packed: string): Promise<void> {
  await database
    .insertInto('stack_files')
    .values({ id, content: packed })
    .onConflict((conflict) => conflict.column('id').doNothing())
    .execute();
}

export async function readFile(database: Database, id: string): Promise<Buffer | undefined> {
  const row = await database.selectFrom('stack_files').select('content').where('id', '=', id).executeTakeFirst();
  return row && unpack(row.content);
}

export async function readZip(database: Database, { zipSha256 }: StackVersion): Promise<Buffer> {
  const zip = await readFile(database, zipSha256);
  if (!zip) throw new Error(`the zip ${zipSha256} is missing`);
  return zip;
}
