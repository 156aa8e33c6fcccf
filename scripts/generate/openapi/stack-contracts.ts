import { FROM_OBJECT } from '../../../src/backend/saved-stacks/saving';
import { DELEGATION_FIELDS, UNLOCK_FIELDS, UPLOAD } from '../../../src/backend/states/states';
import { OPCTL_SERVICE, RESOURCE_MANAGER } from '../../../src/model/api';
import { DRIFT_FIELDS, DRIFT_STATUSES, JOB, LOG_LEVELS } from '../../../src/model/stacks/job';
import { STACK } from '../../../src/model/stacks/stack';
import { TERRAFORM_STATE } from '../../../src/model/stacks/state';
import { arrayOf, objectOf, ref, TEXT } from '../json-schema';
import { type Contracts, FLAG, input, oneOf, ORDER, paged, sorting, TIME, WORK_REQUEST, wrapped } from './contract';
import { standard, wholeOf } from './kinds';

const [STACK_PATH, JOB_PATH] = ['/20180917/stacks/:id', '/20180917/jobs/:id'];
const HTTP_BACKEND = '/opctl/v1/httpBackend/:compartmentId/:name';
const STATE_FILE = { type: 'object', description: "Terraform's state file." };
const LOCKING = { body: objectOf({ ID: TEXT }), others: { 423: 'Another run holds the lock.' } };

function contents(path: string): Contracts {
  return {
    [`GET ${path}/tfConfig`]: { files: ['application/zip'] },
    [`GET ${path}/tfState`]: { reply: STATE_FILE },
    [`GET ${path}/associatedResources`]: paged(wrapped(ref('AssociatedResource')), { terraformResourceType: TEXT }),
  };
}

function history(path: string): Contracts {
  return {
    [`GET ${path}`]: paged(wrapped(ref('StateVersion'))),
    [`GET ${path}/:version`]: { reply: ref('StateVersionWithContent') },
  };
}

/** Saved stacks, their jobs, and shared state. */
export const STACK_CONTRACTS: Contracts = {
  ...standard(STACK, 'list', { query: { compartmentIdInSubtree: FLAG }, requiredQuery: [] }),
  ...standard(STACK, 'move', WORK_REQUEST),
  ...contents(STACK_PATH),
  'POST /opctl/v1/operatorControls/:id/actions/saveAsStack': { ...wholeOf(STACK), body: input(FROM_OBJECT) },
  'POST /opctl/v1/operatorControlAssignments/:id/actions/saveAsStack': { ...wholeOf(STACK), body: input(FROM_OBJECT) },
  'GET /opctl/v1/stacks/:id/versions': paged(wrapped(ref('StackVersion')), sorting(OPCTL_SERVICE.sortKeys)),
  'GET /opctl/v1/stacks/:id/versions/:version': { reply: ref('StackVersionWithZip') },
  ...history('/opctl/v1/stacks/:id/stateVersions'),
  [`POST ${STACK_PATH}/actions/detectDrift`]: { ...WORK_REQUEST, body: input(DRIFT_FIELDS) },
  [`POST ${STACK_PATH}/actions/listResourceDriftDetails`]: paged(wrapped(ref('StackResourceDrift')), {
    workRequestId: TEXT,
    resourceDriftStatus: arrayOf(oneOf(DRIFT_STATUSES)),
  }),
  'GET /20180917/workRequests': {
    ...paged(arrayOf(ref('WorkRequest')), {
      compartmentId: TEXT,
      resourceId: TEXT,
      ...sorting(RESOURCE_MANAGER.sortKeys),
    }),
    id: 'ListStackWorkRequests',
    requiredQuery: ['compartmentId'],
  },
  'GET /20180917/workRequests/:id': { id: 'GetStackWorkRequest', reply: ref('WorkRequest') },
  'GET /20180917/workRequests/:id/errors': { reply: arrayOf(ref('WorkRequestError')) },
  'GET /20180917/terraformVersions': { reply: ref('TerraformVersions') },

  ...standard(JOB, 'list', { query: { stackId: TEXT }, requiredQuery: [] }),
  ...standard(JOB, 'delete', { status: 202, query: { isForced: FLAG } }),
  ...contents(JOB_PATH),
  [`GET ${JOB_PATH}/logs`]: paged(arrayOf(ref('JobLogEntry')), {
    levelGreaterThanOrEqualTo: oneOf(LOG_LEVELS),
    timestampGreaterThanOrEqualTo: TIME,
    timestampLessThanOrEqualTo: TIME,
    ...ORDER,
  }),
  [`GET ${JOB_PATH}/logs/content`]: { files: ['text/plain'] },
  'GET /opctl/v1/jobs/:id/review': { reply: ref('Review') },
  [`GET ${JOB_PATH}/outputs`]: paged(wrapped(ref('JobOutput'))),
  [`GET ${JOB_PATH}/tfPlan`]: {
    query: { tfPlanFormat: oneOf(['BINARY', 'JSON']) },
    files: ['application/octet-stream', 'application/json'],
  },

  ...standard(TERRAFORM_STATE, 'delete', { query: { isForced: FLAG } }),
  ...history('/opctl/v1/terraformStates/:id/versions'),
  'POST /opctl/v1/terraformStates/:id/versions': { ...wholeOf(TERRAFORM_STATE), body: input(UPLOAD) },
  'POST /opctl/v1/terraformStates/:id/actions/unlock': { ...wholeOf(TERRAFORM_STATE), body: input(UNLOCK_FIELDS) },
  'POST /opctl/v1/terraformStates/:id/actions/delegate': {
    ...wholeOf(TERRAFORM_STATE),
    body: input(DELEGATION_FIELDS),
  },
  [`GET ${HTTP_BACKEND}`]: { reply: STATE_FILE, others: { 204: 'The state is empty.' } },
  [`POST ${HTTP_BACKEND}`]: { query: { ID: { ...TEXT, description: 'The lock.' } }, body: STATE_FILE },
  [`POST ${HTTP_BACKEND}/lock`]: { ...LOCKING, query: { runId: { ...TEXT, description: 'Kept with the lock.' } } },
  [`DELETE ${HTTP_BACKEND}/lock`]: LOCKING,
};
