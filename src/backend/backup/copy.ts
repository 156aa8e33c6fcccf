import { sql } from 'kysely';
import { isSqlite } from '../database/sqlite';
import type { Database } from '../database/schema';

type Row = Record<string, unknown>;
/** How many rows each table has. */
export type Counts = Record<string, number>;

/** A row can be a Terraform state, so few are fetched at once. */
const ROWS_IN_FETCH = 100;
const MOST_VALUES_IN_INSERT = 20_000;
const MOST_CHARACTERS_IN_INSERT = 8 * 2 ** 20;

/** Found by looking, so that no table of a later migration can be forgotten. Call it on a database of our own making. */
export async function tablesOf(database: Database): Promise<string[]> {
  return (await database.introspection.getTables()).map(({ name }) => name).sort();
}

async function* rowsOf(transaction: Database, table: string): AsyncGenerator<Row> {
  if (isSqlite(transaction))
    return yield* transaction
      .selectFrom(table as 'events')
      .selectAll()
      .stream();
  await sql`declare copied no scroll cursor for select * from ${sql.table(table)}`.execute(transaction);
  const fetch = sql<Row>`fetch ${sql.lit(ROWS_IN_FETCH)} from copied`;
  for (let rows; (rows = (await fetch.execute(transaction)).rows).length > 0;) yield* rows;
  await sql`close copied`.execute(transaction);
}

async function* inBatches(rows: AsyncIterable<Row>): AsyncGenerator<Row[]> {
  let [batch, values, characters]: [Row[], number, number] = [[], 0, 0];
  for await (const row of rows) {
    batch.push(row);
    for (const value of Object.values(row)) [values, characters] = [values + 1, characters + String(value).length];
    if (values < MOST_VALUES_IN_INSERT && characters < MOST_CHARACTERS_IN_INSERT) continue;
    yield batch;
    [batch, values, characters] = [[], 0, 0];
  }
  if (batch.length > 0) yield batch;
}

/** PostgreSQL does not notice the ids of rows that bring their own. It never goes back, since readers hold cursors. */
async function advanceSequences(transaction: Database, table: string): Promise<void> {
  const { rows } = await sql<{ name: string; sequence: string | null }>`
    select attname as name, pg_get_serial_sequence(${table}::text, attname) as sequence
    from pg_attribute where attrelid = ${table}::text::regclass and attnum > 0 and not attisdropped`.execute(
    transaction,
  );
  for (const { name, sequence } of rows.filter((column) => column.sequence)) {
    const highest = sql`greatest(max(${sql.ref(name)}), nextval(${sequence}::regclass))`;
    await sql`select setval(${sequence}::regclass, ${highest}) from ${sql.table(table)}`.execute(transaction);
  }
}

/** Makes tables of one database the same as those of another. Both are transactions, of the same release. */
export async function copyTables(from: Database, to: Database, tables: readonly string[]): Promise<Counts> {
  const counts: Counts = {};
  for (const table of tables) {
    await sql`delete from ${sql.table(table)}`.execute(to);
    let count = 0;
    for await (const batch of inBatches(rowsOf(from, table))) {
      await to
        .insertInto(table as 'events')
        .values(batch as never)
        .execute();
      count += batch.length;
    }
    if (!isSqlite(to)) await advanceSequences(to, table);
    counts[table] = count;
  }
  return counts;
}
