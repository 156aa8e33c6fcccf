import { CompiledQuery } from 'kysely';
import type { Database, Schema } from './schema';
import { isSqlite } from './sqlite';

/** Few enough that SQLite's cache of statements holds every size. */
const ROWS_AT_ONCE = 50;

const statements = new Map<string, string>();

function statementFor(into: string, width: number, height: number, isNumbered: boolean): string {
  const key = `${into} ${height} ${isNumbered}`;
  let statement = statements.get(key);
  if (!statement) {
    const rowAt = (row: number): string[] =>
      Array.from({ length: width }, (_, column) => (isNumbered ? `$${row * width + column + 1}` : '?'));
    statement = `insert into ${into} values ${Array.from({ length: height }, (_, row) => `(${rowAt(row)})`)}`;
    statements.set(key, statement);
  }
  return statement;
}

/** Inserts many rows, in order. The query builder would take longer over them than the database does. */
export async function insertRows<Row>(
  database: Database,
  table: keyof Schema,
  columns: readonly (keyof Row & string)[],
  rows: readonly Row[],
): Promise<void> {
  const into = `${table} (${columns.map((column) => `"${column}"`)})`;
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const some = rows.slice(start, start + ROWS_AT_ONCE);
    const values: unknown[] = [];
    for (const row of some) for (const column of columns) values.push(row[column] ?? null);
    const statement = statementFor(into, columns.length, some.length, !isSqlite(database));
    await database.executeQuery(CompiledQuery.raw(statement, values));
  }
}
