import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { TlsIdentity } from '../../backend/http/app';
import { type RunningBackend, startBackend } from '../../backend/server';
import { parseEndpoint } from '../../client/profile';
import { readTlsPair } from '../../client/tls-files';
import { recordThisProcess } from '../../local/backend-record';
import { updateEndpoints, writeFirstProfiles } from '../../local/first-profiles';
import { databaseOf, prepareHome } from '../../local/home';
import { UserError } from '../../model/errors';
import { terminalSafeJson } from '../../model/json';
import { parseAddress } from '../../model/network';
import { VERSION } from '../../model/release';
import { configPath, homeDirectory, listenAddress } from '../../model/settings';
import { secondsOf, wholeNumberOf } from '../arguments';
import { builtAssets, readSignInSettings } from '../console-settings';
import { readDeliverySettings } from '../delivery-settings';
import { type CommonOptions, reportFailure } from '../output';
import type { SettingOptions } from '../setting';
import { type JobOptions, readJobSettings } from '../stacks/job-settings';

export interface ServeOptions extends CommonOptions, SettingOptions, JobOptions {
  readonly listen?: string;
  readonly database?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly publicUrl?: string;
  readonly metricsListen?: string;
  readonly rateLimit: string;
  readonly drain?: string;
}

const CLOSING_SECONDS = 25;

function readTls({ tlsCert, tlsKey }: ServeOptions): TlsIdentity | undefined {
  if (!tlsCert && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new UserError('--tls-cert and --tls-key go together');
  return readTlsPair(tlsCert, tlsKey).pair;
}

/** One JSON object on each line of standard error. */
function log(entry: Readonly<Record<string, unknown>>): void {
  const isRefusal = typeof entry.status === 'number' && entry.status < 500;
  const level = entry.event ? 'info' : isRefusal ? 'warning' : 'error';
  console.error(terminalSafeJson({ time: new Date().toISOString(), level, ...entry }));
}

/** Requests that have begun are answered. Whatever is still stuck after that has not been acknowledged to anyone. */
async function shutDown(backend: RunningBackend, drainSeconds: number): Promise<void> {
  log({ event: 'stopping' });
  backend.drain();
  await sleep(drainSeconds * 1000);
  setTimeout(() => {
    log({ reason: `gave up after ${CLOSING_SECONDS} s of waiting for background work or the database` });
    process.exit(1);
  }, CLOSING_SECONDS * 1000).unref();
  await backend.close();
  log({ event: 'stopped' });
  // On `localhost`, Fastify also listens on the name's other addresses, and leaves their connections open.
  process.exit();
}

export async function serve(options: ServeOptions): Promise<void> {
  // On a large machine V8 lets the heap grow to four times what is in use, and waiting agents fill it with garbage.
  setFlagsFromString('--heap-growing-percent=75');
  const listen = parseAddress(listenAddress(options.listen));
  const tls = readTls(options);
  const delivery = readDeliverySettings(options);
  const signIn = readSignInSettings(options);
  if (options.publicUrl) parseEndpoint(options.publicUrl, '--public-url');
  const drainSeconds = options.drain === undefined ? 0 : secondsOf('--drain', options.drain);
  const rateLimit = wholeNumberOf('--rate-limit', options.rateLimit, 0);
  const metricsListen = options.metricsListen === undefined ? undefined : parseAddress(options.metricsListen);
  const home = prepareHome(homeDirectory());
  const config = configPath(options.config);
  const backend = await startBackend({
    listen,
    tls,
    delivery,
    console: { ...signIn, publicUrl: options.publicUrl, assets: builtAssets() },
    jobs: readJobSettings(options),
    rateLimit,
    metricsListen,
    database: databaseOf(options.database),
    log,
    keepCredentials: (credentials) => writeFirstProfiles(config, credentials),
  });
  const url = options.publicUrl ?? backend.url;
  try {
    updateEndpoints(config, Object.values(backend.tenancies), url);
    recordThisProcess(home, url, process.env.OPCTL_LAUNCH_ID);
  } catch (error) {
    await backend.close();
    throw error;
  }
  process.once('SIGINT', () => void shutDown(backend, 0).catch(reportFailure));
  process.once('SIGTERM', () => void shutDown(backend, drainSeconds).catch(reportFailure));
  log({ event: 'started', version: VERSION, url, metricsUrl: backend.metricsUrl });
  // A reader of our output that goes away must not take the backend with it.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  console.log(options.format === 'json' ? JSON.stringify({ url }) : `listening on ${url}`);
}
