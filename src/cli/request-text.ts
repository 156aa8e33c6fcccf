import { formatDuration } from '../model/duration';
import type { AccessRequest, HistoryEntry, Interaction } from '../model/kinds/access-request';
import type { NodeAccess } from '../model/nodes/link';
import { TEST_REQUEST_LABEL } from '../model/validation';
import { table } from './output';

function shortTime(time?: string): string | undefined {
  return time?.replace(/\.\d+Z$/, 'Z');
}

function nameOf({ requestId, isValidateAssignment }: AccessRequest): string | undefined {
  return isValidateAssignment ? `${requestId} (validation)` : requestId;
}

export function describeState(request: AccessRequest): string {
  return `${nameOf(request)} is ${request.lifecycleState}. ${request.lifecycleDetails}`;
}

export function describeList(requests: readonly AccessRequest[]): string[] {
  if (requests.length === 0) return ['No requests.'];
  return table([
    ['ID', 'STATE', 'RESOURCE', 'ACTIONS', 'FOR', 'RAISED', 'REASON'],
    ...requests.map((request) => [
      nameOf(request),
      request.pendingDecision === 'SHARE' ? `${request.lifecycleState} (share waits)` : request.lifecycleState,
      request.resourceName,
      request.actionRequestsList?.join(', '),
      formatDuration(request.durationSeconds ?? 0),
      shortTime(request.timeOfCreation),
      request.accessReasonSummary,
    ]),
  ]);
}

export function describeRequest(
  request: AccessRequest,
  conversation: readonly Interaction[],
  nodes: readonly NodeAccess[],
): string[] {
  const { approverDetails = [], extensionApproverDetails = [], shareApproverDetails = [] } = request;
  const rows = [
    ['Request', `${request.requestId} (${request.id})`],
    ['Kind', request.isValidateAssignment ? `${TEST_REQUEST_LABEL}; it gives no person access` : undefined],
    ['State', `${request.lifecycleState}. ${request.lifecycleDetails}`],
    ['Decision', request.pendingDecision && `${request.pendingDecisionId} (${request.pendingDecision.toLowerCase()})`],
    ['Resource', `${request.resourceName} (${request.resourceType})`],
    ['Databases', request.subResourceList?.join(', ')],
    ['Actions', request.actionRequestsList?.join(', ')],
    ['Duration', formatDuration(request.durationSeconds ?? 0)],
    ['Start', shortTime(request.timeRequestedForFutureAccess)],
    ['Severity', request.severity],
    ['Reason', request.reason],
    ['Operators', [request.operatorId, ...(request.sharedOperatorIds ?? [])].join(', ')],
    ['Control', request.opctlName],
    ['Audit', request.auditType?.join(', ')],
    ['Message', [request.systemMessage, request.opctlAdditionalMessage].filter(Boolean).join(' ')],
    ...[...approverDetails, ...extensionApproverDetails, ...shareApproverDetails].map((vote) => [
      vote.approvalAction === 'APPROVED' ? 'Approved' : 'Rejected',
      [shortTime(vote.timeOfAuthorization), vote.approverId, vote.approvalComment].filter(Boolean).join('  '),
    ]),
    ...nodes.map(({ name, layer, state, problem, account, address }) => [
      'Node',
      [`${name} (${layer}) is ${state}`, account && `${account} at ${address}`, problem].filter(Boolean).join(': '),
    ]),
    ...conversation.map((said) => ['Said', `${shortTime(said.timeOfConversation)}  ${said.userName}: ${said.message}`]),
  ];
  return table(rows.filter(([, value]) => value));
}

export function describeHistory(history: readonly HistoryEntry[]): string[] {
  return table([
    ['TIME', 'STATE', 'BY', 'WHAT'],
    ...history.map((entry) => [shortTime(entry.timeOfAction), entry.lifecycleState, entry.userId, entry.description]),
  ]);
}
