import { LOGGING_SERVICE } from '../api';
import type { Field, Fields } from '../fields';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  OWN_NAME,
  rule,
  SIMPLE_STATE,
  stateField,
  TAGS,
  TIME_CREATED,
} from './kind';

/** The source of a log that records what operators do under a control. */
export const ACCESS_LOG_SOURCE = {
  sourceType: 'OCISERVICE',
  service: 'operatoraccessprod',
  category: 'access',
} as const;

const TIMES = {
  timeCreated: TIME_CREATED,
  timeLastModified: { type: 'string', mode: 'computed', description: 'When it last changed.' },
} as const satisfies Fields;

const NAME = { type: 'string', mode: 'required', format: 'displayName', impact: 'none' } as const;

export const LOG_GROUP = {
  name: 'log_group',
  plural: 'log_groups',
  description: 'Logs that policies grant access to together. Only an empty one can be deleted.',
  service: LOGGING_SERVICE,
  path: '/logGroups',
  identity: ['compartmentId', 'displayName'],
  oracleType: 'oci_logging_log_group',
  filters: { displayName: 'displayName' },
  move: CHANGE_COMPARTMENT,
  fields: {
    displayName: { ...NAME, description: 'Unique in its compartment, ignoring case.', written: OWN_NAME },
    compartmentId: COMPARTMENT_ID,
    description: DESCRIPTION,
    ...TAGS,
    id: ID,
    lifecycleState: SIMPLE_STATE,
    ...TIMES,
  },
} as const satisfies Kind;

function fixed(value: string): Field & { type: 'string'; mode: 'required' } {
  return {
    type: 'string',
    mode: 'required',
    values: [value],
    description: 'Says that this is an operator access log.',
  };
}

const LOG_FIELDS = {
  displayName: {
    ...NAME,
    description: 'Unique in its log group, ignoring case.',
    written: { key: 'name', isPropOnly: true },
  },
  logGroupId: {
    type: 'string',
    mode: 'required',
    format: 'ocid',
    description: 'Its log group. Changing this moves it.',
    refersTo: 'log_group',
    impact: 'access',
    written: { key: 'group', description: 'Its log group.' },
  },
  logType: {
    type: 'string',
    mode: 'required',
    immutable: true,
    values: ['SERVICE', 'CUSTOM'],
    description: 'The log of an operator control is a `SERVICE` log.',
    impact: 'access',
  },
  isEnabled: {
    type: 'boolean',
    mode: 'optional',
    default: true,
    description: 'Whether it takes new records.',
    impact: 'access',
  },
  retentionDuration: {
    type: 'integer',
    mode: 'optional',
    default: 30,
    minimum: 30,
    maximum: 180,
    multipleOf: 30,
    description: 'How many days its records are kept.',
    impact: 'access',
    written: { key: 'retentionDays' },
  },
  configuration: {
    type: 'object',
    mode: 'optional',
    immutable: true,
    description: 'What a `SERVICE` log records.',
    fields: {
      compartmentId: { type: 'string', mode: 'optional', format: 'ocid', description: 'Stored, and without effect.' },
      source: {
        type: 'object',
        mode: 'required',
        description: 'Where the records come from.',
        fields: {
          sourceType: fixed(ACCESS_LOG_SOURCE.sourceType),
          service: fixed(ACCESS_LOG_SOURCE.service),
          category: fixed(ACCESS_LOG_SOURCE.category),
          resource: {
            type: 'string',
            mode: 'required',
            format: 'ocid',
            description: 'The operator control.',
            refersTo: 'operator_control',
          },
          parameters: { type: 'freeformTags', mode: 'optional', description: 'Stored, and without effect.' },
        },
      },
    },
    impact: 'access',
  },
  freeformTags: { ...TAGS.freeformTags, written: undefined },
  definedTags: { ...TAGS.definedTags, written: undefined },
  id: ID,
  compartmentId: { type: 'string', mode: 'computed', description: 'The compartment of its log group.' },
  tenancyId: { ...ID, description: 'The tenancy.' },
  lifecycleState: stateField(['ACTIVE', 'INACTIVE', 'DELETED']),
  ...TIMES,
} as const satisfies Fields;

export const LOG = {
  name: 'log',
  plural: 'logs',
  description: 'Where the audit records of one operator control go, and for how long.',
  service: LOGGING_SERVICE,
  path: '/logGroups/:logGroupId/logs',
  identity: ['logGroupId', 'displayName'],
  oracleType: 'oci_logging_log',
  filters: { displayName: 'displayName', logType: 'logType', lifecycleState: 'lifecycleState' },
  move: { field: 'logGroupId', action: 'changeLogGroup', parameter: 'targetLogGroupId' },
  fields: LOG_FIELDS,
  rules: [
    rule(LOG_FIELDS, ['logType', 'configuration'], ({ logType, configuration }) =>
      (logType === 'SERVICE') === (configuration !== undefined)
        ? []
        : [{ path: ['configuration'], message: 'a SERVICE log needs one, and a CUSTOM log has none' }],
    ),
  ],
} as const satisfies Kind;
