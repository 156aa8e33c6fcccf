import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { sql } from 'kysely';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { messageOf, UserError } from '../../model/errors';
import { formatAddress, type ListenAddress } from '../../model/network';
import type { Route } from '../http/route';
import type { Services } from '../http/services';

const SECONDS = [0.005, 0.025, 0.1, 0.5, 2.5, 15];

interface Count {
  readonly state: string;
  readonly count: number | string;
}

/** What is stored, and so the same on every replica. Labels hold nothing that anyone has typed. */
function storedCounts(now: Date): Record<string, readonly [help: string, query: ReturnType<typeof sql<Count>>]> {
  const connection = sql`case when silent_at > ${now.toISOString().toLowerCase()} then 'connected' else 'unreachable' end`;
  return {
    opctl_access_requests: [
      'Access requests by state.',
      sql`select lifecycle_state as state, count(*) as count from access_requests group by 1`,
    ],
    opctl_nodes: [
      'Nodes by whether their agent is in touch.',
      sql`select ${connection} as state, count(*) as count from nodes where lifecycle_state != 'deleted' group by 1`,
    ],
    opctl_deliveries: [
      'Notifications by state.',
      sql`select lower(state) as state, count(*) as count from deliveries group by 1`,
    ],
  };
}

/** Prometheus metrics, on an address of their own so that they need not be public. */
export class Metrics {
  private readonly registry = new Registry();
  private readonly workerFailures = new Counter({
    ...{ name: 'opctl_worker_failures_total', help: 'Failed runs of background work.' },
    ...{ labelNames: ['worker'], registers: [this.registry] },
  });
  private server?: Server;

  /** Call before the app listens. */
  observe(app: FastifyInstance, routes: readonly Route[], { database, clock }: Services): void {
    const registers = [this.registry];
    collectDefaultMetrics({ register: this.registry });
    const operations = new Map(routes.map(({ method, path, operation }) => [`${method} ${path}`, operation]));
    const durations = new Histogram({
      ...{ name: 'opctl_http_request_duration_seconds', help: 'Requests, by operation and HTTP status.' },
      ...{ labelNames: ['operation', 'status'], buckets: SECONDS, registers },
    });
    app.addHook('onResponse', async ({ method, routeOptions }, { statusCode: status, elapsedTime }) => {
      const operation = operations.get(`${method} ${routeOptions.url}`) ?? 'other';
      durations.observe({ operation, status }, elapsedTime / 1000);
    });
    for (const [name, [help]] of Object.entries(storedCounts(clock()))) {
      const gauge: Gauge = new Gauge({
        ...{ name, help, labelNames: ['state'], registers },
        async collect(): Promise<void> {
          // The rest matters most when the database is down.
          const [, query] = storedCounts(clock())[name] ?? [];
          const answer = await query?.execute(database).catch(() => undefined);
          gauge.reset();
          for (const { state, count } of answer?.rows ?? []) gauge.set({ state }, Number(count));
        },
      });
    }
  }

  countLogged({ worker }: Readonly<Record<string, unknown>>): void {
    if (typeof worker === 'string') this.workerFailures.inc({ worker });
  }

  /** Returns the URL to scrape. */
  async listen(address: ListenAddress): Promise<string> {
    const server = (this.server = createServer(({ method, url }, response) => {
      if (method !== 'GET' || url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end();
      this.registry.metrics().then(
        (text) => response.writeHead(200, { 'content-type': this.registry.contentType }).end(text),
        () => response.writeHead(500).end(),
      );
    }));
    await once(server.listen(address.port, address.host), 'listening').catch((error: unknown) => {
      throw new UserError(`cannot serve metrics on ${formatAddress(address)}: ${messageOf(error)}`);
    });
    return `http://${formatAddress({ ...address, port: (server.address() as { port: number }).port })}/metrics`;
  }

  close(): void {
    this.server?.close().closeAllConnections();
  }
}
