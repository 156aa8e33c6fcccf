import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Database } from '../database/schema';
import { readTenancies } from '../tenancy/tenancy';

const DATABASE_MILLISECONDS = 2000;

/** Answers load balancers, who have no key. It tells them nothing but whether to send requests here. */
export class Health {
  isStopping = false;
  /** Shared by all who ask meanwhile, so that strangers cannot tie up the database's connections. */
  private asking?: Promise<boolean>;

  constructor(private readonly database: Database) {}

  addTo(app: FastifyInstance): void {
    app.get('/healthz', async () => ({ status: 'alive' }));
    app.get('/readyz', async (_, reply) => {
      const status = this.isStopping ? 'stopping' : (await this.hasDatabase()) ? 'ready' : 'no database';
      return reply.code(status === 'ready' ? 200 : 503).send({ status });
    });
  }

  private hasDatabase(): Promise<boolean> {
    this.asking ??= readTenancies(this.database)
      .then(Boolean, () => false)
      .finally(() => (this.asking = undefined));
    return Promise.race([this.asking, sleep(DATABASE_MILLISECONDS, false, { ref: false })]);
  }
}
