import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  SqliteAdapter,
  type SqliteDatabase,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type SqliteStatement,
} from 'kysely';
import Libsql from 'libsql';
import type { Database } from './schema';
import { SqliteReaders } from './sqlite-readers';

const MOST_CACHED_STATEMENTS = 500;

/** Takes the write lock up front, so a second process waits its turn instead of failing halfway. */
class ImmediateDriver extends SqliteDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'));
  }

  // After some errors, a full disk among them, SQLite has rolled back already, and a failed rollback would hide why.
  override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    await super.rollbackTransaction(connection).catch((error: unknown) => {
      if (!String(error).includes('no transaction is active')) throw error;
    });
  }
}

/** SQLite can roll back schema changes, so an interrupted migration leaves nothing behind. */
class TransactionalAdapter extends SqliteAdapter {
  constructor(readonly readers: SqliteReaders) {
    super();
  }

  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

function open(file: string, readers: SqliteReaders): SqliteDatabase {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  closeSync(openSync(file, 'a', 0o600));
  const database = new Libsql(file);
  // With `synchronous = full`, a commit returns only once the log is on disk.
  database.exec('pragma busy_timeout = 10000; pragma journal_mode = wal; pragma synchronous = full');
  const statements = new Map<string, SqliteStatement>();
  return {
    close(): void {
      readers.close();
      database.close();
    },
    prepare(sql): SqliteStatement {
      const statement = statements.get(sql) ?? (database.prepare(sql) as SqliteStatement);
      // A map keeps the order of insertion, so its first key is the one that has been unused the longest.
      statements.delete(sql);
      statements.set(sql, statement);
      if (statements.size > MOST_CACHED_STATEMENTS) statements.delete(statements.keys().next().value ?? '');
      return statement;
    },
  };
}

export function sqliteDialect(file: string): Dialect {
  const readers = new SqliteReaders(file);
  return {
    createDriver: () => new ImmediateDriver({ database: async () => open(file, readers) }),
    createAdapter: () => new TransactionalAdapter(readers),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (database) => new SqliteIntrospector(database),
  };
}

/** Nothing for PostgreSQL. */
export function sqliteReadersOf(database: Database): SqliteReaders | undefined {
  const { adapter } = database.getExecutor();
  return adapter instanceof TransactionalAdapter ? adapter.readers : undefined;
}

export function isSqlite(database: Pick<Database, 'getExecutor'>): boolean {
  return database.getExecutor().adapter instanceof SqliteAdapter;
}
