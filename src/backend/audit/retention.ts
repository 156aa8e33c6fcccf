import { RECORD_RETENTION_DAYS } from '../../model/audit/records';
import { Worker } from '../background/worker';
import { DELETED } from '../database/table';
import { type Moment, type Services, write } from '../http/services';
import { accessRequests } from '../requests/tables';
import { type Chain, chains } from './tables';

const REMOVED_AT_ONCE = 5000;

export function keepingEnds(from: number): string {
  return new Date(from + RECORD_RETENTION_DAYS * 86_400_000).toISOString();
}

async function nextDue({ database, now }: Pick<Moment, 'database' | 'now'>): Promise<Chain | undefined> {
  const due = database
    .selectFrom('audit_chains')
    .select('id')
    .where('kept_until', '<=', now.toISOString().toLowerCase());
  const row = await due.orderBy('kept_until').limit(1).executeTakeFirst();
  return row && chains.get(database, row.id);
}

/** The chain's own row stays, so that a report can say what there was. */
async function retire({ database, now }: Moment, chain: Chain): Promise<unknown> {
  const ended = (await accessRequests.get(database, chain.accessRequestId))?.life.ending?.at ?? now.getTime();
  const keptUntil = keepingEnds(ended);
  if (keptUntil > now.toISOString()) return chains.save(database, { ...chain, keptUntil });
  const own = database.selectFrom('audit_records').select('position').where('chain_id', '=', chain.id);
  const some = own.orderBy('position').limit(REMOVED_AT_ONCE);
  const removal = database.deleteFrom('audit_records').where('chain_id', '=', chain.id).where('position', 'in', some);
  const isDone = (await removal.executeTakeFirst()).numDeletedRows < REMOVED_AT_ONCE;
  return chains.save(database, { ...chain, lifecycleState: DELETED, keptUntil: isDone ? undefined : chain.keptUntil });
}

/** Removes the records of a request a year after it ended. */
export function recordRetentionWorker(services: Services): Worker {
  async function step(): Promise<Date | undefined> {
    const now = services.clock();
    if (!(await nextDue({ ...services, now }))) return undefined;
    await write(services, async (moment) => {
      const chain = await nextDue(moment);
      if (chain) await retire(moment, chain);
    });
    return now;
  }
  return new Worker('record retention', step, services);
}
