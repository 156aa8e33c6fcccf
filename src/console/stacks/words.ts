import type { JobView, Operation } from '../../model/stacks/job';
import { countOf } from '../../model/text';
import type { Stack } from '../lib/objects';
import { type Look, lookOf } from '../lib/words';

const OPERATION_TITLES: Record<Operation, string> = {
  PLAN: 'Plan',
  APPLY: 'Apply',
  DESTROY: 'Destroy',
  IMPORT_TF_STATE: 'State import',
  DRIFT_DETECTION: 'Drift check',
};
const JOB_LOOKS: Record<string, Look> = {
  ACCEPTED: ['Queued', 'waiting'],
  IN_PROGRESS: ['Running', 'waiting'],
  CANCELING: ['Being canceled', 'waiting'],
  SUCCEEDED: ['Succeeded', 'good'],
  FAILED: ['Failed', 'bad'],
};
const DRIFT_LOOKS: Record<string, Look> = { IN_SYNC: ['In sync', 'good'], DRIFTED: ['Drifted', 'bad'] };

export const jobTitle = ({ operation = 'PLAN' }: JobView): string => OPERATION_TITLES[operation];
export const jobLook = ({ lifecycleState }: JobView): Look => lookOf(JOB_LOOKS, lifecycleState);

export function stackLook({ lifecycleState, stackDriftStatus = 'NOT_CHECKED' }: Stack): Look {
  if (lifecycleState === 'DELETED') return ['Removed', 'neutral'];
  return DRIFT_LOOKS[stackDriftStatus] ?? ['Not checked for drift', 'neutral'];
}

export function hasChanges({ changes }: JobView): boolean {
  return Object.values(changes ?? {}).some((count) => count > 0);
}

/** What its plan does, or what it found changed. */
export function resultOf(job: JobView): string | undefined {
  const { changes, driftedCount } = job;
  if (driftedCount !== undefined) return driftedCount > 0 ? `${countOf(driftedCount, 'object')} drifted` : 'No drift';
  if (!changes) return undefined;
  const parts = Object.entries(changes).flatMap(([verb, count]) => (count > 0 ? `${count} to ${verb}` : []));
  return parts.join(', ') || 'No changes';
}
