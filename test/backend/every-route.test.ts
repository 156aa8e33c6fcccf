import { jobRoutes } from '../../src/backend/jobs/routes';
import { ROUTES } from '../../src/backend/routes';
import { Transport } from '../../src/client/transport';
import { stackRoutes } from '../../src/backend/saved-stacks/routes';
import { stateRoutes } from '../../src/backend/states/routes';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { recordedRequest } from '../support/evidence';
import { notifier, toTopics } from '../support/notifications';
import { enrolled, nodeBody, reportBody, tokenFor } from '../support/nodes';
import { departures } from '../support/openapi';
import { application, raise, sshKey } from '../support/requests';
import { connect, EXADATA, HIDDEN, INVALID, refused, unique } from '../support/sdk';

let backend, admin, nobody, operator, strangeOperator, node;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  nobody = await admin.member();
  operator = connect(backend.config, 'VENDOR');
  strangeOperator = await operator.newOperator();
  node = await enrolled(admin, await admin.resource());
});

const named = () => ({ compartmentId: backend.tenancy, name: unique('new'), description: '' });
const workOf = ({ opcWorkRequestId: id }) => ({ id });
const newNode = async () => admin.own('POST', '/nodes', nodeBody(await admin.resource()));
const newAction = () => ({ name: unique('new'), resourceTypes: [EXADATA], inherits: 'INFRA_DIAG' });
const newTopic = () => notifier(admin).topic();

/** For each collection: an object that exists, and the body that makes another. */
const COLLECTIONS = {
  operatorControls: {
    existing: () => admin.control(),
    body: () => ({
      compartmentId: backend.tenancy,
      operatorControlName: 'new',
      resourceType: EXADATA,
      isFullyPreApproved: true,
      approverGroupsList: ['use_iam_policy'],
    }),
  },
  operatorControlAssignments: {
    existing: async () => admin.assign(await admin.control(), await admin.resource()),
    async body() {
      const { id: resourceId, name: resourceName, compartmentId } = await admin.resource();
      return {
        operatorControlId: (await admin.control()).id,
        resourceId,
        resourceName,
        resourceType: EXADATA,
        compartmentId,
        resourceCompartmentId: compartmentId,
        isEnforcedAlways: true,
      };
    },
  },
  getAssignmentValidationStatus: {
    async existing() {
      const assignment = await COLLECTIONS.operatorControlAssignments.existing();
      await admin.assignments.validateOperatorAssignment({
        operatorControlAssignmentId: assignment.id,
        validateOperatorAssignmentDetails: {},
      });
      return assignment;
    },
  },
  assignmentInForce: {
    existing: async () => ({ id: (await COLLECTIONS.operatorControlAssignments.existing()).resourceId }),
  },
  operatorActions: {
    existing: ({ path }) =>
      path.startsWith('/opctl') ? admin.own('POST', '/operatorActions', newAction()) : { id: 'INFRA_DIAG' },
    body: newAction,
  },
  resources: { existing: () => admin.resource(), body: () => ({ ...named(), resourceType: EXADATA }) },
  tenancies: { existing: () => ({ id: backend.tenancy }) },
  compartments: { existing: () => admin.compartment(), body: named },
  users: { existing: () => admin.newUser(), body: named },
  groups: { existing: () => admin.group(), body: named },
  userGroupMemberships: {
    existing: async () => (await admin.member()).made.membership,
    body: async () => ({ userId: nobody.user, groupId: (await admin.group()).id }),
  },
  apiKeys: {
    async existing({ audience }) {
      const { user, fingerprint } = await (audience ? operator.newOperator() : admin.member());
      return audience ? { id: user, fingerprint } : { id: fingerprint, userId: user };
    },
    body: () => ({ key: generateApiKey().publicKey }),
  },
  policies: {
    existing: () => admin.policy(['allow any-user to read alarms in tenancy']),
    body: () => ({ ...named(), statements: ['allow any-user to read alarms in tenancy'] }),
  },
  logGroups: {
    existing: () => admin.logGroup(),
    body: () => ({ compartmentId: backend.tenancy, displayName: unique('new') }),
  },
  logs: {
    existing: async () => admin.log(await admin.logGroup(), await admin.control()),
    body: () => ({ displayName: 'new', logType: 'CUSTOM' }),
  },
  search: { existing: () => ({}), body: () => ({ timeStart: new Date(0), timeEnd: new Date() }) },
  logTail: { existing: () => ({}) },
  accessRequests: {
    existing: async ({ path }) =>
      path.endsWith(':recording')
        ? recordedRequest(admin, operator)
        : raise(operator, await admin.resource(), {
            actions: [/revoke|extend|share/.test(path) ? 'INFRA_DIAG' : 'INFRA_FULL'],
          }),
    body: async () => application(await admin.resource()),
  },
  operators: { existing: async () => (await operator.newOperator()).made, body: () => ({ name: unique('new') }) },
  operatorAliases: { existing: async () => ({ id: (await raise(operator, await admin.resource())).operatorId }) },
  nodes: { existing: newNode, body: async () => nodeBody(await admin.resource()) },
  node: { existing: () => ({}) },
  resourceNamesakes: { existing: () => admin.resource({ name: 'sought' }), query: { resource: 'sought' } },
  resourceLookup: { existing: () => admin.resource({ name: 'wanted' }), query: { resource: 'wanted' } },
  rollouts: { existing: () => ({}), body: () => ({ stacks: [{ stack: 'access' }] }) },
  locate: { existing: () => ({}), body: () => ({ items: [{ kind: 'group', by: { name: 'Administrators' } }] }) },
  objects: { existing: () => ({}), query: { kind: 'user' } },
  removalBlockers: {
    existing: () => admin.compartment(),
    body: ({ id }) => ({ items: [{ kind: 'compartment', id }] }),
  },
  evidenceKeys: { existing: () => ({}) },
  ...Object.fromEntries(
    ['caller', 'consoleLinks', 'overview', 'inbox', 'accessMatrix'].map((name) => [name, { existing: () => ({}) }]),
  ),
  retryTokens: {
    existing: (_, id = unique('token')) => admin.control({}, { opcRetryToken: id }).then(() => ({ id })),
  },
  auditEvents: { existing: () => ({}), query: { startTime: '2031-05-01T00:00:00Z', endTime: '2031-05-02T00:00:00Z' } },
  topics: { existing: async () => ({ id: (await newTopic()).topicId }), body: named },
  subscriptions: {
    existing: async () => notifier(admin).subscribe(await newTopic()),
    body: ({ topicId, compartmentId }) => ({ topicId, compartmentId, protocol: 'EMAIL', endpoint: 'a@example.com' }),
  },
  rules: {
    existing: async () => notifier(admin).rule(await newTopic()),
    body: async ({ compartmentId, displayName }) => ({
      ...{ compartmentId, displayName, isEnabled: true, condition: '{}' },
      actions: toTopics(await newTopic()),
    }),
  },
  workRequests: {
    existing: async ({ path }) =>
      path.startsWith('/20160918')
        ? workOf(await admin.identity.deleteCompartment({ compartmentId: (await admin.compartment()).id }))
        : workOf(await admin.logging.deleteLogGroup({ logGroupId: (await admin.logGroup()).id })),
  },
};

