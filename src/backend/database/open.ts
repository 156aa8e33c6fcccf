import { type Dialect, Kysely, Migrator } from 'kysely';
import { messageOf, UserError } from '../../model/errors';
import { MIGRATIONS } from './migrations';
import { postgresDialect } from './postgres';
import type { Database, Schema } from './schema';
import { sqliteDialect } from './sqlite';

const POSTGRES_URL = /^postgres(ql)?:\/\//;

/** Nothing for PostgreSQL. */
export function sqliteFileOf(url: string): string | undefined {
  if (POSTGRES_URL.test(url)) return undefined;
  const file = url.replace(/^(sqlite|file):(\/\/)?/, '');
  if (/^\w+:\/\//.test(file) || file === '' || file === ':memory:') {
    throw new UserError('the database must be a file, sqlite:FILE or a postgres:// URL');
  }
  return file;
}

/** A URL may hold a password. */
export function placeOf(url: string): string {
  return POSTGRES_URL.test(url) ? 'the PostgreSQL database' : url;
}

async function dialectFor(url: string): Promise<Dialect> {
  const file = sqliteFileOf(url);
  return file ? sqliteDialect(file) : postgresDialect(url);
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
    throw new UserError(`cannot open ${placeOf(url)}: ${messageOf(error)}`);
  }
}

/** Uses a database as it is, without migrating it. */
export async function connectTo<T>(url: string, work: (database: Database) => Promise<T>): Promise<T> {
  const database = new Kysely<Schema>({ dialect: await dialectFor(url) });
  try {
    return await work(database);
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(`cannot open ${placeOf(url)}: ${messageOf(error)}`);
  } finally {
    await database.destroy().catch(() => undefined);
  }
}
