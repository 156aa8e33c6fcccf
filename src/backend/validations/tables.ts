import type { Finding } from '../../model/nodes/link';
import type { FixedAction } from '../../model/requests/content';
import { STAGE_NAMES, type StageDetail, type StageName, type ValidationStatus } from '../../model/validation';
import type { Database } from '../database/schema';
import { type Stored, Table } from '../database/table';

export interface TestedNode {
  readonly id: string;
  readonly name: string;
  /** Whether the action reaches its layer. */
  readonly isReached: boolean;
}

export interface Validation extends Stored {
  readonly assignmentId: string;
  /** Counts the assignment's validations, padded so that it sorts as text. */
  readonly serial: string;
  readonly resourceId: string;
  /** The resource again, until the validation ends. */
  readonly runningOn?: string;
  readonly lifecycleState: ValidationStatus['executionStatus'];
  readonly startedBy: { readonly id: string; readonly name: string };
  readonly action: FixedAction;
  /** The resource's nodes when it began. */
  readonly nodes: readonly TestedNode[];
  readonly findings: readonly (Omit<Finding, 'validationId'> & { readonly nodeId: string })[];
  readonly accessRequestId?: string;
  readonly requestId?: string;
  /** The stages that are over. */
  readonly stages: readonly StageDetail[];
  /** When the next one began, or the last one ended. */
  readonly movedAt: string;
}

export const validations = new Table<Validation>('validations', 'serial', ['assignmentId', 'runningOn']);

/** Nothing once the validation has ended. */
export function stageOf({ runningOn, stages }: Validation): StageName | undefined {
  return runningOn ? STAGE_NAMES[stages.length] : undefined;
}

export async function latestValidation(database: Database, assignmentId: string): Promise<Validation | undefined> {
  const newestFirst = { sortBy: 'name', isDescending: true, includesRemoved: true } as const;
  const [latest] = await validations.slice(database, { ...newestFirst, where: { assignmentId }, limit: 1 });
  return latest;
}
