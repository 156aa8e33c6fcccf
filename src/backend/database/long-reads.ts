import { type CompiledQuery, sql } from 'kysely';
import { codeOf } from '../../model/errors';
import type { Database } from './schema';
import { sqliteReadersOf } from './sqlite';

const TIMEOUT_CODES = ['SQLITE_INTERRUPT', '57014'];

export class OutOfTime extends Error {}

async function readWithin<Row>(database: Database, query: CompiledQuery, milliseconds: number): Promise<Row[]> {
  const readers = sqliteReadersOf(database);
  if (readers) return readers.read(query, milliseconds);
  return database.transaction().execute(async (transaction) => {
    // Compiling a long condition to machine code takes seconds, and ignores the timeout.
    const timeout = sql`set_config('statement_timeout', ${String(milliseconds)}, true)`;
    await sql`select ${timeout}, set_config('jit', 'off', true)`.execute(transaction);
    return (await transaction.executeQuery(query)).rows as Row[];
  });
}

/** Runs queries whose cost users decide: a few at a time, so that connections remain for writes, and not for long. */
export class Lane {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly width: number,
    /** For each query, its wait for a turn included. */
    readonly milliseconds: number,
  ) {}

  /** Throws `OutOfTime`. */
  async read<Row>(database: Database, query: CompiledQuery): Promise<Row[]> {
    const deadline = performance.now() + this.milliseconds;
    if (this.running < this.width) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const left = Math.ceil(deadline - performance.now());
      if (left <= 0) throw new OutOfTime();
      return await readWithin<Row>(database, query, left);
    } catch (error) {
      throw TIMEOUT_CODES.includes(codeOf(error) ?? '') ? new OutOfTime() : error;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }
}
