import { testBackend } from '../support/backend';
import { opctlIn } from '../support/process';
import { MAY_DECIDE } from '../support/requests';
import { during, HIDDEN, refused } from '../support/sdk';

let backend, admin, approver;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  approver = await admin.member(MAY_DECIDE);
  const [prod, qa] = [await admin.compartment({ name: 'prod' }), await admin.compartment({ name: 'qa' })];
  const machines = [];
  for (const [name, { id: compartmentId }] of Object.entries({ E1: prod, E2: prod, E3: prod, E4: prod, E5: qa }))
    machines.push(await admin.resource({ name, compartmentId }));
  const strict = await admin.control({
    ...{ operatorControlName: 'strict', compartmentId: prod.id },
    ...{ approverGroupsList: [approver.made.group.id], preApprovedOpActionList: ['INFRA_DIAG'] },
  });
  for (const machine of machines.slice(0, 4)) await admin.assign(strict, machine);
  const loose = await admin.control({ operatorControlName: 'loose', compartmentId: qa.id, isFullyPreApproved: true });
  await admin.assign(loose, machines[3], during('01', '02'));
});

const machinesFor = (caller) => caller.own('GET', '/accessMatrix/machines');

test('the matrix says what `opctl access matrix` does, with machines that are alike in one row', async () => {
  const { resources, permissions } = await opctlIn(backend.home).json(['access', 'matrix']);
  const { items } = await machinesFor(admin);
  expect(items.map(({ title, control }) => `${title} ${control}`)).toEqual([
    ...['E1–E3 strict', 'E4 strict', 'E4 loose', 'E4 strict'],
    expect.stringMatching(/^E5 /),
  ]);
  expect(items[0].approvers).toEqual([{ name: approver.made.user.name, isConditional: false }]);
  const rows = items.flatMap((row) =>
    row.machines.map((resource) => ({ ...row, resource, machines: undefined, title: undefined })),
  );
  expect(resources).toMatchObject(JSON.parse(JSON.stringify(rows)));
  const sorted = (all) => all.map((row) => JSON.stringify(row)).sort();
  expect(sorted((await admin.own('GET', '/accessMatrix/permissions')).items)).toEqual(sorted(permissions));
});

test.each([
  [[], []],
  [['read exadata-infrastructures in tenancy'], ['E5']],
  [['read operator-control-family in tenancy'], []],
  // The window on E4 is under a control in another compartment.
  [['read all-resources in compartment prod'], ['E1', 'E2', 'E3']],
  [
    [
      'read all-resources in tenancy',
      'not inspect operator-control-assignment in compartment prod',
      'not inspect users in tenancy',
    ],
    ['E5'],
  ],
  [
    ['read all-resources in tenancy', 'not inspect all-resources in compartment qa'],
    ['E1', 'E2', 'E3'],
  ],
])('someone who may %j sees the machines %j, and no people', async (grants, names) => {
  const viewer = await admin.member(...grants);
  const matrix = await machinesFor(viewer);
  expect([matrix.items.flatMap(({ machines }) => machines), matrix.showsApprovers]).toEqual([names, false]);
  expect(JSON.stringify(matrix)).not.toContain(approver.made.user.name);
  await refused(viewer.own('GET', '/accessMatrix/permissions'), HIDDEN);
});

test('an auditor who may read everything sees what an administrator does', async () => {
  const auditor = await admin.member('read all-resources in tenancy');
  expect(await machinesFor(auditor)).toEqual(await machinesFor(admin));
});
