import { FINISH_PATH, type FinishedStack, type Rollout, ROLLOUTS_PATH } from '../model/rollouts';
import type { Client } from './client';
import { requestItems } from './deploy-calls';

function findRollouts(client: Client, stack?: string): Promise<Rollout[]> {
  return requestItems<Rollout>(client, { method: 'GET', path: ROLLOUTS_PATH, query: { stack } });
}

/** The unfinished rollouts that the caller may finish, or whose objects they may all see. */
export function listRollouts(client: Client): Promise<Rollout[]> {
  return findRollouts(client);
}

/** Resolves to nothing if the stack has no unfinished rollout that the caller may finish. */
export async function readRollout(client: Client, stack: string): Promise<Rollout | undefined> {
  return (await findRollouts(client, stack))[0];
}

/** Finishes the rollouts of these stacks in one step, and resolves to those that are still held. */
export async function finishRollouts(client: Client, finished: readonly FinishedStack[]): Promise<Rollout[]> {
  if (finished.length === 0) return [];
  const stacks = finished.map(({ peers = {}, ...own }) => ({
    ...own,
    peers: Object.entries(peers).map(([stack, revision]) => ({ stack, revision })),
  }));
  return requestItems<Rollout>(client, { method: 'POST', path: FINISH_PATH, body: { stacks } });
}
