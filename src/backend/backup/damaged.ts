import { existsSync, renameSync } from 'node:fs';
import { sql } from 'kysely';
import { messageOf } from '../../model/errors';
import { connectTo } from '../database/open';

/** SQLite's two messages for a file that it cannot make sense of. A full disk or a lock is no damage. */
const DAMAGE = /database disk image is malformed|file is not a database/;

/** What is wrong with a SQLite file, or nothing if it is sound or missing. */
export async function damageOf(file: string): Promise<string | undefined> {
  if (!existsSync(file)) return undefined;
  try {
    const { rows } = await connectTo(file, (database) =>
      sql<{ quick_check: string }>`pragma quick_check(1)`.execute(database),
    );
    return rows[0]?.quick_check === 'ok' ? undefined : String(rows[0]?.quick_check);
  } catch (error) {
    const [damage] = DAMAGE.exec(messageOf(error)) ?? [];
    if (!damage) throw error;
    return damage;
  }
}

/** Renames a database with its log, which holds its latest writes and must not be replayed into another. */
export function setAside(file: string): string {
  const kept = `${file}.damaged-${new Date().toISOString().replace(/[-:.]/g, '')}`;
  for (const ending of ['-wal', '-shm', '']) if (existsSync(file + ending)) renameSync(file + ending, kept + ending);
  return kept;
}
