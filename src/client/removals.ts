import { BLOCKERS_PATH, MOST_REMOVALS, type Removal } from '../model/removals';
import type { ObjectRef } from '../model/rollouts';
import { askInBatches } from './batches';
import type { Client } from './client';

/** For each object, what would make its deletion fail now. Asking takes the permission to delete it. */
export function removalBlockers(client: Client, objects: readonly ObjectRef[]): Promise<Removal[]> {
  const questions = objects.map(({ kind, id }) => ({ kind, id }));
  return askInBatches<Removal>(client, BLOCKERS_PATH, questions, MOST_REMOVALS);
}
