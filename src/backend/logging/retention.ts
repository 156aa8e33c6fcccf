import { LOG } from '../../model/kinds';
import { Worker } from '../background/worker';
import type { Database } from '../database/schema';
import { type Moment, type Services, writeQuietly } from '../http/services';
import { type Log, logs } from './tables';

const DAY = 86_400_000;
const SWEEP_EVERY_MILLISECONDS = 60_000;
const REMOVED_AT_ONCE = 2000;

/** Entries that arrived up to this time are gone. A node's clock has no say, so it cannot hide or prolong any. */
export function expiryOf({ retentionDuration }: Pick<Log, 'retentionDuration'>, now: Date): number {
  return now.getTime() - retentionDuration * DAY;
}

/** Removed and disabled logs are among them. */
async function logsWithExpiredEntries(database: Database, now: Date): Promise<string[]> {
  const oldest = database
    .selectFrom('logs')
    .select((log) => [
      'document',
      log
        .selectFrom('log_entries')
        .select((entry) => entry.fn.min('ingested').as('oldest'))
        .whereRef('log_id', '=', 'logs.id')
        .as('oldest'),
    ])
    .as('ages');
  const soonest = expiryOf({ retentionDuration: LOG.fields.retentionDuration.minimum }, now);
  const rows = await database.selectFrom(oldest).selectAll().where('oldest', '<=', soonest).execute();
  return rows.flatMap((row) => {
    const log = JSON.parse(String(row.document)) as Log;
    return Number(row.oldest) <= expiryOf(log, now) ? log.id : [];
  });
}

/** Returns whether more may be left. It reads the log again, whose retention may just have been raised. */
async function removeSome({ database, now }: Moment, logId: string): Promise<boolean> {
  const log = await logs.get(database, logId);
  if (!log) return false;
  const own = database.selectFrom('log_entries').select('id').where('log_id', '=', logId);
  const some = own.where('ingested', '<=', expiryOf(log, now)).limit(REMOVED_AT_ONCE);
  const { numDeletedRows } = await database.deleteFrom('log_entries').where('id', 'in', some).executeTakeFirst();
  return numDeletedRows >= REMOVED_AT_ONCE;
}

/** Deletes what searches have stopped returning, in writes short enough to let others in between. */
export function logRetentionWorker(services: Services): Worker {
  let due: string[] = [];
  let lastSweep = 0;
  async function step(): Promise<Date | undefined> {
    const now = services.clock();
    if (due.length === 0 && Math.abs(now.getTime() - lastSweep) >= SWEEP_EVERY_MILLISECONDS) {
      due = await logsWithExpiredEntries(services.database, now);
      lastSweep = now.getTime();
    }
    const logId = due.pop();
    if (!logId) return undefined;
    // Announcing the write would start the next step without a turn of the event loop.
    if (await writeQuietly(services, (moment) => removeSome(moment, logId))) due.push(logId);
    return now;
  }
  return new Worker('log retention', step, services);
}
