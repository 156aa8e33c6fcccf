import { assignmentInForce } from '../../model/governance';
import { formatTime } from '../../model/requests/request';
import { SERVICE_PRINCIPAL_TYPE } from '../../model/resource-types';
import { contains, type Window } from '../../model/time';
import { scheduleOf } from '../assignments/tables';
import { inspectionProblem } from '../requests/world';
import { resources } from '../resources/tables';
import { describeHold } from '../rollouts/holds';
import { failed, passed, type Stage, waitingFor } from './stage';

function nextWindow(windows: readonly Window[], now: Date): Window | undefined {
  const open = windows.filter(({ to }) => Date.parse(to) > now.getTime());
  return open.sort((first, second) => Date.parse(first.from) - Date.parse(second.from))[0];
}

function describeWindow(window: Window | undefined, now: Date): string {
  if (!window) return 'The resource has no maintenance window to come';
  const [from, to] = [window.from, window.to].map((time) => formatTime(Date.parse(time)));
  return contains(window, now)
    ? `The resource is in maintenance until ${to}`
    : `The next maintenance window is from ${from} to ${to}`;
}

/** Says what a request would meet in maintenance. It fails only if the assignment promises what IAM would prevent. */
export const maintenanceStage: Stage = {
  patienceSeconds: 3600,
  async judge(moment, { resourceId, assignmentId }) {
    const { database, now } = moment;
    // The test request comes next, and a deploy that starts a validation has yet to finish.
    const hold = await describeHold(database, resourceId);
    if (hold) return waitingFor(`the time when ${hold}`);
    const resource = await resources.get(database, resourceId);
    if (!resource) throw new Error(`the resource of ${assignmentId} is missing`);
    const window = nextWindow(resource.maintenanceWindows, now);
    const time = Math.max(now.getTime(), window ? Date.parse(window.from) : 0);
    const { assignment } = assignmentInForce(await scheduleOf(database, resourceId), new Date(time)) ?? {};
    const when = describeWindow(window, now);
    const whose = assignment?.id === assignmentId ? '' : ` under the assignment in force then (${assignment?.id})`;
    if (!assignment?.isAutoApproveDuringMaintenance)
      return passed(`${when}. Auto-approval in maintenance is off${whose}, so the control decides as at any time`);
    const problem = inspectionProblem(moment, resource, time);
    const isOn = `${when}. Auto-approval in maintenance is on${whose}`;
    if (problem) return failed(`${isOn}, but would approve nothing: ${problem}`);
    const effect = window ? 'any action is approved automatically then' : 'it will work once there is a window';
    return passed(`${isOn} and IAM lets ${SERVICE_PRINCIPAL_TYPE} see the windows, so ${effect}`);
  },
};
