import { USER_STATE_FIELDS } from '../../../src/backend/identity/users';
import { MESSAGE_FIELDS } from '../../../src/backend/notifications/topics';
import { VALIDATION_FIELDS } from '../../../src/backend/validations/routes';
import { DELIVERY_STATES } from '../../../src/model/delivery';
import {
  ACTION,
  API_KEY,
  ASSIGNMENT,
  COMPARTMENT,
  CONTROL,
  CUSTOM_ACTION,
  EVENTS_RULE,
  LOG,
  LOG_GROUP,
  RESOURCE,
  SUBSCRIPTION,
  TOPIC,
  USER,
} from '../../../src/model/kinds';
import type { Kind } from '../../../src/model/kinds/kind';
import { pascalCase } from '../../../src/model/text';
import { arrayOf, objectOf, ref, TEXT } from '../json-schema';
import { type Contracts, FLAG, input, oneOf, ORDER, paged, sorting, TIME, WORK_REQUEST, wrapped } from './contract';
import { standard, summaryOf, wholeOf } from './kinds';

const WHY = { query: { description: { ...TEXT, description: 'Why.' } } };
export const NEW_KEY = input({ key: API_KEY.fields.keyValue });

function workRequests(base: string, service: string): Contracts {
  const query = {
    compartmentId: TEXT,
    id: TEXT,
    status: TEXT,
    ...sorting({ time: 'timeAccepted', name: 'operationType' }),
  };
  return {
    [`GET ${base}/workRequests`]: {
      ...paged(arrayOf(ref('WorkRequest')), query),
      id: `List${service}WorkRequests`,
      requiredQuery: ['compartmentId'],
    },
    [`GET ${base}/workRequests/:id`]: { id: `Get${service}WorkRequest`, reply: ref('WorkRequest') },
  };
}

function deliveries({ path }: Kind): Contracts {
  return {
    [`GET /opctl/v1${path}/:id/deliveries`]: paged(wrapped(ref('Delivery')), {
      state: oneOf(DELIVERY_STATES),
      ...ORDER,
    }),
    [`POST /opctl/v1${path}/:id/actions/retryDeliveries`]: { reply: ref('RetriedDeliveries') },
  };
}

const standings = [CONTROL, ASSIGNMENT, TOPIC, SUBSCRIPTION, EVENTS_RULE].map(
  ({ name, path }) =>
    [`GET /opctl/v1${path}/:id/standing`, { id: `Get${pascalCase(name)}Standing`, reply: ref('Standing') }] as const,
);

/** Controls, assignments, resources, identity, logs and notifications, where they depart from the standard routes. */
export const POLICY_CONTRACTS: Contracts = {
  ...standard(CONTROL, 'delete', WHY),
  ...standard(ASSIGNMENT, 'delete', WHY),
  ...standard(ACTION, 'get', { headers: [] }),
  ...standard(CUSTOM_ACTION, 'get', { id: 'GetCustomAction' }),
  ...standard(CUSTOM_ACTION, 'list', { id: 'ListCustomActions' }),
  'POST /20200630/operatorControlAssignments/:id/actions/validateAssignment': {
    ...WORK_REQUEST,
    body: input(VALIDATION_FIELDS),
    reply: ref('ValidationStatus'),
  },
  'GET /20200630/operatorControlAssignments/:id/actions/getAssignmentValidationStatus': {
    query: { executionId: { ...TEXT, description: 'Default: the latest.' } },
    reply: ref('ValidationStatus'),
  },
  'GET /opctl/v1/resources/:id/assignmentInForce': { ...wholeOf(ASSIGNMENT), id: 'GetAssignmentInForce' },
  'GET /opctl/v1/resources/:id/controlInForce': { query: { at: TIME }, reply: ref('ControlInForce') },
  'GET /opctl/v1/resourceLookup': {
    query: { resource: TEXT },
    requiredQuery: ['resource'],
    reply: summaryOf(RESOURCE),
  },
  'GET /opctl/v1/resourceNamesakes': {
    query: { resource: TEXT },
    requiredQuery: ['resource'],
    reply: wrapped(summaryOf(RESOURCE)),
  },
  ...Object.fromEntries(standings),
  'GET /opctl/v1/retryTokens/:id': { reply: objectOf({ objectId: TEXT }) },

  ...standard(COMPARTMENT, 'list', {
    query: { compartmentIdInSubtree: FLAG, accessLevel: oneOf(['ANY', 'ACCESSIBLE']) },
  }),
  ...standard(COMPARTMENT, 'delete', WORK_REQUEST),
  ...standard(COMPARTMENT, 'move', WORK_REQUEST),
  'POST /20160918/compartments/:id/actions/recoverCompartment': wholeOf(COMPARTMENT),
  'GET /20160918/tenancies/:id': { reply: ref('Tenancy') },
  ...standard(USER, 'list', { query: { identityProviderId: TEXT, externalIdentifier: TEXT } }),
  'PUT /20160918/users/:id/state': { ...wholeOf(USER), body: input(USER_STATE_FIELDS) },
  ...standard(API_KEY, 'create', { body: NEW_KEY }),
  ...workRequests('/20160918', 'Identity'),

  ...standard(LOG_GROUP, 'list', { query: { isCompartmentIdInSubtree: FLAG } }),
  ...standard(LOG, 'list', { query: { sourceService: TEXT, sourceResource: TEXT } }),
  'GET /opctl/v1/logs/:id': { ...wholeOf(LOG), id: 'GetLogInAnyGroup' },
  ...workRequests('/20200531', 'Logging'),

  'GET /20190901/auditEvents': {
    ...paged(arrayOf(ref('AuditEvent')), { compartmentId: TEXT, startTime: TIME, endTime: TIME, ...ORDER }),
    requiredQuery: ['compartmentId', 'startTime', 'endTime'],
  },
  'POST /20181201/topics/:id/messages': { status: 202, body: input(MESSAGE_FIELDS), reply: ref('PublishResult') },
  'GET /opctl/v1/subscriptions/:id/signingSecret': { reply: ref('SigningSecret') },
  'POST /opctl/v1/subscriptions/:id/actions/rotateSigningSecret': { reply: ref('SigningSecret') },
  ...deliveries(SUBSCRIPTION),
  ...deliveries(CONTROL),
};
