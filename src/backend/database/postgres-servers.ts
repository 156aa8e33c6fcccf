import type { Pool, PoolClient } from 'pg';
import { codeOf, messageOf } from '../../model/errors';
import { readPostgresUrl } from './postgres-url';

const CONNECTING_MILLISECONDS = 10_000;
/** PostgreSQL's code for a connection that no line of `pg_hba.conf` admits. */
const NOT_ADMITTED = '28000';

const ignore = (): void => undefined;

export interface Connection {
  readonly client: PoolClient;
  /** Whether a pooler is in between, which may give each transaction another server process. */
  readonly isPooled: boolean;
}

function refusesChoiceOfTls(error: unknown): boolean {
  return codeOf(error) === NOT_ADMITTED || messageOf(error).includes('does not support SSL');
}

/** The hosts of a PostgreSQL URL. Connections go to the one that last answered, and to the next when it fails. */
export class PostgresServers {
  static async at(url: string): Promise<PostgresServers> {
    const { hosts, needsWrites } = readPostgresUrl(url);
    const { Pool } = await import('pg');
    const poolAt = (connectionString: string): Pool => {
      const pool = new Pool({
        connectionString,
        connectionTimeoutMillis: CONNECTING_MILLISECONDS,
        // A server that vanishes would otherwise leave its queries waiting for good.
        keepAlive: true,
        keepAliveInitialDelayMillis: CONNECTING_MILLISECONDS,
      });
      // A connection that breaks fails its queries and is replaced. It also emits an event, on the pool if it is idle
      // and on itself if it is in use, which without a listener would end the process.
      return pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
    };
    return new PostgresServers(
      hosts.map((urls) => urls.map(poolAt)),
      needsWrites,
    );
  }

  private readonly known = new WeakMap<PoolClient, Connection>();
  private current = 0;

  private constructor(
    private readonly hosts: readonly (readonly Pool[])[],
    private readonly needsWrites: boolean,
  ) {}

  async connect(): Promise<Connection> {
    const errors: unknown[] = [];
    const first = this.current;
    for (let step = 0; step < this.hosts.length; step++) {
      const index = (first + step) % this.hosts.length;
      try {
        const connection = await this.examine(await this.clientOf(this.hosts[index] ?? []));
        this.current = index;
        return connection;
      } catch (error) {
        errors[index] = error;
      }
    }
    if (errors.length === 1) throw errors[0];
    throw new Error(errors.map((error, index) => `host ${index + 1}: ${messageOf(error)}`).join('; '));
  }

  async end(): Promise<void> {
    await Promise.all(this.hosts.flat().map((pool) => pool.end()));
  }

  private async clientOf([preferred, fallback]: readonly Pool[]): Promise<PoolClient> {
    if (!preferred) throw new Error('the URL names no host');
    // While the fallback has connections, the server has only just refused the other choice.
    if (fallback && fallback.totalCount > 0) return fallback.connect();
    return preferred.connect().catch((error: unknown) => {
      if (!fallback || !refusesChoiceOfTls(error)) throw error;
      return fallback.connect();
    });
  }

  /** Asks a new connection what it leads to. */
  private async examine(client: PoolClient): Promise<Connection> {
    const known = this.known.get(client);
    if (known) return known;
    try {
      const { rows } = await client.query<{ pid: number; read_only: string }>(
        "select pg_backend_pid() as pid, current_setting('transaction_read_only') as read_only",
      );
      if (this.needsWrites && rows[0]?.read_only === 'on') throw new Error('the server is read-only');
      // A pooler greets its clients with a process id of its own making.
      const connection = { client, isPooled: rows[0]?.pid !== (client as { processID?: number }).processID };
      this.known.set(client, connection);
      return connection;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }
}
