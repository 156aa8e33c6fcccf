import { OPCTL_SERVICE } from './api';
import type { ObjectRef } from './rollouts';

export const BLOCKERS_PATH = `${OPCTL_SERVICE.basePath}/removalBlockers`;
export const MOST_REMOVALS = 1000;

/** An object that has to go, or let go, before another can be deleted. */
export interface Blocker extends ObjectRef {
  readonly name?: string;
  /** What the deletion would be refused with. */
  readonly message: string;
}

export interface Removal {
  readonly id: string;
  readonly blockers: readonly Blocker[];
}

/** The blockers that a deploy leaves in place. `writtenIds` are the objects that it deletes or updates. */
export function remainingBlockers(removals: readonly Removal[], writtenIds: ReadonlySet<string>): Blocker[] {
  return removals.flatMap(({ blockers }) => blockers.filter(({ id }) => !writtenIds.has(id)));
}
