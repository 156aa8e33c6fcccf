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
  },
  compartmentId: COMPARTMENT_ID,
  resourceType: { ...RESOURCE_TYPE, description: 'The type of machine that it can govern.' },
  description: { ...DESCRIPTION, detail: true },
  isFullyPreApproved: { type: 'boolean', mode: 'required', description: 'Whether every action is pre-approved.' },
  preApprovedOpActionList: {
    type: 'strings',
    mode: 'optional',
    format: 'action',
    detail: true,
    description: 'Built-in and custom actions, by name or OCID, that need no approval.',
  },
  approverGroupsList: {
    type: 'strings',
    mode: 'required',
    detail: true,
    description: 'OCIDs of the groups that may approve, or `["use_iam_policy"]` for anyone whom IAM allows to.',
  },
  approversList: {
    type: 'strings',
    mode: 'optional',
    format: 'ocid',
    detail: true,
    description: 'OCIDs of further users who may approve.',
  },
  numberOfApprovers: {
    type: 'integer',
    mode: 'optional',
    default: 1,
    minimum: 1,
    maximum: 2,
    description: 'How many different people must approve.',
  },
  maxDurationSeconds: {
    type: 'integer',
    mode: 'optional',
    minimum: 1,
    maximum: LONGEST_ACCESS_SECONDS,
    detail: true,
    description: 'The longest access that a request can have, extensions included.',
  },
  permittedNationalities: { ...ATTRIBUTES, description: 'Operators must have only these nationalities. Empty: any.' },
  permittedLocations: { ...ATTRIBUTES, description: 'Operators must work from one of these places. Empty: any.' },
  isOutputRecorded: {
    type: 'boolean',
    mode: 'optional',
    detail: true,
    description: "Whether what operators see is recorded too. It can hold the customer's data.",
  },
  systemMessage: { ...DESCRIPTION, detail: true, description: 'A message for operators who ask for access.' },
  emailIdList: {
    type: 'strings',
    mode: 'optional',
    format: 'email',
    detail: true,
    description: 'Addresses that get mail when a request under it is raised, is approved or expires.',
  },
  notificationTopicId: {
    type: 'string',
    mode: 'optional',
    format: 'ocid',
    detail: true,
    description: 'A topic that hears the same. Setting it takes `use ons-topics`.',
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
