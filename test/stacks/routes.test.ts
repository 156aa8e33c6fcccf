// @starts-programs
import { jobRoutes } from '../../src/backend/jobs/routes';
import { stackRoutes } from '../../src/backend/saved-stacks/routes';
import { stateRoutes } from '../../src/backend/states/routes';
import { uploadState } from '../../src/client/stacks/states';
import { testBackend } from '../support/backend';
import { departures } from '../support/openapi';
import { connect, HIDDEN, refused, unique } from '../support/sdk';
import { manager, stateFile, TRIVIAL, upload } from './support';

let backend, admin, orm, nobody, operator, planned, plan, work;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  [orm, nobody, operator] = [manager(admin), await admin.member(), connect(backend.config, 'VENDOR')];
  planned = await orm.stack();
  await orm.importState(planned, stateFile());
  plan = await orm.run(planned, 'PLAN');
  const changeStackCompartmentDetails = { compartmentId: backend.tenancy };
  work = {
    id: (await orm.sdk.changeStackCompartment({ stackId: planned.id, changeStackCompartmentDetails })).opcWorkRequestId,
  };
});

const place = () => ({ compartmentId: backend.tenancy, name: unique('state') });
const tfStateBase64Encoded = btoa(stateFile({ serial: 2 }));

const OBJECTS = {
  stacks: ({ method }) => (method === 'GET' ? planned : orm.stack()),
  jobs: async ({ method }) => (method === 'DELETE' ? orm.start(await orm.stack(), 'PLAN') : plan),
  terraformStates: () => uploadState(admin.client, place(), Buffer.from(stateFile({ ids: [] }))),
  operatorControls: () => admin.control(),
  operatorControlAssignments: async () => admin.assign(await admin.control(), await admin.resource()),
  workRequests: () => work,
};
const BODIES = {
  CreateStack: () => ({ compartmentId: backend.tenancy, configSource: upload(TRIVIAL) }),
  ChangeStackCompartment: () => ({ compartmentId: backend.tenancy }),
  CreateJob: async () => ({
    stackId: (await orm.stack()).id,
    jobOperationDetails: { operation: 'IMPORT_TF_STATE', tfStateBase64Encoded },
  }),
  CreateTerraformState: place,
  UploadTerraformState: () => ({ tfStateBase64Encoded }),
  DelegateTerraformState: () => ({ compartmentId: backend.tenancy }),
  ForceUnlockTerraformState: () => ({ lockId: 'any' }),
};

const routes = [...stackRoutes, ...jobRoutes, ...stateRoutes];

// The success at the end shows that nothing but the caller was wrong with the request.
test.each(routes.filter(({ identify }) => !identify).map((route) => [route.operation, route]))(
  '%s refuses the unsigned, the unauthorized and operators',
  async (operation, route) => {
    const collection = /(\w+)\/:id/.exec(route.path)?.[1];
    const path = route.path
      .replace(':id', collection && (await OBJECTS[collection](route)).id)
      .replace(':version', '1');
    const request = {
      method: route.method,
      path,
      query: { compartmentId: backend.tenancy },
      body: await BODIES[operation]?.(),
    };
    expect((await fetch(backend.url + path, { method: route.method })).status).toBe(401);
    for (const other of operation === 'ListTerraformVersions' ? [operator] : [nobody, operator])
      await refused(other.client.request(request), HIDDEN);
    const response = await admin.client.transport.send(request);
    expect(response.status).toBeLessThan(300);
    expect(departures(route, request, response)).toEqual([]);
  },
);

test("only Terraform's http backend does without a signature, and it takes a ticket", async () => {
  const unsigned = routes.filter(({ identify }) => identify);
  expect(unsigned.map(({ operation }) => operation)).toEqual(
    ['Read', 'Write', 'Lock', 'Unlock'].map((verb) => `${verb}TerraformState`),
  );
  for (const { method, path } of unsigned) expect((await fetch(backend.url + path, { method })).status).toBe(401);
});
