import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import { type Stack, stacks } from '../saved-stacks/tables';
import { type Snapshot, storeState } from '../states/history';
import { appendLog } from './logs';
import { type Job, jobs } from './tables';

export type Ending =
  | { readonly lifecycleState: 'SUCCEEDED' | 'CANCELED' }
  | { readonly lifecycleState: 'FAILED'; readonly failureDetails: NonNullable<Job['failureDetails']> };

export function failure(
  code: 'INTERNAL_SERVICE_ERROR' | 'TERRAFORM_EXECUTION_ERROR' | 'JOB_TIMEOUT',
  message: string,
): Ending {
  return { lifecycleState: 'FAILED', failureDetails: { code, message } };
}

/** Nothing once the job has ended, which is how a process that has lost its lease is kept from doing more. */
export async function runningJob(database: Database, id: string): Promise<Job | undefined> {
  const job = await jobs.get(database, id);
  return job?.lifecycleState === 'IN_PROGRESS' || job?.lifecycleState === 'CANCELING' ? job : undefined;
}

export async function noteDrift(
  { database, now }: Moment,
  stackId: string,
  status: Stack['stackDriftStatus'],
): Promise<void> {
  const stack = await stacks.get(database, stackId);
  const isChecked = status !== 'NOT_CHECKED';
  if (!stack || (!isChecked && stack.stackDriftStatus === status)) return;
  const timeDriftLastChecked = isChecked ? now.toISOString() : stack.timeDriftLastChecked;
  await stacks.save(database, { ...stack, stackDriftStatus: status, timeDriftLastChecked });
}

export async function keepState(moment: Moment, job: Job, snapshot: Snapshot): Promise<Job> {
  const { id, stackId, createdBy, createdByName } = job;
  const { version } = await storeState(moment, stackId, snapshot, { createdBy, createdByName, jobId: id }, id);
  if (version === job.stateVersion) return job;
  await noteDrift(moment, stackId, 'NOT_CHECKED');
  return jobs.save(moment.database, { ...job, stateVersion: version });
}

/** This frees the stack, and ends the job's access to the backend. */
export async function endJob({ database, now }: Moment, job: Job, ending: Ending): Promise<Job> {
  const timeFinished = now.toISOString();
  const isOurs = 'failureDetails' in ending && ending.failureDetails.code !== 'TERRAFORM_EXECUTION_ERROR';
  if (isOurs)
    await appendLog(database, job.id, [
      { level: 'ERROR', message: ending.failureDetails.message, created_at: timeFinished },
    ]);
  await database.deleteFrom('job_leases').where('job_id', '=', job.id).execute();
  return jobs.save(database, { ...job, ...ending, timeFinished });
}
