import { sql } from 'kysely';
import { Worker } from '../background/worker';
import { isSqlite } from '../database/sqlite';
import { type Moment, type Services, type Writer, writeQuietly } from '../http/services';
import { type Node, silenceBeginsAfter } from './tables';

const GATHERING_MILLISECONDS = 100;

/** One statement for all. A node that has left or counts as silent is passed over: only a report brings it back. */
async function markSeen({ database, now }: Moment, nodeIds: readonly string[]): Promise<void> {
  const silentAt = silenceBeginsAfter(now);
  const seen = JSON.stringify({ timeLastSeen: now.toISOString(), silentAt } satisfies Partial<Node>);
  const [document, isListed] = isSqlite(database)
    ? [sql`json_patch(document, ${seen})`, sql`id in (select value from json_each(${JSON.stringify(nodeIds)}))`]
    : [sql`(document::jsonb || ${seen}::jsonb)::text`, sql`id = any(${nodeIds})`];
  await sql`update nodes set silent_at = ${silentAt.toLowerCase()}, document = ${document}
    where ${isListed} and silent_at is not null`.execute(database);
}

/** Notes that resting nodes are alive, many in one write. A note that is lost is made again by the next heartbeat. */
export class Heartbeats {
  private readonly heard = new Set<string>();
  private readonly worker: Worker;
  private timer?: NodeJS.Timeout;

  constructor(private readonly services: Writer & Pick<Services, 'log'>) {
    this.worker = new Worker('heartbeats', () => this.store(), services);
  }

  note(nodeId: string): void {
    this.heard.add(nodeId);
    this.timer ??= setTimeout(() => void this.flush(), GATHERING_MILLISECONDS).unref();
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.worker.wake();
  }

  stop(): Promise<void> {
    return this.worker.stop();
  }

  private async store(): Promise<void> {
    const nodeIds = [...this.heard];
    this.heard.clear();
    if (nodeIds.length > 0) await writeQuietly(this.services, (moment) => markSeen(moment, nodeIds));
  }
}
