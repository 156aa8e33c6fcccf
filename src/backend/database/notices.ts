import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { PostgresServers } from './postgres-servers';
import type { Database } from './schema';
import { isSqlite } from './sqlite';

const CHANNEL = 'opctl_signals';
const RECONNECTING_MILLISECONDS = 1000;

/** Tells the other replicas, as the transaction commits, that there is news for nodes. */
export async function notifyReplicas(transaction: Database): Promise<void> {
  if (!isSqlite(transaction)) await sql`notify ${sql.id(CHANNEL)}`.execute(transaction);
}

/** Hears what `notifyReplicas` says on PostgreSQL. A notice can be lost, as behind a pooler, so its users poll too. */
export class NoticeListener {
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    url: string,
    private readonly onNotice: () => void,
  ) {
    this.running = this.run(url);
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.running;
  }

  private async run(url: string): Promise<void> {
    const servers = await PostgresServers.at(url);
    const { signal } = this.stopping;
    while (!signal.aborted) {
      // Requests and `/readyz` report a database that is away.
      await this.listen(servers).catch(() => undefined);
      await sleep(RECONNECTING_MILLISECONDS, undefined, { signal }).catch(() => undefined);
    }
    await servers.end();
  }

  /** Resolves when the connection ends. */
  private async listen(servers: PostgresServers): Promise<void> {
    const { client } = await servers.connect();
    const { signal } = this.stopping;
    let end = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        end = resolve;
        if (signal.aborted) return resolve();
        signal.addEventListener('abort', end);
        client.on('end', end).on('notification', this.onNotice);
        client.query(`listen ${CHANNEL}`).catch(reject);
      });
    } finally {
      signal.removeEventListener('abort', end);
      client.release(true);
    }
  }
}
