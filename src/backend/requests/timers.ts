import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Worker } from '../background/worker';
import { withMemory } from '../database/memory';
import { type Moment, momentOf, type Services, write } from '../http/services';
import { isUnchanged, settleStored, upToDate } from './store';
import { accessRequests } from './tables';
import { readTermsRevision } from './terms-revision';

/** How many requests are checked against changed terms before the timers get another turn. */
const BATCH = 50;

/** Keeps stored requests in step with the clock and the terms. A timer is only the `dueAt` of its request. */
class Timekeeper {
  /** Unset at the start, since the process before this one may have died halfway through a check. */
  private checkedRevision?: string;
  private hasFailed = false;

  constructor(private readonly services: Services) {}

  async step(): Promise<Date | undefined> {
    this.hasFailed = false;
    await this.fireDue();
    const revision = await readTermsRevision(this.services.database);
    if (revision !== this.checkedRevision) await this.checkAll();
    if (this.hasFailed) return undefined;
    this.checkedRevision = revision;
    const [next] = await this.open({ limit: 1 });
    return next && new Date(String(next.due_at).toUpperCase());
  }

  private open({ dueBy, limit }: { dueBy?: Date; limit?: number } = {}): Promise<{ id: string; due_at: unknown }[]> {
    return this.services.database
      .selectFrom('access_requests')
      .select(['id', 'due_at'])
      .where('due_at', 'is not', null)
      .$if(dueBy !== undefined, (query) => query.where('due_at', '<=', dueBy?.toISOString().toLowerCase() ?? ''))
      .$if(limit !== undefined, (query) => query.limit(limit ?? 0))
      .orderBy('due_at')
      .execute();
  }

  private async fireDue(): Promise<void> {
    for (const { id } of await this.open({ dueBy: this.services.clock() }))
      await this.update(id, await momentOf(this.services));
  }

  /** The requests of a batch share what is read of the terms. Should those change meanwhile, another check follows. */
  private async checkAll(): Promise<void> {
    const open = await this.open();
    for (let start = 0; start < open.length; start += BATCH) {
      const view = await momentOf({ ...this.services, database: withMemory(this.services.database) });
      for (const { id } of open.slice(start, start + BATCH)) await this.update(id, view);
      await this.fireDue();
    }
  }

  /** Looks first without the write lock. Under it the request is read again, so that a timer fires once. */
  private async update(id: string, view: Moment): Promise<void> {
    const { services } = this;
    try {
      const seen = await accessRequests.get(services.database, id);
      if (seen && !isUnchanged(seen, await upToDate({ ...view, now: services.clock() }, seen))) {
        await write(services, async (moment) => {
          const request = await accessRequests.get(moment.database, id);
          if (request) await settleStored(moment, request);
        });
      }
    } catch (error) {
      // One request that cannot be settled must not keep the others alive.
      this.hasFailed = true;
      services.log({ time: services.clock().toISOString(), accessRequestId: id, reason: (error as Error).stack });
    }
    await yieldToRequests();
  }
}

export function requestWorker(services: Services): Worker {
  const timekeeper = new Timekeeper(services);
  return new Worker('requests', () => timekeeper.step(), services);
}
