import { createHash, randomBytes } from 'node:crypto';
import { type Caller, findCaller, findUser } from '../auth/callers';
import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import { apiKeys, users } from '../identity/tables';
import { operators } from '../operators/tables';
import type { PassRow } from './tables';

/** Of links, and of sessions. A further one displaces the oldest. */
const MOST_PER_OWNER = 20;

export type Holder = Pick<PassRow, 'owner_id' | 'key_id'>;

export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

export function digestOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function timeAfter(now: Date, seconds: number): string {
  return new Date(now.getTime() + seconds * 1000).toISOString();
}

async function groundsOf(database: Database, { owner_id: ownerId, key_id: keyId }: Holder): Promise<string> {
  const owner = (await users.get(database, ownerId)) ?? (await operators.get(database, ownerId));
  const key = keyId ? await apiKeys.get(database, keyId) : undefined;
  return JSON.stringify([owner?.revision, key?.createdAt]);
}

/** Makes room for a pass, and returns it unsaved. Call it within a write. */
export async function draftPass(
  { database, now }: Moment,
  table: 'console_links' | 'console_sessions',
  { owner_id, key_id }: Holder,
  seconds: number,
): Promise<{ secret: string; row: PassRow }> {
  await database.deleteFrom(table).where('expires_at', '<=', now.toISOString()).execute();
  const newest = database.selectFrom(table).select('id').where('owner_id', '=', owner_id).orderBy('expires_at', 'desc');
  await database
    .deleteFrom(table)
    .where('owner_id', '=', owner_id)
    .where('id', 'not in', newest.limit(MOST_PER_OWNER - 1))
    .execute();
  const [secret, grounds] = [newSecret(), await groundsOf(database, { owner_id, key_id })];
  return { secret, row: { id: digestOf(secret), owner_id, key_id, grounds, expires_at: timeAfter(now, seconds) } };
}

/** Who a pass stands for, unless it has ended. */
export async function ownerOf({ database, now }: Moment, pass: PassRow): Promise<Caller | undefined> {
  if (pass.expires_at <= now.toISOString() || pass.grounds !== (await groundsOf(database, pass))) return undefined;
  return pass.key_id ? findCaller(database, pass.key_id) : findUser(database, pass.owner_id);
}
