import { FINISH_FIELDS, FINISH_PATH, ROLLOUTS_PATH } from '../../model/rollouts';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { finishRollouts } from './finish';
import { listRollouts } from './listing';

// Any user may call these. What each is shown, and finishes, depends on their rights to the objects written.

async function list(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const stack = call.caller.job?.stackId ?? call.query.stack;
  return { status: 200, body: { items: await listRollouts(call, stack === undefined ? undefined : [stack]) } };
}

async function finish(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const finished = bodyOf(call, FINISH_FIELDS).stacks.map(({ peers, ...own }) => ({
    ...own,
    peers: Object.fromEntries(peers.map(({ stack, revision }) => [stack, revision])),
  }));
  await finishRollouts(call, finished);
  const stacks = finished.map(({ stack }) => stack);
  return { status: 200, body: { items: await listRollouts(call, stacks) } };
}

export const rolloutRoutes: Route[] = [
  { method: 'GET', path: ROLLOUTS_PATH, operation: 'ListRollouts', handle: list },
  // It marks the terms as changed itself, if it releases anything.
  { method: 'POST', path: FINISH_PATH, operation: 'FinishRollouts', keepsTerms: true, handle: finish },
];
