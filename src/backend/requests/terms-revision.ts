import { sql } from 'kysely';
import type { Database } from '../database/schema';

/** Call in any write that could bear on open requests. Whichever process sees the change looks at them all again. */
export async function markTermsChanged(database: Database): Promise<void> {
  await sql`update terms_revision set revision = revision + 1`.execute(database);
}

export async function readTermsRevision(database: Database): Promise<string> {
  const { rows } = await sql<{ revision: number | string }>`select revision from terms_revision`.execute(database);
  return String(rows[0]?.revision);
}
