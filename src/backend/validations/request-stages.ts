import { formatDuration } from '../../model/duration';
import { CONFIRMATION_SECONDS, LAPSE_SECONDS } from '../../model/requests/passage';
import { formatTime, startOf } from '../../model/requests/request';
import { isAutoApproved } from '../../model/requests/states';
import { countOf, quote } from '../../model/text';
import { users } from '../identity/tables';
import { failed, passed, type Stage, waitingFor } from './stage';
import { closeTestRequest, describeEnding, raiseTestRequest, testRequestOf } from './test-request';

export const requestStage: Stage = {
  patienceSeconds: 0,
  async begin(moment, validation) {
    const { id: accessRequestId, requestId } = await raiseTestRequest(moment, validation);
    return { accessRequestId, requestId };
  },
  judge: async (_, { requestId, action }) => passed(`Raised the test request ${requestId} for ${action.name}`),
};

export const approvalStage: Stage = {
  patienceSeconds: LAPSE_SECONDS,
  async judge(moment, validation) {
    const request = await testRequestOf(moment, validation);
    const { life, requestId } = request;
    const [{ required, counted, control }] = life.petitions;
    const [start, under] = [startOf(life), `under the control ${quote(control?.name ?? '')}`];
    if (start === undefined && life.ending) return failed(describeEnding(request));
    if (start === undefined)
      return waitingFor(`${countOf(Math.max(required - counted.length, 1), 'approval')} of ${requestId} ${under}`);
    if (start > Date.parse(validation.movedAt) + LAPSE_SECONDS * 1000)
      return failed(
        `It was approved from ${formatTime(start)}, and a validation waits ${formatDuration(LAPSE_SECONDS)}`,
      );
    if (life.phase === 'scheduled') return waitingFor(`the start that an approver has set, ${formatTime(start)}`);
    if (isAutoApproved(life)) return passed(`Approved automatically ${under}, so no approver was asked`);
    const approvers = await Promise.all(counted.map(async (id) => (await users.get(moment.database, id))?.name ?? id));
    return passed(`Approved by ${approvers.join(' and ')} ${under}`);
  },
};

export const closureStage: Stage = {
  patienceSeconds: CONFIRMATION_SECONDS,
  begin: (moment, validation) => closeTestRequest(moment, validation),
  async judge(moment, validation) {
    const request = await testRequestOf(moment, validation);
    const { phase, ending, remark } = request.life;
    if (ending?.cause !== 'closure') return failed(`${describeEnding(request)} before it could be closed`);
    if (phase !== 'ended') return waitingFor(`the access to be gone; ${remark}`);
    return passed(`Closed ${request.requestId}, and each node has confirmed that its account is gone`);
  },
};
