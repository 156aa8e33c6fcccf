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

/** In the estate before an unfinished deploy, an assignment can name a control that only the `current` one has. */
export async function controlOf(database: Database, assignment: Assignment, current: Database): Promise<Control> {
  const { id, operatorControlId } = assignment;
  const control = (await controls.get(database, operatorControlId)) ?? (await controls.get(current, operatorControlId));
  if (!control) throw new Error(`the control of ${id} is missing`);
  return control;
}

export async function governorOf(
  database: Database,
  resource: Resource,
  time: Date,
  current: Database = database,
): Promise<Governor> {
  const assignment = assignmentInForce(await scheduleOf(database, resource.id), time)?.assignment;
  if (!assignment) return { control: await findDefaultControl(database, resource.resourceType) };
  return { assignment, control: await controlOf(database, assignment, current) };
}
