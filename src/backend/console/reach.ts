import * as kinds from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import type { JobView } from '../../model/stacks/job';
import { kindOfResource } from '../../model/stacks/resource-kinds';
import { quote } from '../../model/text';
import type { Caller } from '../auth/callers';
import { endpoint } from '../collections/operations';
import type { Database } from '../database/schema';
import { ApiError } from '../http/errors';
import type { Route } from '../http/route';
import type { PlannedChange } from '../jobs/drift';
import { jobFileId } from '../jobs/tables';
import { readFile } from '../saved-stacks/tables';

/** Not users, keys, groups, policies, compartments or nodes: each is a way to stay in after the session has ended. */
const WRITABLE: readonly Kind[] = [
  ...[kinds.CONTROL, kinds.ASSIGNMENT, kinds.RESOURCE, kinds.LOG_GROUP, kinds.LOG],
  ...[kinds.TOPIC, kinds.SUBSCRIPTION, kinds.EVENTS_RULE],
];

/** What is allowed is listed, so that a new operation is closed to sessions until someone has thought about it. */
const WRITES = new Set([
  ...WRITABLE.flatMap((kind) =>
    (['create', 'update', 'delete', 'move'] as const).map((access) => endpoint({ kind }, access).operation),
  ),
  ...['Approve', 'Reject', 'Review', 'Revoke', 'Create', 'Extend', 'Close'].map((verb) => `${verb}AccessRequest`),
  ...['InteractionRequest', 'AddSharedOperator', 'ValidateOperatorAssignment'],
  ...['PublishMessage', 'RetrySubscriptionDeliveries', 'RetryOperatorControlDeliveries'],
  ...['SaveOperatorControlAsStack', 'SaveOperatorControlAssignmentAsStack'],
  ...['CreateJob', 'CancelJob', 'DetectStackDrift'],
]);

/** A Terraform state or plan can hold anybody's keys. */
const SECRET_READS = /Secret|TfState|TfPlan|StateVersion$|AssociatedResources/;

function takesKey(what: string, caller: Caller): ApiError {
  const message = `${what} takes an API key, and cannot be done in the console.`;
  return new ApiError(403, 'NotAllowed', message, { isToOperator: caller.type === 'operator' });
}

export function isInReach({ method, onlyReads, operation }: Route): boolean {
  return method === 'GET' || onlyReads ? !SECRET_READS.test(operation) : WRITES.has(operation);
}

export function requireInReach(route: Route, caller: Caller): void {
  if (!isInReach(route)) throw takesKey(route.operation, caller);
}

/** The address of the first object that a plan would write and a session may not. */
async function firstOutOfReach(database: Database, planJobId: string): Promise<string | undefined> {
  const file = await readFile(database, jobFileId(planJobId, 'plan.json'));
  if (!file) throw new Error(`the plan of ${planJobId} is missing`);
  const plan = JSON.parse(file.toString()) as { resource_changes?: (PlannedChange & { type: string })[] };
  return plan.resource_changes?.find(
    ({ type, change }) =>
      change.actions.some((action) => action !== 'no-op' && action !== 'read') &&
      !WRITABLE.some((kind) => kind === kindOfResource(type)),
  )?.address;
}

/** A job acts as its user, so a session may start only one that is known to write no more than it could itself. */
export async function requireJobInReach(database: Database, job: JobView, caller: Caller): Promise<void> {
  if (job.operation === 'PLAN' || job.operation === 'DRIFT_DETECTION') return;
  if (!job.resolvedPlanJobId) throw takesKey('A job that changes a stack without a saved plan', caller);
  const address = await firstOutOfReach(database, job.resolvedPlanJobId);
  if (address) throw takesKey(`Applying a plan that changes ${quote(address)}`, caller);
}
