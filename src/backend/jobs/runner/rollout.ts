import { abandonedBy } from '../../../model/rollouts';
import { type Caller, findUser } from '../../auth/callers';
import { Gate } from '../../auth/gate';
import type { Call } from '../../http/route';
import type { Moment } from '../../http/services';
import { finishRollouts } from '../../rollouts/finish';
import { listRollouts } from '../../rollouts/listing';
import { readState } from '../../states/history';
import type { Job } from '../tables';

/** The runner acts for the job's user, with no request behind it. */
async function callFor(moment: Moment, { createdBy: id, createdByName: name = '' }: Job): Promise<Call> {
  const { authorizer, now } = moment;
  const caller: Caller = (await findUser(moment.database, id)) ?? { type: 'user', id, name, groups: [] };
  const nothing = { params: {}, query: {}, body: Buffer.alloc(0) };
  return {
    ...moment,
    ...nothing,
    caller,
    keyId: '',
    incoming: { ...nothing, id: '', ip: '', origin: '', method: 'POST', target: '', headers: {} },
    gate: new Gate(authorizer, caller, 'FinishRollouts', now),
    tenancyId: authorizer.tree.root.id,
    tree: authorizer.tree,
  };
}

/** Call in the write that ends a successful apply or destroy, once its state is stored. */
export async function finishRolloutOf(moment: Moment, job: Job): Promise<void> {
  const { stackId: stack } = job;
  const call = await callFor(moment, job);
  const [rollout] = await listRollouts(call, [stack]);
  if (!rollout) return;
  const state = await readState(moment.database, stack, job.stateVersion);
  await finishRollouts(call, [{ stack, abandoned: abandonedBy(rollout, state?.toString() ?? '') }]);
}
