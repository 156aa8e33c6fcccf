import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Client as Postgres } from 'pg';
import { startBackend } from '../../src/backend/server';
import { updateEndpoints, writeFirstProfiles } from '../../src/local/first-profiles';
import { afterFile, scratch } from './files';
import { postgresUrl } from './postgres-url';
import { connect } from './sdk';

export async function newDatabase() {
  if (!globalThis.USES_POSTGRES) return join(scratch(), 'backend.db');
  const urlOf = (name) => postgresUrl(process.env.OPCTL_TEST_POSTGRES, name);
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const server = new Postgres(urlOf('postgres'));
  await server.connect();
  await server.query(`create database ${name}`).finally(() => server.end());
  return urlOf(name);
}

/** A backend in this process, with its config file and Oracle's clients for its administrator. */
export async function testBackend({ home = scratch(), database = undefined, ...options } = {}) {
  const config = join(home, 'config');
  const backend = { home, config, database: database ?? (await newDatabase()), log: [], clockOffset: 0 };
  const running = await startBackend({
    listen: { host: '127.0.0.1', port: 0 },
    database: backend.database,
    log: (entry) => backend.log.push(entry),
    clock: () => new Date(Date.now() + backend.clockOffset),
    keepCredentials: (credentials) => writeFirstProfiles(config, credentials),
    ...options,
  });
  let closing;
  const close = () => (closing ??= running.close());
  afterFile(close);
  updateEndpoints(config, Object.values(running.tenancies), running.url);
  return Object.assign(backend, {
    url: running.url,
    metricsUrl: running.metricsUrl,
    tenancy: running.tenancies.customerId,
    admin: connect(config),
    catchUp: running.catchUp,
    close,
  });
}
