import type { Scheduled } from '../../model/governance';
import type { ASSIGNMENT } from '../../model/kinds';
import { windowOf } from '../../model/kinds/assignment';
import type { RecordFor } from '../collections/collection';
import type { Database } from '../database/schema';
import { Table } from '../database/table';

export type Assignment = RecordFor<typeof ASSIGNMENT>;

export const assignments = new Table<Assignment>('assignments', 'resourceName', [
  'resourceId',
  'operatorControlId',
  'resourceType',
  'opControlName',
]);

/** A resource's live assignments, in the form that the model's rules take. */
export async function scheduleOf(
  database: Database,
  resourceId: string,
): Promise<(Scheduled & { assignment: Assignment })[]> {
  const live = await assignments.find(database, { resourceId });
  return live.map((assignment) => ({ assignment, window: windowOf(assignment) }));
}
