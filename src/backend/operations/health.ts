import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { sql } from 'kysely';
import { codeOf } from '../../model/errors';
import { READ_ONLY } from '../database/postgres';
import type { Database } from '../database/schema';
import { isSqlite } from '../database/sqlite';
import { readTenancies } from '../tenancy/tenancy';

const DATABASE_MILLISECONDS = 2000;

type Readiness = 'ready' | 'no database' | 'read-only';

/** A backend that cannot write cannot revoke, so it must get no requests. */
async function readinessOf(database: Database): Promise<Readiness> {
  if (!(await readTenancies(database))) return 'no database';
  if (isSqlite(database)) return 'ready';
  try {
    // It changes nothing and waits for no row. Its failure also makes the pool look for another host.
    await sql`update tenancy set singleton = singleton where false`.execute(database);
    return 'ready';
  } catch (error) {
    return codeOf(error) === READ_ONLY ? 'read-only' : 'no database';
  }
}

/** Answers load balancers, who have no key. It tells them nothing but whether to send requests here. */
export class Health {
  isStopping = false;
  /** Shared by all who ask meanwhile, so that strangers cannot tie up the database's connections. */
  private asking?: Promise<Readiness>;

  constructor(private readonly database: Database) {}

  addTo(app: FastifyInstance): void {
    app.get('/healthz', async () => ({ status: 'alive' }));
    app.get('/readyz', async (_, reply) => {
      const status = this.isStopping ? 'stopping' : await this.readiness();
      return reply.code(status === 'ready' ? 200 : 503).send({ status });
    });
  }

  private readiness(): Promise<Readiness> {
    this.asking ??= readinessOf(this.database)
      .catch((): Readiness => 'no database')
      .finally(() => (this.asking = undefined));
    return Promise.race([this.asking, sleep<Readiness>(DATABASE_MILLISECONDS, 'no database', { ref: false })]);
  }
}
