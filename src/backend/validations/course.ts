import { formatDuration } from '../../model/duration';
import { assignmentInForce } from '../../model/governance';
import type { StageDetail, StageName } from '../../model/validation';
import { scheduleOf } from '../assignments/tables';
import type { Moment } from '../http/services';
import { nodes } from '../nodes/tables';
import { maintenanceStage } from './maintenance-stage';
import { commandsStage, nodesStage, syslogStage } from './node-stages';
import { recordsStage } from './records-stage';
import { approvalStage, closureStage, requestStage } from './request-stages';
import { failed, namesOf, type Stage, type Verdict } from './stage';
import { stageOf, type Validation, validations } from './tables';
import { closeTestRequest } from './test-request';

const STAGES: Record<StageName, Stage> = {
  NODES: nodesStage,
  SYSLOG: syslogStage,
  MAINTENANCE_WINDOW: maintenanceStage,
  ACCESS_REQUEST: requestStage,
  APPROVAL: approvalStage,
  TEST_COMMANDS: commandsStage,
  CLOSURE: closureStage,
  AUDIT_RECORDS: recordsStage,
};

/** Why going on would not test what the validation set out to. */
async function obstacleTo({ database, now }: Moment, validation: Validation): Promise<string | undefined> {
  const { assignmentId, resourceId } = validation;
  const schedule = await scheduleOf(database, resourceId);
  const own = schedule.find(({ assignment }) => assignment.id === assignmentId);
  if (!own) return 'The assignment has been removed';
  const inForce = assignmentInForce(schedule, now);
  if (inForce !== own) {
    const why = own.window
      ? `its window is from ${own.window.from} to ${own.window.to}`
      : `${inForce?.assignment.id} takes its place until ${inForce?.window?.to}`;
    return `The assignment is not in force: ${why}`;
  }
  const live = new Set((await nodes.find(database, { resourceId })).map(({ id }) => id));
  const removed = validation.nodes.filter(({ id }) => !live.has(id));
  return removed.length > 0 ? `A node has been removed: ${namesOf(removed)}` : undefined;
}

/** How the stage that is running stands. Only reads. */
export async function judge(moment: Moment, validation: Validation, name: StageName): Promise<Verdict> {
  const obstacle = await obstacleTo(moment, validation);
  return obstacle ? failed(obstacle) : STAGES[name].judge(moment, validation);
}

export function isOverdue({ movedAt }: Validation, name: StageName, now: Date): boolean {
  return now.getTime() >= Date.parse(movedAt) + STAGES[name].patienceSeconds * 1000;
}

export function givenUp(name: StageName, verdict: Verdict): Verdict {
  const waited = formatDuration(STAGES[name].patienceSeconds);
  return { ...verdict, ...failed(verdict.message.replace(/^Waiting/, `Gave up after ${waited} of waiting`)) };
}

export function detailOf({ stages }: Validation, commandName: StageName, verdict: Verdict, now: Date): StageDetail {
  return { statusId: stages.length + 1, commandName, timeOfValidation: now.toISOString(), ...verdict };
}

/** Ends a stage, and begins the next or ends the validation. Call it within a write. */
export async function conclude(
  moment: Moment,
  before: Validation,
  name: StageName,
  verdict: Verdict,
): Promise<Validation> {
  const { database, now } = moment;
  const stages = [...before.stages, detailOf(before, name, verdict, now)];
  const validation = { ...before, stages, movedAt: now.toISOString() };
  const hasFailed = verdict.status === 'FAILED';
  const next = !hasFailed && stageOf(validation);
  if (next) return validations.save(database, { ...validation, ...(await STAGES[next].begin?.(moment, validation)) });
  if (hasFailed) await closeTestRequest(moment, validation, `it failed at the stage ${name}`);
  return validations.save(database, {
    ...validation,
    runningOn: undefined,
    lifecycleState: hasFailed ? 'FAILED' : 'SUCCESS',
  });
}
