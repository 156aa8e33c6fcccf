import { ACCESS_SERVICE } from '../api';
import { LONGEST_ACCESS_SECONDS } from '../duration';
import type { Field, Fields, RecordOf } from '../fields';
import { REQUEST_STATES } from '../requests/states';
import { RESOURCE_TYPE_NAMES } from '../resource-types';
import { DESCRIPTION, ID, type Kind, stateField, TAGS, TIME_CREATED } from './kind';

const TEXT = { type: 'string', mode: 'computed' } as const;
const TEXTS = { type: 'strings', mode: 'computed' } as const;
const COUNT = { type: 'integer', mode: 'computed' } as const;
const FLAG = { type: 'boolean', mode: 'computed' } as const;
const DETAIL = { ...TEXT, detail: true } as const;

export const SEVERITIES = ['S1', 'S2', 'S3', 'S4'] as const;

const DECISIONS = {
  type: 'objects',
  mode: 'computed',
  detail: true,
  fields: {
    approverId: { ...TEXT, description: 'The user.' },
    approvalAction: { ...TEXT, description: '`APPROVED` or `REJECTED`.' },
    approvalComment: { ...TEXT, description: 'Their comment.' },
    approvalAdditionalMessage: { ...TEXT, description: 'Their message to the operator.' },
    timeOfAuthorization: { ...TEXT, description: 'When they decided.' },
    timeApprovedForAccess: { ...TEXT, description: 'The earliest start that they allowed.' },
  },
} as const;

const FIELDS = {
  id: { ...ID, description: 'Its OCID, a hash of what it asks for.' },
  requestId: { ...TEXT, description: 'A short name for people.' },
  lifecycleState: stateField(REQUEST_STATES),
  lifecycleDetails: { ...TEXT, description: 'What it waits for, or how it ends, and why.' },
  compartmentId: { ...TEXT, description: "The resource's compartment." },
  resourceId: { ...TEXT, description: 'The resource.' },
  resourceName: { ...TEXT, description: "The resource's name." },
  resourceType: { ...TEXT, values: RESOURCE_TYPE_NAMES, description: "The resource's type." },
  subResourceList: { ...TEXTS, description: 'The container databases asked for.' },
  actionRequestsList: { ...TEXTS, description: 'The actions asked for.' },
  accessReasonSummary: { ...TEXT, description: 'The first line of the reason.' },
  reason: { ...DETAIL, description: "The operator's reason." },
  severity: { ...TEXT, values: SEVERITIES, description: 'How urgent the operator says it is; `S1` most.' },
  duration: { ...COUNT, description: 'The time asked for, in hours, rounded up.' },
  durationSeconds: { ...COUNT, description: 'The same, exactly.' },
  extendDuration: { ...COUNT, description: 'The latest extension asked for, in hours, rounded up.' },
  extendDurationSeconds: { ...COUNT, description: 'The same, exactly.' },
  isAutoApproved: { ...FLAG, description: 'Whether it needed no approver.' },
  isValidateAssignment: { ...FLAG, description: 'Whether it only tests an assignment, and gives no person access.' },
  operatorId: { ...DETAIL, description: 'The operator, by an id that only this request uses.' },
  sharedOperatorIds: { ...TEXTS, detail: true, description: 'The operators with whom it has been shared.' },
  pendingDecision: { ...TEXT, description: '`ACCESS`, `EXTENSION` or `SHARE`, while one waits for approval.' },
  pendingDecisionId: { ...DETAIL, description: 'An approval that gives this as `decisionId` applies to nothing else.' },
  opctlId: { ...DETAIL, description: 'The control that decides it. Absent for the built-in default.' },
  opctlName: { ...DETAIL, description: "That control's name." },
  systemMessage: { ...DETAIL, description: "That control's message to the operator." },
  opctlAdditionalMessage: { ...DETAIL, description: "The approvers' messages to the operator." },
  auditType: { ...TEXTS, detail: true, description: '`command-audit`, and `keystroke-audit` if an approver asked.' },
  numberOfApproversRequired: { ...COUNT, detail: true, description: 'How many must approve.' },
  numberOfApprovers: { ...COUNT, detail: true, description: 'How many approvals of the access count.' },
  numberOfExtensionApprovers: { ...COUNT, detail: true, description: 'The same for the latest extension.' },
  approverDetails: { ...DECISIONS, description: 'The decisions on the access.' },
  extensionApproverDetails: { ...DECISIONS, description: 'The decisions on the latest extension.' },
  shareApproverDetails: { ...DECISIONS, description: 'The decisions on the latest share.' },
  approverComment: { ...DETAIL, description: "An approver's latest comment." },
  closureComment: { ...DETAIL, description: "The operator's comment on closing it." },
  userId: { ...DETAIL, description: 'Who last acted on it: a user, an operator or `System`.' },
  timeOfCreation: TIME_CREATED,
  timeOfModification: { ...TEXT, description: 'When it last changed.' },
  timeRequestedForFutureAccess: { ...TEXT, description: 'The start that the operator asked for.' },
  timeOfUserCreation: { ...TEXT, description: 'When access begins, once it is approved.' },
  timeOfAccessEnd: { ...TEXT, description: 'When access ends, once it is approved.' },
  freeformTags: { ...TAGS.freeformTags, mode: 'computed', description: 'Always empty.' },
  definedTags: { ...TAGS.definedTags, mode: 'computed', description: 'Always empty.' },
} as const satisfies Fields;

export const ACCESS_REQUEST = {
  name: 'access_request',
  plural: 'access_requests',
  description: "An operator's request for access to a resource.",
  service: ACCESS_SERVICE,
  path: '/accessRequests',
  filters: { resourceName: 'resourceName', resourceType: 'resourceType', lifecycleState: 'lifecycleState' },
  fields: FIELDS,
} as const satisfies Kind;

export type AccessRequest = RecordOf<typeof FIELDS>;

export const HISTORY_FIELDS = {
  lifecycleState: { ...stateField(REQUEST_STATES), description: 'The state after the step.' },
  userId: { ...TEXT, description: 'A user, an operator or `System`.' },
  description: { ...TEXT, description: 'What happened, and why.' },
  duration: { ...COUNT, description: 'The hours that the step was about, rounded up.' },
  isAutoApproved: { ...FLAG, description: 'Whether the step was an automatic approval.' },
  actionsList: { ...TEXTS, description: 'The actions asked for.' },
  timeOfAction: { ...TEXT, description: 'When it happened.' },
} as const satisfies Fields;

export type HistoryEntry = RecordOf<typeof HISTORY_FIELDS>;

export interface Interaction {
  readonly id: string;
  readonly userId: string;
  readonly userName: string;
  readonly userType: 'CUSTOMER' | 'OPERATOR';
  readonly message: string;
  readonly timeOfConversation: string;
}

export const SECONDS = {
  type: 'integer',
  mode: 'required',
  minimum: 1,
  maximum: LONGEST_ACCESS_SECONDS,
  description: 'How long.',
} as const satisfies Field;

export const COMMENT = { ...DESCRIPTION, description: 'Why.' } as const satisfies Field;
