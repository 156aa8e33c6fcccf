import { type JOB, type LogEntry, type Operation, UNFINISHED_STATES } from '../../model/stacks/job';
import type { RecordFor } from '../collections/collection';
import type { Database } from '../database/schema';
import { Table } from '../database/table';

export type Job = RecordFor<typeof JOB> & {
  readonly operation: Operation;
  readonly displayName: string;
  /** The key that started it. Empty after OpenID Connect. */
  readonly keyId?: string;
};

/** Until then, one process is running the job. */
export interface LeaseRow {
  job_id: string;
  leased_until: string;
  /** Its working folder, on that process's machine. */
  folder: string;
}

export interface LogRow {
  job_id: string;
  position: number;
  created_at: string;
  level: LogEntry['level'];
  message: string;
}

export const jobs = new Table<Job>('jobs', 'displayName', ['stackId', 'operation']);

export type JobFile = 'plan' | 'plan.json' | 'review.json' | 'live-review.json' | 'drift.json' | 'tally.json';

export function jobFileId(jobId: string, name: JobFile): string {
  return `${jobId}/${name}`;
}

/** Oldest first. */
export async function unfinishedJobs(database: Database, stackId?: string): Promise<Job[]> {
  const states = UNFINISHED_STATES.map((state) => state.toLowerCase());
  const all = database.selectFrom('jobs').select('document').where('lifecycle_state', 'in', states);
  const rows = await (stackId ? all.where('stack_id', '=', stackId) : all).orderBy('created_at').execute();
  return rows.map(({ document }) => JSON.parse(document) as Job);
}

export async function lastSuccess(database: Database, stackId: string, operation: Operation): Promise<Job | undefined> {
  const where = { stackId, operation, lifecycleState: 'SUCCEEDED' };
  return (
    await jobs.slice(database, { where, includesRemoved: false, sortBy: 'time', isDescending: true, limit: 1 })
  )[0];
}
