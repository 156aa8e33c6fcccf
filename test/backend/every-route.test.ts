import { ROUTES } from '../../src/backend/routes';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { connect, EXADATA, HIDDEN, refused, unique } from '../support/sdk';

let backend, admin, nobody, operator;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  nobody = await admin.member();
  operator = connect(backend.config, 'VENDOR');
});

const named = () => ({ compartmentId: backend.tenancy, name: unique('new'), description: '' });
const workOf = ({ opcWorkRequestId: id }) => ({ id });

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
  operatorActions: { existing: () => ({ id: 'INFRA_DIAG' }) },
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
    existing: async () => admin.member().then(({ user, fingerprint }) => ({ id: fingerprint, userId: user })),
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
};

async function validRequest(route) {
  const segments = route.path.split('/');
  const collection = COLLECTIONS[segments.findLast((segment) => segment in COLLECTIONS)];
  const object = await collection.existing(route);
  const makeBody = ACTIONS[segments.at(-1)] ?? (route.method === 'POST' ? collection.body : undefined);
  const path = route.path.replace(/:(\w+)/g, (_, name) => object[name]);
  return { method: route.method, path, query: { compartmentId: backend.tenancy }, body: await makeBody?.(object) };
}

// The administrator's success at the end shows that nothing but the caller was wrong with the request.
test.each(ROUTES.map((route) => [route.method, route.path, route]))(
  '%s %s refuses the unsigned, the unauthorized and operators',
  async (_method, _path, route) => {
    const request = await validRequest(route);
    expect((await fetch(backend.url + request.path, { method: request.method })).status).toBe(401);
    await refused(nobody.client.request(request), HIDDEN);
    await refused(operator.client.request(request), HIDDEN);
    await admin.client.request(request);
  },
);
