import { ASSIGNMENT } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { fixAction } from '../../model/requests/content';
import { DEFAULT_TEST_ACTIONS, VALIDATION_ACTIONS, type ValidationStatus } from '../../model/validation';
import { resolveAction } from '../actions/catalogue';
import { assignmentCollection } from '../assignments/assignments';
import { endpoint } from '../collections/operations';
import { checkEtag, checkNotRemoved, loadFor } from '../collections/records';
import { newRecord } from '../database/table';
import { conflict, notAuthorizedOrNotFound } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { nodes } from '../nodes/tables';
import { detailOf, judge } from './course';
import { latestValidation, stageOf, type Validation, validations } from './tables';

const ITEM = endpoint({ kind: ASSIGNMENT }, 'get').path;

export const VALIDATION_FIELDS = {
  actionName: { type: 'string', mode: 'optional', format: 'action', description: "Default: by the resource's type." },
} as const;

async function present(call: Call, validation: Validation): Promise<ValidationStatus> {
  const { id, lifecycleState, startedBy, action, accessRequestId, requestId, stages, createdAt, movedAt } = validation;
  const name = stageOf(validation);
  const verdict = name && (await judge(call, validation, name));
  // A stage is over only once the worker has stored that.
  const running = name && verdict?.status === 'PROGRESS' ? [detailOf(validation, name, verdict, call.now)] : [];
  return {
    ...{ executionId: id, executionStatus: lifecycleState, userId: startedBy.id, actionName: action.name },
    ...{ accessRequestId, requestId, statusDetail: [...stages, ...running] },
    errorMessage: stages.find(({ status }) => status === 'FAILED')?.message,
    timeOfValidationStart: createdAt,
    timeOfValidationFinish: name ? undefined : movedAt,
  };
}

async function start(call: Call): Promise<Reply> {
  const { database, caller, now } = call;
  const assignment = await loadFor(call, assignmentCollection, 'update');
  checkEtag(call, assignment);
  checkNotRemoved(ASSIGNMENT, assignment);
  const { id: assignmentId, resourceId, resourceType } = assignment;
  const { actionName = DEFAULT_TEST_ACTIONS[resourceType] } = bodyOf(call, VALIDATION_FIELDS);
  const action = fixAction(await resolveAction(database, actionName, resourceType, ['actionName']));
  const latest = await latestValidation(database, assignmentId);
  if (latest?.runningOn) {
    const hint = stageOf(latest) === 'APPROVAL' ? `; rejecting ${latest.requestId} ends it` : '';
    throw conflict(`The assignment is being validated already, since ${latest.createdAt}${hint}.`);
  }
  const own = await nodes.find(database, { resourceId });
  const validation = await validations.save(database, {
    ...{ ...newRecord(now), id: newOcid('opctlvalidation'), lifecycleState: 'PROGRESS', movedAt: now.toISOString() },
    ...{ assignmentId, resourceId, runningOn: resourceId, action, findings: [], stages: [] },
    serial: String(Number(latest?.serial ?? 0) + 1).padStart(9, '0'),
    startedBy: { id: caller.id, name: caller.name },
    nodes: own.map(({ id, name, layer }) => ({ id, name, isReached: layer in action.cages })),
  });
  const headers = { 'opc-work-request-id': validation.id };
  return { status: 202, headers, body: await present(call, validation), objectId: assignmentId };
}

async function status(call: Call): Promise<Reply> {
  const { id } = await loadFor(call, assignmentCollection, 'get');
  const { executionId } = call.query;
  const validation = await (executionId
    ? validations.get(call.database, executionId)
    : latestValidation(call.database, id));
  if (validation?.assignmentId === id) return { status: 200, body: await present(call, validation) };
  const message = executionId ? 'the assignment has no such validation.' : 'the assignment has never been validated.';
  throw notAuthorizedOrNotFound(message, { isAbsent: true });
}

export const validationRoutes: Route[] = [
  {
    ...{ method: 'POST', path: `${ITEM}/${VALIDATION_ACTIONS.start}`, operation: 'ValidateOperatorAssignment' },
    keepsTerms: true,
    handle: start,
  },
  {
    method: 'GET',
    path: `${ITEM}/${VALIDATION_ACTIONS.status}`,
    operation: 'GetAssignmentValidationStatus',
    handle: status,
  },
];
