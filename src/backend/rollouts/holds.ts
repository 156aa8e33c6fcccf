import { scheduleOf } from '../assignments/tables';
import { controls } from '../controls/tables';
import type { Database } from '../database/schema';
import { nodes } from '../nodes/tables';
import { resources } from '../resources/tables';
import { FormerEstate } from './former-estate';

/** The first answer that the current estate gives, or else the one before any unfinished deploy. */
export async function inEitherEstate<T>(
  database: Database,
  read: (estate: Database) => Promise<T | undefined>,
): Promise<T | undefined> {
  const current = await read(database);
  if (current) return current;
  const former = await FormerEstate.of(database);
  return former && read(former.database);
}

/** Whether an unfinished deploy made a node. No version need allow today's visits on it. */
export async function isNodeHeld(database: Database, nodeId: string): Promise<boolean> {
  const former = await FormerEstate.of(database);
  return former !== undefined && !(await nodes.get(former.database, nodeId));
}

/** What to wait for, if an unfinished deploy has written a resource, its nodes, its assignments or their controls. */
export async function describeHold(database: Database, resourceId: string): Promise<string | undefined> {
  const former = await FormerEstate.of(database);
  if (!former) return undefined;
  await resources.get(former.database, resourceId);
  await nodes.find(former.database, { resourceId });
  for (const { assignment } of await scheduleOf(former.database, resourceId))
    await controls.get(former.database, assignment.operatorControlId);
  return former.describe();
}
