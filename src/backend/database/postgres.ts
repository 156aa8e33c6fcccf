import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import type { QueryResult } from 'pg';
import { codeOf } from '../../model/errors';
import { preparedNameOf } from './frequent-reads';
import { type Connection, PostgresServers } from './postgres-servers';

/** A replica that freezes or is cut off within a write holds up every other, until the server ends its session. */
const LONGEST_PAUSE_IN_TRANSACTION_MILLISECONDS = 10_000;
/** PostgreSQL's code for a write on a server that is read-only. */
export const READ_ONLY = '25006';

/**
 * These are set in each transaction, since a pooler refuses them at connection and shares sessions. A commit must be
 * on disk, and on any synchronous standby, before it is acknowledged; `remote_apply` is stronger still, and stays.
 */
const TRANSACTION_SETTINGS = `set local idle_in_transaction_session_timeout = ${LONGEST_PAUSE_IN_TRANSACTION_MILLISECONDS};
  select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') != 'remote_apply'`;

/** Kysely has no way to name a statement. It is given no cursor, so it only ever passes text. */
function forKysely({ client, isPooled }: Connection): PostgresPoolClient {
  let isReadOnly = false;
  async function query(text: string, values: unknown[]): Promise<Partial<QueryResult>> {
    if (/^(begin|start transaction)\b/.test(text)) {
      await client.query(`${text}; ${TRANSACTION_SETTINGS}`);
      return { command: 'BEGIN', rows: [] };
    }
    // Behind a pooler, the next transaction may get a server process that has not prepared the statement.
    return client.query({ text, values, name: isPooled ? undefined : preparedNameOf(text) }).catch((error: unknown) => {
      isReadOnly ||= codeOf(error) === READ_ONLY;
      throw error;
    });
  }
  // A connection to a server that has become read-only is dropped, so that the next one looks for the primary.
  return { query: query as unknown as PostgresPoolClient['query'], release: () => client.release(isReadOnly) };
}

export async function postgresDialect(url: string): Promise<Dialect> {
  const servers = await PostgresServers.at(url);
  const connect = async (): Promise<PostgresPoolClient> => forKysely(await servers.connect());
  return new PostgresDialect({ pool: { connect, end: () => servers.end() } });
}
