import { EventEmitter } from 'node:events';
import { Worker } from '../background/worker';
import { frequentRead } from '../database/frequent-reads';
import { notifyReplicas } from '../database/notices';
import type { Database } from '../database/schema';
import type { Services } from '../http/services';

const STOPPED = Symbol('stopped');
/** How long a revoke through another process may go unnoticed, on SQLite or if PostgreSQL's notice of it is lost. */
const POLL_MILLISECONDS = 200;

async function latestRevision(database: Database): Promise<number> {
  const query = database.selectFrom('resource_signals').select((row) => row.fn.max('revision').as('revision'));
  return Number((await query.executeTakeFirst())?.revision ?? 0);
}

/** Call in any write that may change what a resource's nodes are to do. */
export async function signalResource(database: Database, resourceId: string, above = 0): Promise<void> {
  const revision = Math.max(await latestRevision(database), above) + 1;
  await database
    .insertInto('resource_signals')
    .values({ resource_id: resourceId, revision })
    .onConflict((conflict) => conflict.column('resource_id').doUpdateSet({ revision }))
    .execute();
  await notifyReplicas(database);
}

export async function revisionOf(database: Database, resourceId: string): Promise<number> {
  const query = frequentRead('select revision from resource_signals where resource_id = $1', [resourceId]);
  return Number((await database.executeQuery<{ revision: unknown }>(query)).rows[0]?.revision ?? 0);
}

/** Wakes the nodes that wait on this process for news of their resource, whichever process wrote it. */
export class Signals {
  private readonly news = new EventEmitter().setMaxListeners(0);
  private readonly worker: Worker;
  private seen = 0;
  private isStopped = false;

  constructor(private readonly services: Pick<Services, 'database' | 'clock' | 'log'>) {
    this.worker = new Worker('signals', () => this.spread(), services);
  }

  /** Resolves once the resource's revision is not `known`, or the time is up. */
  async wait(resourceId: string, known: number, milliseconds: number): Promise<void> {
    let finish = (): void => undefined;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const onNews = (revision: number): unknown => revision > known && finish();
    const timer = setTimeout(finish, milliseconds);
    this.news.on(resourceId, onNews).on(STOPPED, finish);
    try {
      if (!this.isStopped && (await revisionOf(this.services.database, resourceId)) === known) await finished;
    } finally {
      clearTimeout(timer);
      this.news.off(resourceId, onNews).off(STOPPED, finish);
    }
  }

  wake(): Promise<void> {
    return this.worker.wake();
  }

  stop(): Promise<void> {
    this.isStopped = true;
    this.news.emit(STOPPED);
    return this.worker.stop();
  }

  private async spread(): Promise<Date> {
    const changed = this.services.database.selectFrom('resource_signals').selectAll().where('revision', '>', this.seen);
    for (const { resource_id: resourceId, revision } of await changed.execute()) {
      this.seen = Math.max(this.seen, Number(revision));
      this.news.emit(resourceId, Number(revision));
    }
    return new Date(this.services.clock().getTime() + POLL_MILLISECONDS);
  }
}
