import { isDeepStrictEqual } from 'node:util';
import { actionProblem, findAction } from '../../model/actions';
import type { Action } from '../../model/actions/action';
import { asAction } from '../../model/actions/custom';
import { referencedId } from '../../model/actions/names';
import type { Path } from '../../model/errors';
import { type FixedAction, fixAction } from '../../model/requests/content';
import type { ResourceType } from '../../model/resource-types';
import type { Database } from '../database/schema';
import { invalid } from '../http/errors';
import { customActions } from './tables';

export async function loadCustomActions(database: Database): Promise<Action[]> {
  return (await customActions.find(database, {})).map(asAction);
}

async function findFitting(database: Database, reference: string, type: ResourceType): Promise<Action | undefined> {
  const builtIn = findAction(reference);
  const stored = builtIn ? undefined : await customActions.getLive(database, referencedId(reference));
  const action = stored ? asAction(stored) : builtIn;
  return action?.resourceTypes.includes(type) ? action : undefined;
}

export async function resolveAction(
  database: Database,
  reference: string,
  type: ResourceType,
  path: Path,
): Promise<Action> {
  const action = await findFitting(database, reference, type);
  if (!action) throw invalid(path, actionProblem(reference, type, await loadCustomActions(database)) ?? '');
  return action;
}

/** The actions, built-in or custom, that the list at `path` names by name or OCID. Each must fit the type. */
export async function resolveActions(
  database: Database,
  references: readonly string[],
  type: ResourceType,
  path: Path,
): Promise<Action[]> {
  const actions: Action[] = [];
  for (const [index, reference] of references.entries())
    actions.push(await resolveAction(database, reference, type, [...path, index]));
  return actions;
}

/** The names of those of a request's actions that are now defined otherwise, or not at all. */
export async function findOutdated(
  database: Database,
  actions: readonly FixedAction[],
  type: ResourceType,
): Promise<string[]> {
  const outdated: string[] = [];
  for (const fixed of actions) {
    const current = await findFitting(database, fixed.name, type);
    if (!current || !isDeepStrictEqual(JSON.parse(JSON.stringify(fixAction(current))), fixed))
      outdated.push(fixed.name);
  }
  return outdated;
}
