import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import type { PoolClient, QueryResult } from 'pg';
import { preparedNameOf } from './frequent-reads';

const CONNECTING_MILLISECONDS = 10_000;
/** A replica that freezes or is cut off within a write holds up every other, until the server ends its session. */
const LONGEST_PAUSE_IN_TRANSACTION_MILLISECONDS = 10_000;

const ignore = (): void => undefined;

/** Kysely has no way to name a statement. It is given no cursor, so it only ever passes text. */
function preparing(client: PoolClient): PostgresPoolClient {
  const query = (text: string, values: unknown[]): Promise<QueryResult> =>
    client.query({ text, values, name: preparedNameOf(text) });
  return { query: query as unknown as PostgresPoolClient['query'], release: client.release.bind(client) };
}

export async function postgresDialect(url: string): Promise<Dialect> {
  const { Pool } = await import('pg');
  const pool = new Pool({
    connectionString: url,
    options: '-c synchronous_commit=on',
    connectionTimeoutMillis: CONNECTING_MILLISECONDS,
    idle_in_transaction_session_timeout: LONGEST_PAUSE_IN_TRANSACTION_MILLISECONDS,
    // A server that vanishes would otherwise leave its queries waiting for good.
    keepAlive: true,
    keepAliveInitialDelayMillis: CONNECTING_MILLISECONDS,
  });
  // A connection that breaks fails its queries and is replaced. It also emits an event, on the pool if it is idle and
  // on itself if it is in use, which without a listener would end the process.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const connect = async (): Promise<PostgresPoolClient> => preparing(await pool.connect());
  return new PostgresDialect({ pool: { connect, end: () => pool.end() } });
}
