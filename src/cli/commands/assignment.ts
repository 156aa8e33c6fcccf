import { setTimeout as sleep } from 'node:timers/promises';
import { Client, unlessAbsent } from '../../client/client';
import { loadProfile } from '../../client/profile';
import { findAssignmentId, readValidation, startValidation } from '../../client/validations';
import { UserError } from '../../model/errors';
import { printable, quote } from '../../model/text';
import type { StageDetail, ValidationStatus } from '../../model/validation';
import { type CommonOptions, print } from '../output';

export interface AssignmentFlags extends CommonOptions {
  readonly action?: string;
  readonly wait?: boolean;
}

const LONGEST_PAUSE_MILLISECONDS = 1000;
/** Shorter waits are not worth a line, unless they are for a person. */
const QUIET_MILLISECONDS = 3000;
const WORDS = { PROGRESS: 'waiting', SUCCESS: 'ok', SKIPPED: 'skipped', FAILED: 'FAILED' } as const;

function describeStage(
  { commandName, status, message, checks = [] }: StageDetail,
  { requestId }: ValidationStatus,
): string[] {
  const title = commandName.toLowerCase().replace('_', ' ');
  const isWaiting = status === 'PROGRESS';
  const below = isWaiting
    ? []
    : checks.map(
        ({ nodeName, name, problem }) =>
          `${problem ? 'FAILED' : 'ok'}  ${nodeName}: ${name}${problem ? `: ${problem}` : ''}`,
      );
  if (isWaiting && commandName === 'APPROVAL') below.push(`As an approver, run: opctl request approve ${requestId}`);
  return [`${WORDS[status].padEnd(9)}${title.padEnd(20)}${message}`, ...below.map((line) => ' '.repeat(29) + line)];
}

function describeStart({ actionName, timeOfValidationStart }: ValidationStatus): string {
  return `Validation with ${actionName}, started at ${timeOfValidationStart}`;
}

function describeOutcome({ executionStatus }: ValidationStatus, assignmentId: string): string {
  if (executionStatus !== 'PROGRESS')
    return `The validation ${executionStatus === 'SUCCESS' ? 'succeeded' : 'failed'}.`;
  return `The validation goes on. To follow it: opctl assignment status ${assignmentId} --wait`;
}

/** Tells of each stage as it ends, and returns the final status. */
async function follow(
  client: Client,
  assignmentId: string,
  first: ValidationStatus,
  tell: (line: string) => void,
): Promise<ValidationStatus> {
  const told = new Set<string>();
  let [validation, pause, toldAt] = [first, 20, performance.now()];
  for (;;) {
    for (const stage of validation.statusDetail) {
      const lines = describeStage(stage, validation);
      const isBrief = stage.commandName !== 'APPROVAL' && performance.now() - toldAt < QUIET_MILLISECONDS;
      if (told.has(lines.join()) || (stage.status === 'PROGRESS' && isBrief)) continue;
      told.add(lines.join());
      lines.forEach(tell);
      [pause, toldAt] = [20, performance.now()];
    }
    if (validation.executionStatus !== 'PROGRESS') return validation;
    await sleep((pause = Math.min(pause * 1.3, LONGEST_PAUSE_MILLISECONDS)));
    validation = await readValidation(client, assignmentId, first.executionId);
  }
}

async function show(
  options: AssignmentFlags,
  client: Client,
  assignmentId: string,
  first: ValidationStatus,
): Promise<void> {
  let validation = first;
  let lines = [describeStart(first), ...first.statusDetail.flatMap((stage) => describeStage(stage, first))];
  if (options.wait) {
    const tell = (line: string): void => console[options.format === 'json' ? 'error' : 'log'](printable(line));
    tell(describeStart(first));
    [validation, lines] = [await follow(client, assignmentId, first, tell), []];
  }
  print(options, validation, lines, describeOutcome(validation, assignmentId));
  if (validation.executionStatus === 'FAILED') process.exitCode = 1;
}

export async function validate(options: AssignmentFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const id = await findAssignmentId(client, name.trim());
  await show(options, client, id, await startValidation(client, id, options.action?.trim()));
}

export async function status(options: AssignmentFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const id = await findAssignmentId(client, name.trim());
  const latest = await unlessAbsent(readValidation(client, id));
  if (!latest) throw new UserError(`${quote(name)} has no validation; "opctl assignment validate" starts one`);
  await show(options, client, id, latest);
}
