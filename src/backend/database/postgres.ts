import { type Dialect, PostgresDialect } from 'kysely';

const CONNECTING_MILLISECONDS = 10_000;
/** A replica that freezes or is cut off within a write holds up every other, until the server ends its session. */
const LONGEST_PAUSE_IN_TRANSACTION_MILLISECONDS = 10_000;

const ignore = (): void => undefined;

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
  return new PostgresDialect({ pool });
}
