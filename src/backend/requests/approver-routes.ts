import { COMMENT, ACCESS_REQUEST } from '../../model/kinds/access-request';
import { beginningOf } from '../../model/requests/petitions';
import { openPetition, type Vote } from '../../model/requests/request';
import { namesApprover, type Terms, termsAt, titleOfTerms, type World } from '../../model/requests/terms';
import { quote } from '../../model/text';
import type { Permission } from '../../policy/permissions';
import { endpoint } from '../collections/operations';
import { checkEtag } from '../collections/records';
import { ApiError, invalid } from '../http/errors';
import { bodyOf, flagParameter, requiredParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { converse, futureStart, perform, requestReply } from './commands';
import { findRequest, INSPECTING, listRequests, readingRoutes } from './reading';
import { judgeSignature, requireNamedDecision, signedDecisionOf } from './signed-decisions';
import { settleStored } from './store';
import { signedDecisions, type StoredRequest } from './tables';
import { DECIDING, loadWorld } from './world';

const LIST = endpoint({ kind: ACCESS_REQUEST }, 'list');
const AUDIT_TYPE = /^(command|keystroke)s?([-_ ](audit|level))?$/i;

export const REMARK = { approverComment: COMMENT };
export const DECISION = {
  ...REMARK,
  decisionId: { type: 'string', mode: 'optional', maxLength: 16, description: "The request's `pendingDecisionId`." },
} as const;
export const APPROVAL = {
  ...DECISION,
  additionalMessage: { ...COMMENT, description: 'For the operator to read.' },
  auditType: { type: 'strings', mode: 'optional', maxLength: 64, description: 'What to record.' },
  timeOfUserCreation: { type: 'string', mode: 'optional', format: 'time', description: 'The earliest start.' },
} as const;

export async function loadForUser(call: Call, permission: Permission): Promise<StoredRequest> {
  const need = { permissions: [permission] };
  const stored = await findRequest(call);
  if (!stored) throw call.gate.missing(need);
  // The resource may have moved a moment ago, and the permission must be held where it is now.
  const request = permission === DECIDING ? await settleStored(call, stored) : stored;
  call.gate.require(need, { compartmentId: request.compartmentId });
  checkEtag(call, stored);
  return request;
}

/**
 * To grant access, one must be an approver of the control that decides it, also at a later start that one sets. To
 * refuse, end or question it, being one of the control that is in force now is enough as well.
 */
export function refusingTerms(
  call: Call,
  { life }: StoredRequest,
  world: World,
  grant?: Pick<Vote, 'start'>,
): Terms | undefined {
  const petition = openPetition(life);
  const beginning = petition ? beginningOf(life, petition, world.now) : world.now;
  const other = grant ? Math.max(beginning, grant.start ?? 0) : world.now;
  const groupIds = call.caller.groups.map((group) => group.id);
  const strangers = [beginning, other]
    .map((time) => termsAt(world, time))
    .filter((terms) => !namesApprover(terms, call.caller.id, groupIds));
  return grant || strangers.length === 2 ? strangers[0] : undefined;
}

async function requireApprover(call: Call, request: StoredRequest, grant?: Pick<Vote, 'start'>): Promise<void> {
  const refusing = refusingTerms(call, request, await loadWorld(call, request), grant);
  call.gate.admit(!refusing, `a place among the approvers of ${refusing && titleOfTerms(refusing)}`);
}

/** Keeps the signature even when it is refused, so that it cannot be sent again once the request has moved on. */
async function decide(
  call: Call,
  request: StoredRequest,
  name: 'approve' | 'reject',
  vote: Vote,
  decisionId?: string,
): Promise<Reply> {
  await requireApprover(call, request, name === 'approve' ? vote : undefined);
  const commented = { ...request, approverComment: vote.comment ?? request.approverComment };
  if (vote.signIn) {
    requireNamedDecision(request, decisionId);
    return requestReply(await perform(call, commented, name, { vote }));
  }
  const signed = await signedDecisionOf(call, request.id);
  const verdict = await judgeSignature(call, request, signed, decisionId);
  if (verdict === 'repeated') return requestReply(request);
  try {
    if (verdict !== 'fresh') throw verdict;
    const decided = await perform(call, commented, name, { vote });
    await signedDecisions.save(call.database, { ...signed, petition: request.life.petitions.length - 1 });
    return requestReply(decided);
  } catch (refusal) {
    if (!(refusal instanceof ApiError)) throw refusal;
    if (!(await signedDecisions.get(call.database, signed.id))) await signedDecisions.save(call.database, signed);
    return { status: refusal.status, refusal };
  }
}

function voteOf({ caller, keyId, now }: Call, comment?: string): Vote {
  return { userId: caller.id, keyId, signIn: caller.session?.method, at: now.getTime(), comment };
}

function approve(call: Call, request: StoredRequest): Promise<Reply> {
  const { approverComment, additionalMessage, auditType, timeOfUserCreation, decisionId } = bodyOf(call, APPROVAL);
  const unknown = auditType.find((type) => !AUDIT_TYPE.test(type));
  if (unknown !== undefined) throw invalid(['auditType'], `${quote(unknown)} is not command-audit or keystroke-audit`);
  const vote = {
    ...voteOf(call, approverComment),
    message: additionalMessage,
    wantsKeystrokes: auditType.some((type) => /^k/i.test(type)),
    start: futureStart(call, 'timeOfUserCreation', timeOfUserCreation),
  };
  return decide(call, request, 'approve', vote, decisionId);
}

function reject(call: Call, request: StoredRequest): Promise<Reply> {
  const { approverComment, decisionId } = bodyOf(call, DECISION);
  return decide(call, request, 'reject', voteOf(call, approverComment), decisionId);
}

function remark(name: 'review' | 'revoke'): (call: Call, request: StoredRequest) => Promise<Reply> {
  return async (call, request) => {
    const { approverComment: comment } = bodyOf(call, REMARK);
    await requireApprover(call, request);
    const commented = { ...request, approverComment: comment ?? request.approverComment };
    return requestReply(await perform(call, commented, name, { by: call.caller.id, comment }));
  };
}

async function ask(call: Call, request: StoredRequest): Promise<Reply> {
  await requireApprover(call, request);
  return converse(call, request, { userId: call.caller.id, userName: call.caller.name, userType: 'CUSTOMER' });
}

/** With the subtree, a permission in any compartment below is enough to see what is in that one. */
export function listableCompartments(call: Call, top: string, withSubtree: boolean): string[] {
  const below = withSubtree ? call.tree.all().map(({ id }) => id) : [top];
  const visible = below.filter(
    (id) => call.tree.isWithin(id, top) && call.gate.allows(INSPECTING, { compartmentId: id }),
  );
  call.gate.require({ permissions: [INSPECTING] }, { compartmentId: visible[0] ?? top });
  return visible;
}

function list(call: Call): Promise<Reply> {
  const top = requiredParameter(call, 'compartmentId');
  const visible = listableCompartments(call, top, flagParameter(call, 'compartmentIdInSubtree'));
  return listRequests(call, { narrow: (query) => query.where('compartment_id', 'in', visible) });
}

const ACTIONS = [
  ['approve', 'ApproveAccessRequest', approve],
  ['reject', 'RejectAccessRequest', reject],
  ['review', 'ReviewAccessRequest', remark('review')],
  ['revoke', 'RevokeAccessRequest', remark('revoke')],
  ['interactionRequest', 'InteractionRequest', ask],
] as const;

export const approverRoutes: Route[] = [
  { ...LIST, handle: list },
  ...readingRoutes(LIST.path, 'user', (call) => loadForUser(call, 'OPERATOR_CONTROL_ACCESSREQUEST_READ')),
  ...ACTIONS.map(([action, operation, handle]): Route => ({
    method: 'POST',
    path: `${LIST.path}/:id/action/${action}`,
    operation,
    keepsTerms: true,
    handle: async (call) => handle(call, await loadForUser(call, DECIDING)),
  })),
];
