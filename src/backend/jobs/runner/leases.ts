import { type Services, write } from '../../http/services';
import { endJob, failure, keepState, runningJob } from '../progress';
import { type Job, jobs, type LeaseRow } from '../tables';
import { readStateText, snapshotIfWhole } from './recorder';
import { Workspace } from './workspace';

/** A job whose process has died ends after this long, unless a backend on the same machine sees that sooner. */
const LEASE_MILLISECONDS = 30_000;
const RENEWAL_MILLISECONDS = 5000;

const DIED = failure('INTERNAL_SERVICE_ERROR', 'The backend that ran the job has died. Its last saved state is kept.');

function leaseEnd(now: Date, early = 0): string {
  return new Date(now.getTime() + LEASE_MILLISECONDS - early).toISOString();
}

/** Of several processes, one gets the job, and no job is ever taken up a second time. */
export function claim(services: Services, jobId: string, folder: string): Promise<Job | undefined> {
  return write(services, async ({ database, now }) => {
    const job = await jobs.get(database, jobId);
    if (job?.lifecycleState !== 'ACCEPTED') return undefined;
    await database
      .insertInto('job_leases')
      .values({ job_id: jobId, leased_until: leaseEnd(now), folder })
      .execute();
    return jobs.save(database, { ...job, lifecycleState: 'IN_PROGRESS', timeStarted: now.toISOString() });
  });
}

function leaseOf({ database }: Pick<Services, 'database'>, jobId: string): Promise<LeaseRow | undefined> {
  return database.selectFrom('job_leases').selectAll().where('job_id', '=', jobId).executeTakeFirst();
}

export async function renew({ database, clock }: Services, jobId: string): Promise<void> {
  await database
    .updateTable('job_leases')
    .set({ leased_until: leaseEnd(clock()) })
    .where('job_id', '=', jobId)
    .where('leased_until', '<', leaseEnd(clock(), RENEWAL_MILLISECONDS))
    .execute();
}

/** Ends a job that another process was running, if that has died. What it left on this machine's disk is saved first. */
export async function reap(services: Services, { id, workingDirectory }: Job): Promise<void> {
  const lease = await leaseOf(services, id);
  if (!lease) return;
  const workspace = new Workspace(lease.folder, workingDirectory);
  const isAbandoned = await workspace.isAbandoned();
  if (!isAbandoned && lease.leased_until > services.clock().toISOString()) return;
  const text = isAbandoned ? await readStateText(workspace).catch(() => undefined) : undefined;
  const snapshot = await snapshotIfWhole(text).catch(() => undefined);
  await write(services, async (moment) => {
    const job = await runningJob(moment.database, id);
    const isRenewed = (await leaseOf(moment, id))?.leased_until !== lease.leased_until;
    if (job && !isRenewed) await endJob(moment, snapshot ? await keepState(moment, job, snapshot) : job, DIED);
  });
  if (isAbandoned) await workspace.remove();
}
