import { actionProblem } from '../actions';
import { mayBeCustom } from '../actions/names';
import { ACCESS_SERVICE } from '../api';
import { LONGEST_ACCESS_SECONDS } from '../duration';
import type { Problem } from '../errors';
import type { Fields } from '../fields';
import { FORMATS } from '../formats';
import { USE_IAM_POLICY } from '../governance';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  rule,
  stateField,
  TAGS,
  TIME_CREATED,
} from './kind';
import { RESOURCE_TYPE } from './resource';

const ATTRIBUTES = { type: 'strings', mode: 'optional', format: 'attribute', detail: true } as const;

const FIELDS = {
  operatorControlName: {
    type: 'string',
    mode: 'required',
    format: 'displayName',
    description: 'Its name. `DEFAULT_OPERATOR_CONTROL`, in the tenancy, governs resources with no assignment.',
    impact: 'access',
    written: {
      key: 'name',
      description: "The control's name, if not the entry's. Each type's default control needs the same one.",
    },
  },
  compartmentId: COMPARTMENT_ID,
  resourceType: {
    ...RESOURCE_TYPE,
    description: 'The type of machine that it can govern.',
    written: { key: 'resourceType' },
  },
  description: { ...DESCRIPTION, detail: true },
  isFullyPreApproved: {
    type: 'boolean',
    mode: 'required',
    description: 'Whether every action is pre-approved.',
    impact: 'access',
    written: { key: 'preApproved', codec: 'custom' },
  },
  preApprovedOpActionList: {
    type: 'strings',
    mode: 'optional',
    format: 'action',
    detail: true,
    description: 'Built-in and custom actions, by name or OCID, that need no approval.',
    impact: 'access',
    written: { key: 'preApproved', codec: 'custom' },
  },
  approverGroupsList: {
    type: 'strings',
    mode: 'required',
    detail: true,
    description: 'OCIDs of the groups that may approve, or `["use_iam_policy"]` for anyone whom IAM allows to.',
    refersTo: 'group',
    impact: 'access',
    written: {
      key: 'approverGroups',
      description: 'Groups that may approve, or `[use_iam_policy]` for anyone whom IAM allows to.',
    },
  },
  approversList: {
    type: 'strings',
    mode: 'optional',
    format: 'ocid',
    detail: true,
    description: 'OCIDs of further users who may approve.',
    refersTo: 'user',
    impact: 'access',
    written: { key: 'approvers', description: 'Further users who may approve.' },
  },
  numberOfApprovers: {
    type: 'integer',
    mode: 'optional',
    default: 1,
    minimum: 1,
    maximum: 2,
    description: 'How many different people must approve.',
    impact: 'access',
    written: { key: 'approvals' },
  },
  maxDurationSeconds: {
    type: 'integer',
    mode: 'optional',
    minimum: 1,
    maximum: LONGEST_ACCESS_SECONDS,
    detail: true,
    description: 'The longest access that a request can have, extensions included.',
    impact: 'access',
    written: {
      key: 'maxDuration',
      codec: 'duration',
      refusesEmpty: true,
      description: 'The longest access, extensions included, as in `8h`. Default: `30d`.',
    },
    isOursOnly: true,
  },
  isOutputRecorded: {
    type: 'boolean',
    mode: 'optional',
    detail: true,
    description: "Whether what operators see is recorded too. It can hold the customer's data.",
    impact: 'access',
    written: { key: 'recordOutput' },
    isOursOnly: true,
  },
  permittedNationalities: {
    ...ATTRIBUTES,
    description: 'Operators must have only these nationalities. Empty: any.',
    impact: 'access',
    written: {
      key: 'operators.nationalities',
      refusesEmpty: true,
      description: 'Each nationality of the operator must be one of these.',
    },
    isOursOnly: true,
  },
  permittedLocations: {
    ...ATTRIBUTES,
    description: 'Operators must work from one of these places. Empty: any.',
    impact: 'access',
    written: {
      key: 'operators.locations',
      refusesEmpty: true,
      description: 'The operator must work from one of these places.',
    },
    isOursOnly: true,
  },
  systemMessage: {
    ...DESCRIPTION,
    detail: true,
    description: 'A message for operators who ask for access.',
    written: { key: 'message' },
  },
  emailIdList: {
    type: 'strings',
    mode: 'optional',
    format: 'email',
    detail: true,
    description: 'Addresses that get mail when a request under it is raised, is approved or expires.',
    impact: 'notice',
    written: { key: 'notify' },
  },
  notificationTopicId: {
    type: 'string',
    mode: 'optional',
    format: 'ocid',
    detail: true,
    description: 'A topic that hears the same. Setting it takes `use ons-topics`.',
    refersTo: 'notification_topic',
    impact: 'notice',
    written: { key: 'notificationTopic', isPropOnly: true },
  },
  ...TAGS,
  id: ID,
  lifecycleState: stateField(['CREATED', 'ASSIGNED', 'UNASSIGNED', 'DELETED']),
  approvalRequiredOpActionList: {
    type: 'strings',
    mode: 'computed',
    detail: true,
    description: 'The actions of its type that need approval.',
  },
  isDefaultOperatorControl: {
    type: 'boolean',
    mode: 'computed',
    description: 'Whether it is the default for its type.',
  },
  lastModifiedInfo: {
    type: 'string',
    mode: 'computed',
    detail: true,
    description: 'Who last changed it and, once it is removed, why.',
  },
  timeOfCreation: TIME_CREATED,
  timeOfModification: { type: 'string', mode: 'computed', description: 'When it last changed.' },
  timeOfDeletion: { type: 'string', mode: 'computed', description: 'When it was removed.' },
} as const satisfies Fields;

function approverGroupProblems(groups: readonly string[]): Problem[] {
  return groups.flatMap((group, index) => {
    const standsAlone = groups.length === 1 ? undefined : `${USE_IAM_POLICY} cannot be combined with groups`;
    const message = group === USE_IAM_POLICY ? standsAlone : FORMATS.ocid.problem(group);
    return message ? [{ path: ['approverGroupsList', index], message }] : [];
  });
}

export const CONTROL = {
  name: 'operator_control',
  plural: 'operator_controls',
  description: 'Which actions operators may take unasked, and who approves the rest. A removed control stays readable.',
  service: ACCESS_SERVICE,
  path: '/operatorControls',
  identity: ['compartmentId', 'operatorControlName', 'resourceType'],
  oracleType: 'oci_operator_access_control_operator_control',
  filters: { displayName: 'operatorControlName', resourceType: 'resourceType', lifecycleState: 'lifecycleState' },
  move: CHANGE_COMPARTMENT,
  fields: FIELDS,
  rules: [
    rule(FIELDS, ['preApprovedOpActionList', 'resourceType'], ({ preApprovedOpActionList, resourceType }) =>
      preApprovedOpActionList.flatMap((action, index) => {
        const message = mayBeCustom(action) ? undefined : actionProblem(action, resourceType);
        return message ? [{ path: ['preApprovedOpActionList', index], message }] : [];
      }),
    ),
    rule(FIELDS, ['approverGroupsList'], ({ approverGroupsList }) => approverGroupProblems(approverGroupsList)),
    rule(FIELDS, ['approverGroupsList', 'approversList'], ({ approverGroupsList, approversList }) =>
      approverGroupsList.length + approversList.length > 0
        ? []
        : [
            {
              path: ['approverGroupsList'],
              message: `nobody could approve or revoke: name a group, a user or ${USE_IAM_POLICY}`,
            },
          ],
    ),
  ],
} as const satisfies Kind;
