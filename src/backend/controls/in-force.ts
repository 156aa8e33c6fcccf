import { assignmentInForce, DEFAULT_CONTROL_NAME } from '../../model/governance';
import type { ResourceType } from '../../model/resource-types';
import { type Assignment, scheduleOf } from '../assignments/tables';
import type { Database } from '../database/schema';
import type { Resource } from '../resources/tables';
import { type Control, controls } from './tables';

/** Without a control, the built-in default governs. */
export interface Governor {
  readonly control?: Control;
  readonly assignment?: Assignment;
}

export function findDefaultControl(database: Database, resourceType: ResourceType): Promise<Control | undefined> {
  return controls.findOne(database, { operatorControlName: DEFAULT_CONTROL_NAME, resourceType });
}

export async function governorOf(database: Database, resource: Resource, time: Date): Promise<Governor> {
  const assignment = assignmentInForce(await scheduleOf(database, resource.id), time)?.assignment;
  if (!assignment) return { control: await findDefaultControl(database, resource.resourceType) };
  const control = await controls.get(database, assignment.operatorControlId);
  if (!control) throw new Error(`the control of ${assignment.id} is missing`);
  return { assignment, control };
}