const ACTIONS = {
  changeCompartment: async () => ({ compartmentId: (await admin.compartment()).id }),
  moveCompartment: async () => ({ targetCompartmentId: (await admin.compartment()).id }),
  changeLogGroup: async () => ({ targetLogGroupId: (await admin.logGroup()).id }),
  recoverCompartment: async ({ id }) => void (await admin.identity.deleteCompartment({ compartmentId: id })),
  state: () => ({ blocked: true }),
  ...Object.fromEntries(
    ['approve', 'reject', 'review', 'revoke', 'close', 'retryDeliveries', 'rotateSigningSecret'].map((name) => [
      name,
      () => ({}),
    ]),
  ),
  interactionRequest: () => ({ moreInfoDetails: 'Why?' }),
  issueToken: () => ({}),
  activity: () => ({}),
  revokeKey: () => ({}),
  validateAssignment: () => ({}),
  reports: async () => reportBody((await node.orders()).turn),
  records: () => ({ runs: [] }),
  messages: () => ({ body: 'Hello' }),
  extend: () => ({ durationSeconds: 60 }),
  share: () => ({ operator: strangeOperator.user, sshPublicKey: sshKey().publicKey }),
};

async function validRequest(route) {
  const segments = route.path.split('/');
  const name = route.path.includes('/accessRequests')
    ? 'accessRequests'
    : segments.findLast((each) => each in COLLECTIONS);
  const collection = COLLECTIONS[name];
  const object = await collection.existing(route);
  const makeBody = ACTIONS[segments.at(-1)] ?? (route.method === 'POST' ? collection.body : undefined);
  const path = route.path.replace(/:(\w+)/g, (_, name) => object[name]);
  const query = { compartmentId: backend.tenancy, ...collection.query };
  return { method: route.method, path, query, body: await makeBody?.(object) };
}

/** Any operator may raise a request and list their own. */
const isOpenToOperators = ({ path }) => path === '/opctl/v1/accessRequests';

function callersOf(route) {
  if (route.audience === 'anyone') return { rightful: nobody, others: [] };
  // Any user may ask, and is shown only what they have rights to.
  if (/^(GetAccessMatrix|LocateObjects|ReadObjects|ListRemovalBlockers|\w+Rollouts)$/.test(route.operation))
    return { rightful: nobody, others: [operator, node] };
  if (route.audience === 'node') return { rightful: node, others: [admin, operator] };
  if (route.audience !== 'operator') return { rightful: admin, others: [nobody, operator, node] };
  return { rightful: operator, others: [admin, node, ...(isOpenToOperators(route) ? [] : [strangeOperator])] };
}

// Stacks, jobs and states have this test in test/stacks/routes.test.ts, where a job may run Terraform.
const OTHERS = [...stackRoutes, ...jobRoutes, ...stateRoutes];
const routes = ROUTES.filter((route) => !OTHERS.includes(route));

// The success at the end shows that nothing but the caller was wrong with the request.
test.each(routes.filter(({ identify }) => !identify).map((route) => [route.method, route.path, route]))(
  '%s %s refuses the unsigned, the unauthorized and the wrong kind of caller',
  async (_method, _path, route) => {
    const request = await validRequest(route);
    const { rightful, others } = callersOf(route);
    expect((await fetch(backend.url + request.path, { method: request.method })).status).toBe(401);
    for (const other of others)
      await refused(
        other.client.request(request),
        other === nobody && /Lookup|Namesakes/.test(route.path) ? INVALID : HIDDEN,
      );
    const response = await new Transport(rightful.client.profile).send(request);
    expect(response.status).toBeLessThan(300);
    expect(departures(route, request, response)).toEqual([]);
  },
);

test('only enrolment does without a signature, and it takes a token', async () => {
  const [route, ...others] = routes.filter(({ identify }) => identify);
  expect([route.operation, others]).toEqual(['EnrolNode', []]);
  const token = await tokenFor(admin, await newNode());
  const send = async (given) => {
    const body = JSON.stringify({ token: given, publicKey: generateApiKey().publicKey });
    return (await fetch(backend.url + route.path, { method: 'POST', body })).status;
  };
  expect([await send(undefined), await send(`${token}x`), await send(token)]).toEqual([401, 401, 200]);
});
