import type { AddressInfo } from 'node:net';
import type { FirstCredentials } from '../model/credentials';
import { codeOf, messageOf, UserError } from '../model/errors';
import { formatAddress, isLoopback, type ListenAddress } from '../model/network';
import { recordRetentionWorker } from './audit/retention';
import { Directory } from './auth/directory';
import type { Worker } from './background/worker';
import { addPages } from './console/pages';
import { withConsoleRules } from './console/routes';
import { type ConsoleSettings, ConsoleSite } from './console/settings';
import { addSignIn } from './console/sign-in';
import { requestWorker } from './requests/timers';
import { NoticeListener } from './database/notices';
import { openDatabase, sqliteFileOf } from './database/open';
import { createApp, type TlsIdentity } from './http/app';
import type { Log, Services } from './http/services';
import { logRetentionWorker } from './logging/retention';
import { JobRunner } from './jobs/runner/runner';
import { type JobSettings, JobTools } from './jobs/runner/tools';
import { Heartbeats } from './nodes/heartbeats';
import { Signals } from './nodes/signals';
import { silenceWorker } from './nodes/silence';
import { Courier } from './notifications/courier';
import type { DeliverySettings } from './notifications/settings';
import { Health } from './operations/health';
import { Throttle } from './operations/throttle';
import { ROUTES } from './routes';
import { bootstrap } from './tenancy/bootstrap';
import type { Tenancies } from './tenancy/tenancy';
import { validationWorker } from './validations/worker';

export interface BackendOptions {
  readonly listen: ListenAddress;
  /** A file for SQLite, or a `postgres://` URL. */
  readonly database: string;
  readonly tls?: TlsIdentity;
  /** Receives one entry for each refused or failed request. */
  readonly log: Log;
  /** Default: mail waits, and webhooks reach public addresses only. */
  readonly delivery?: DeliverySettings;
  /** Requests a second for each key. Default: no limit. */
  readonly rateLimit?: number;
  readonly metricsListen?: ListenAddress;
  readonly jobs?: JobSettings;
  readonly console?: ConsoleSettings;
  readonly clock?: () => Date;
  /** Called for a new database only. It must store the keys durably before it returns. */
  keepCredentials(credentials: FirstCredentials): void;
}

export interface RunningBackend {
  readonly url: string;
  readonly metricsUrl?: string;
  readonly tenancies: Tenancies;
  /** Tells load balancers to send no more, and serves what still comes. */
  drain(): void;
  /** Resolves once the background work that is due by the clock has been done. */
  catchUp(): Promise<void>;
  close(): Promise<void>;
}

export async function startBackend(options: BackendOptions): Promise<RunningBackend> {
  const { listen, tls, metricsListen, clock = (): Date => new Date() } = options;
  if (!tls && !isLoopback(listen.host)) {
    throw new UserError(
      `${listen.host} is not a loopback address, so the backend needs TLS: give --tls-cert and --tls-key`,
    );
  }
  const metrics = metricsListen && new (await import('./operations/metrics')).Metrics();
  const log: Log = (entry) => (metrics?.countLogged(entry), options.log(entry));
  const database = await openDatabase(options.database);
  try {
    const workers: Pick<Worker, 'wake' | 'stop'>[] = [];
    const announceWrite = (): void => workers.forEach((worker) => void worker.wake());
    const signals = new Signals({ database, clock, log });
    const directory = new Directory();
    const heartbeats = new Heartbeats({ database, directory, clock, log });
    const throttle = new Throttle(options.rateLimit ?? 0);
    const jobTools = new JobTools(options.jobs);
    const site = new ConsoleSite(options.console);
    const services: Services = {
      database,
      directory,
      clock,
      log,
      signals,
      heartbeats,
      throttle,
      jobTools,
      site,
      announceWrite,
    };
    const routes = withConsoleRules(ROUTES, site);
    const app = createApp(routes, services, tls);
    addSignIn(app, services);
    addPages(app, site);
    const health = new Health(database);
    health.addTo(app);
    metrics?.observe(app, ROUTES, services);
    const metricsUrl = metricsListen && (await metrics?.listen(metricsListen));
    const tenancies = await bootstrap(database, clock(), options.keepCredentials);
    await app.listen({ ...listen }).catch((error: unknown) => {
      const cause =
        codeOf(error) === 'EADDRINUSE' ? 'it is in use; choose another with OPCTL_LISTEN' : messageOf(error);
      throw new UserError(`cannot listen on ${formatAddress(listen)}: ${cause}`);
    });
    const { port } = app.server.address() as AddressInfo;
    const url = `${tls ? 'https' : 'http'}://${formatAddress({ ...listen, port })}`;
    site.listensOn(url);
    const courier = new Courier(services, options.delivery ?? {});
    workers.push(signals, requestWorker(services), silenceWorker(services), recordRetentionWorker(services), courier);
    workers.push(logRetentionWorker(services), validationWorker(services), new JobRunner(services, routes));
    const notices = sqliteFileOf(options.database)
      ? undefined
      : new NoticeListener(options.database, () => void signals.wake());
    announceWrite();
    return {
      url,
      metricsUrl,
      tenancies,
      drain: () => void (health.isStopping = true),
      async catchUp(): Promise<void> {
        await heartbeats.flush();
        for (const worker of workers) await worker.wake();
        await courier.catchUp();
      },
      async close(): Promise<void> {
        await Promise.allSettled([
          app.close(),
          heartbeats.stop(),
          notices?.stop(),
          ...workers.map((worker) => worker.stop()),
        ]);
        metrics?.close();
        await database.destroy();
      },
    };
  } catch (error) {
    metrics?.close();
    await database.destroy();
    throw error;
  }
}
