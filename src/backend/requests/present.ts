import { formatDuration } from '../../model/duration';
import type { AccessRequest } from '../../model/kinds/access-request';
import { withComment } from '../../model/requests/change';
import {
  endOf,
  formatTime,
  latestPetition,
  type Lifecycle,
  openPetition,
  type Petition,
  recordsKeystrokes,
  startOf,
  type Vote,
} from '../../model/requests/request';
import { isAutoApproved } from '../../model/requests/states';
import { countOf } from '../../model/text';
import type { StoredRequest } from './tables';

export const SYSTEM = 'System';
const LONGEST_SUMMARY = 255;

export function hoursOf(seconds: number): number {
  return Math.ceil(seconds / 3600);
}

export function decisionIdOf({ petitions }: Lifecycle): string {
  return String(petitions.length);
}

function timeOf(time?: number): string | undefined {
  return time === undefined ? undefined : formatTime(time);
}

function decisionsOn({ approvals = [], rejection }: Partial<Petition> = {}): AccessRequest['approverDetails'] {
  const describe = (vote: Vote, approvalAction: string): NonNullable<AccessRequest['approverDetails']>[number] => ({
    approverId: vote.userId,
    approvalAction,
    approvalComment: vote.comment,
    approvalAdditionalMessage: vote.message,
    timeOfAuthorization: formatTime(vote.at),
    timeApprovedForAccess: timeOf(vote.start),
  });
  return [
    ...approvals.map((vote) => describe(vote, 'APPROVED')),
    ...(rejection ? [describe(rejection, 'REJECTED')] : []),
  ];
}

function describeWait({ subject, required, counted, seconds, operator, reason }: Petition): string {
  const what = {
    ACCESS: 'Waits',
    EXTENSION: `An extension by ${formatDuration(seconds)}${reason ? ` (${reason})` : ''} waits`,
    SHARE: `A share with ${operator}${reason ? ` (${reason})` : ''} waits`,
  }[subject];
  // If the control has since lowered its demand, it still takes one more call to grant the request.
  return `${what} for ${countOf(Math.max(required - counted.length, 1), 'approval')}`;
}

function detailsOf(life: Lifecycle): string {
  const { ending, remark } = life;
  const petition = latestPetition(life);
  if (ending) return [withComment(ending.why, ending.comment), remark].filter(Boolean).join('; ');
  if (!petition.outcome) return withComment(describeWait(petition), remark);
  return [`Access from ${timeOf(startOf(life))} until ${timeOf(endOf(life))}`, remark].filter(Boolean).join('; ');
}

/** A request as customers see it: nothing here may say who an operator is. */
export function presentRequest(request: StoredRequest): AccessRequest {
  const { id, requestId, lifecycleState, compartmentId, resourceId, resourceName, resourceType, severity, life } =
    request;
  const [access] = life.petitions;
  const extension = life.petitions.findLast(({ subject }) => subject === 'EXTENSION');
  const latest = latestPetition(life);
  const messages = life.petitions.flatMap(({ approvals }) => approvals.flatMap(({ message }) => message ?? []));
  return {
    ...{ id, requestId, lifecycleState, compartmentId, resourceId, resourceName, resourceType, severity },
    lifecycleDetails: detailsOf(life),
    subResourceList: [...request.containerDatabases],
    actionRequestsList: [...life.actions],
    accessReasonSummary: (access.reason.trim().split(/[\r\n]/)[0] ?? '').slice(0, LONGEST_SUMMARY).toWellFormed(),
    reason: access.reason,
    duration: hoursOf(access.seconds),
    durationSeconds: access.seconds,
    extendDuration: hoursOf(extension?.seconds ?? 0),
    extendDurationSeconds: extension?.seconds ?? 0,
    isAutoApproved: isAutoApproved(life),
    isValidateAssignment: request.validationId !== undefined,
    operatorId: access.operator,
    sharedOperatorIds: [...new Set(life.guests.map(({ operator }) => operator))],
    pendingDecision: latest.outcome ? undefined : latest.subject,
    pendingDecisionId: openPetition(life) && decisionIdOf(life),
    opctlId: latest.control?.id,
    opctlName: latest.control?.name,
    systemMessage: latest.control?.message,
    opctlAdditionalMessage: [...new Set(messages)].join('\n') || undefined,
    auditType: ['command-audit', ...(recordsKeystrokes(life) ? ['keystroke-audit'] : [])],
    numberOfApproversRequired: latest.required,
    numberOfApprovers: access.counted.length,
    numberOfExtensionApprovers: extension?.counted.length ?? 0,
    approverDetails: decisionsOn(access),
    extensionApproverDetails: decisionsOn(extension),
    shareApproverDetails: decisionsOn(life.petitions.findLast(({ subject }) => subject === 'SHARE')),
    approverComment: request.approverComment,
    closureComment: life.ending?.cause === 'closure' ? life.ending.comment : undefined,
    userId: request.modifiedBy ?? SYSTEM,
    timeOfCreation: request.createdAt,
    timeOfModification: request.modifiedAt,
    timeRequestedForFutureAccess: timeOf(life.requestedStart),
    timeOfUserCreation: timeOf(startOf(life)),
    timeOfAccessEnd: timeOf(endOf(life)),
    freeformTags: {},
    definedTags: {},
  };
}
