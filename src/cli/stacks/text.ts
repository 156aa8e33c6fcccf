import type { JobView } from '../../model/stacks/job';
import type { StateVersion } from '../../model/stacks/state';
import { table } from '../output';

export function historyTable(versions: readonly StateVersion[]): string[] {
  const rows = versions.map(({ version, timeCreated, createdByName, resourceCount, serial }) =>
    [version, timeCreated, createdByName, resourceCount, serial].map(String),
  );
  return rows.length > 0 ? table([['VERSION', 'SAVED', 'BY', 'OBJECTS', 'SERIAL'], ...rows]) : ['The state is empty.'];
}

export function resultOf({ changes, driftedCount, accessVerdict }: JobView): string {
  if (driftedCount !== undefined) return `${driftedCount} drifted`;
  if (!changes) return '';
  const adopted = changes.import > 0 ? `${changes.import} to import, ` : '';
  const access = accessVerdict ? `; access: ${accessVerdict}` : '';
  return `${adopted}${changes.add} to add, ${changes.change} to change, ${changes.destroy} to destroy${access}`;
}

export function jobTable(jobs: readonly JobView[]): string[] {
  const rows = jobs.map((job) => [
    job.id,
    job.operation,
    job.lifecycleState,
    job.createdByName,
    job.timeCreated,
    resultOf(job),
  ]);
  return rows.length > 0 ? table([['ID', 'OPERATION', 'STATE', 'BY', 'CREATED', 'RESULT'], ...rows]) : ['No jobs.'];
}

/** Aligned lines of a label and its value, without those that have none. */
export function facts(values: Readonly<Record<string, string | number | undefined>>): string[] {
  return table(
    Object.entries(values).flatMap(([label, value]) =>
      value === undefined || value === '' ? [] : [[`${label}:`, String(value)]],
    ),
  );
}

export function describeJob(job: JobView): string[] {
  return facts({
    Job: job.id,
    Operation: job.operation,
    State: job.lifecycleState,
    'Run as': job.createdByName,
    Stack: `${job.stackId}, version ${job.stackVersion}`,
    Plan: job.resolvedPlanJobId,
    Result: resultOf(job),
    Failure: job.failureDetails?.message,
    Created: job.timeCreated,
    Finished: job.timeFinished,
  });
}
