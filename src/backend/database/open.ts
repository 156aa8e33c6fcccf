import { type Dialect, Kysely, Migrator, PostgresDialect } from 'kysely';
import { messageOf, UserError } from '../../model/errors';
import { MIGRATIONS } from './migrations';
import type { Database, Schema } from './schema';
import { sqliteDialect } from './sqlite';

const POSTGRES_URL = /^postgres(ql)?:\/\//;

async function dialectFor(url: string): Promise<Dialect> {
  if (POSTGRES_URL.test(url)) {
    const { Pool } = await import('pg');
    const pool = new Pool({ connectionString: url, options: '-c synchronous_commit=on' });
    // The pool replaces an idle connection that breaks; without a listener the event would end the process.
    pool.on('error', () => undefined);
    return new PostgresDialect({ pool });
  }
  const file = url.replace(/^(sqlite|file):(\/\/)?/, '');
  if (/^\w+:\/\//.test(file) || file === '' || file === ':memory:') {
    throw new UserError('the database must be a file, sqlite:FILE or a postgres:// URL');
  }
  return sqliteDialect(file);
}

async function migrate(database: Database): Promise<void> {
  const migrator = new Migrator({ db: database, provider: { getMigrations: async () => MIGRATIONS } });
  const { error } = await migrator.migrateToLatest();
  if (messageOf(error).includes('corrupted migrations')) throw new Error('a newer release of opctl wrote it; upgrade');
  if (error) throw error;
}

/** Opens a database and brings its tables up to date. */
export async function openDatabase(url: string): Promise<Database> {
  const database = new Kysely<Schema>({ dialect: await dialectFor(url) });
  try {
    await migrate(database);
    return database;
  } catch (error) {
    await database.destroy().catch(() => undefined);
    // A URL may hold a password.
    const place = POSTGRES_URL.test(url) ? 'the PostgreSQL database' : url;
    throw new UserError(`cannot open ${place}: ${messageOf(error)}`);
  }
}
