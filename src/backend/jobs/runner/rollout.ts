import { abandonedBy } from '../../../model/rollouts';
import { type Caller, findUser } from '../../auth/callers';
import type { Viewer } from '../../http/route';
import type { Moment } from '../../http/services';
import { finishRollouts } from '../../rollouts/finish';
import { listRollouts } from '../../rollouts/listing';
import { readState } from '../../states/history';
import type { Job } from '../tables';

/** The runner acts for the job's user. One who has been blocked meanwhile is still the author of its writes. */
async function viewerOf(moment: Moment, { createdBy: id, createdByName: name = '' }: Job): Promise<Viewer> {
  const { tree } = moment.authorizer;
  const caller: Caller = (await findUser(moment.database, id)) ?? { type: 'user', id, name, groups: [] };
  return { ...moment, caller, tenancyId: tree.root.id, tree };
}

/** Call in the write that ends a successful apply or destroy, once its state is stored. */
export async function finishRolloutOf(moment: Moment, job: Job): Promise<void> {
  const { stackId: stack } = job;
  const viewer = await viewerOf(moment, job);
  const [rollout] = await listRollouts(viewer, [stack]);
  if (!rollout) return;
  const state = await readState(moment.database, stack, job.stateVersion);
  await finishRollouts(viewer, [{ stack, abandoned: abandonedBy(rollout, state?.toString() ?? '') }]);
}
