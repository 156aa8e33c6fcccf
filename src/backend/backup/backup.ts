import { closeSync, existsSync, fsyncSync, linkSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sql } from 'kysely';
import { UserError } from '../../model/errors';
import { isSqlite } from '../database/sqlite';
import { MIGRATIONS } from '../database/migrations';
import { connectTo, openDatabase, placeOf, sqliteFileOf } from '../database/open';
import type { Database } from '../database/schema';
import { readTenancies } from '../tenancy/tenancy';
import { copyTables, tablesOf } from './copy';

/** The migrations that a database has had, or nothing if it is none of ours. */
export async function migrationsOf(database: Database): Promise<string[] | undefined> {
  const tables = await database.introspection.getTables({ withInternalKyselyTables: true });
  if (!['kysely_migration', 'tenancy'].every((wanted) => tables.some(({ name }) => name === wanted))) return undefined;
  if (!(await readTenancies(database))) return undefined;
  const { rows } = await sql<{ name: string }>`select name from kysely_migration order by name`.execute(database);
  return rows.map(({ name }) => name);
}

async function copyPostgres(source: Database, file: string): Promise<void> {
  const copy = await openDatabase(file);
  try {
    const tables = await tablesOf(copy);
    const snapshot = source.transaction().setIsolationLevel('repeatable read').setAccessMode('read only');
    await snapshot.execute(async (from) => {
      // It holds no lock that writers need, and the file may take long to flush.
      await sql`set local idle_in_transaction_session_timeout = 0`.execute(from);
      await copy.transaction().execute((to) => copyTables(from, to, tables));
    });
    await sql`pragma wal_checkpoint(truncate)`.execute(copy);
  } finally {
    await copy.destroy();
  }
}

function flush(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes one moment of a database to a new SQLite file. Backends go on writing meanwhile. */
export async function backUp(url: string, file: string): Promise<void> {
  if (existsSync(file)) throw new UserError(`${file} exists already, and a backup replaces no file`);
  const own = sqliteFileOf(url);
  if (own && !existsSync(own)) throw new UserError(`there is no database ${own}; name one with --database`);
  const folder = mkdtempSync(join(dirname(file), '.opctl-backup-'));
  const draft = join(folder, 'backup.db');
  try {
    // It does not migrate: the backend that runs on the database may be of an earlier release.
    await connectTo(url, async (source) => {
      const applied = await migrationsOf(source);
      if (!applied) throw new UserError(`${placeOf(url)} holds no tenancy`);
      closeSync(openSync(draft, 'wx', 0o600));
      if (isSqlite(source)) return void (await sql`vacuum into ${draft}`.execute(source));
      if (applied.join() !== Object.keys(MIGRATIONS).join())
        throw new UserError(`${placeOf(url)} is of another release of opctl; back it up with that one`);
      await copyPostgres(source, draft);
    });
    flush(draft);
    linkSync(draft, file);
    flush(dirname(file));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
