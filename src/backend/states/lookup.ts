import type { StatePlace } from '../../model/stacks/state';
import type { Target } from '../../policy/request';
import type { Database } from '../database/schema';
import { type SharedState, sharedStates } from './tables';

/** A state is found in its compartment, and also in the one from which it was delegated. */
export function isFoundIn({ compartmentId, delegatedFrom }: SharedState, where: string): boolean {
  return compartmentId === where || delegatedFrom === where;
}

export async function findState(
  database: Database,
  { compartmentId, name }: StatePlace,
): Promise<SharedState | undefined> {
  return (await sharedStates.find(database, { name })).find((state) => isFoundIn(state, compartmentId));
}

/** What IAM decides on: the state where it is, or else the place where it would be. */
export function targetAt({ compartmentId, name }: StatePlace): Target {
  return { compartmentId, variables: { 'target.state.name': name } };
}
