import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testBackend } from '../support/backend';
import { FLEET, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { CONFLICT, refused } from '../support/sdk';
import { AUTO, bytesOf, fromPlan, manager, until } from './support';

const byName = async (admin, path, compartmentId, query) =>
  (await admin.client.list(path, { compartmentId, ...query }))[0];

test("Oracle's client takes the fleet from its export through plan, apply and drift to destroy", async () => {
  const { admin, home, tenancy } = await testBackend();
  const orm = manager(admin);
  const zip = join(scratch(), 'fleet.zip');
  await opctlIn(home).ok(['stack', 'export', FLEET, '--out', zip]);
  const stack = await orm.stack(readFileSync(zip));
  const stackId = stack.id;

  const plan = await orm.run(stack, 'PLAN');
  expect(plan.changes).toEqual({ import: 0, add: 119, change: 0, destroy: 0 });
  const planned = JSON.parse(await bytesOf(await orm.sdk.getJobTfPlan({ jobId: plan.id, tfPlanFormat: 'JSON' })));
  const lines = [];
  for await (const { message } of orm.sdk.getJobLogsRecordIterator({ jobId: plan.id, limit: 1000 }))
    lines.push(message);
  expect(lines.length).toBeGreaterThan(1000);
  expect(lines.join('\n')).toMatch(/Plan: 119 to add, 0 to change, 0 to destroy.\n\nAccess review\nVerdict: wider/);
  const review = await admin.own('GET', `/jobs/${plan.id}/review`);
  expect([plan.accessVerdict, review.verdict, review.changes[0].summary]).toEqual([
    ...['wider', 'wider'],
    'E26–E40: a new resource, on which no approval is needed for full root access',
  ]);
  expect(review.changes.filter(({ kind }) => kind === 'unknown')).toEqual([]);
  expect(await orm.managed(stack)).toEqual([]);

  expect(await orm.run(stack, 'APPLY', fromPlan(plan))).toMatchObject({
    resolvedPlanJobId: plan.id,
    accessVerdict: 'wider',
  });
  const addresses = (await orm.managed(stack)).map(({ resourceAddress }) => resourceAddress);
  expect(addresses.sort()).toEqual(planned.resource_changes.map(({ address }) => address).sort());
  await refused(orm.start(stack, 'APPLY', fromPlan(plan)), CONFLICT, /is stale/);

  const { id: policies } = await byName(admin, '/20160918/compartments', tenancy, { name: 'policies' });
  const prod = await admin.readControl(
    await byName(admin, '/20200630/operatorControls', policies, { displayName: 'prod' }),
  );
  await admin.editControl(prod, { preApprovedOpActionList: ['INFRA_DIAG', 'INFRA_FULL'] });
  await admin.identity.deletePolicy({
    policyId: (await byName(admin, '/20160918/policies', tenancy, { name: 'pci-owners' })).id,
  });
  const { opcWorkRequestId: workRequestId } = await orm.sdk.detectStackDrift({ stackId });
  const work = await until(() =>
    orm.sdk.getWorkRequest({ workRequestId }).then(({ workRequest }) => workRequest.timeFinished && workRequest),
  );
  expect([work.status, (await orm.sdk.getStack({ stackId })).stack.stackDriftStatus]).toEqual(['SUCCEEDED', 'DRIFTED']);
  const drift = await orm.sdk.listStackResourceDriftDetails({
    stackId,
    workRequestId,
    resourceDriftStatus: ['MODIFIED', 'DELETED'],
  });
  expect(drift.stackResourceDriftCollection.items).toMatchObject([
    {
      ...{ resourceId: prod.id, resourceDriftStatus: 'MODIFIED' },
      expectedProperties: { pre_approved_op_action_list: '["INFRA_DIAG"]' },
      actualProperties: { pre_approved_op_action_list: '["INFRA_DIAG","INFRA_FULL"]' },
    },
    { resourceName: 'pci-owners', resourceDriftStatus: 'DELETED' },
  ]);

  expect((await orm.run(stack, 'DESTROY', AUTO)).changes.destroy).toBe(118);
  expect([await orm.managed(stack), (await admin.readControl(prod)).lifecycleState]).toEqual([[], 'DELETED']);
  const { items } = await orm.sdk.listJobs({ stackId, sortOrder: 'ASC' });
  expect(items.map(({ operation }) => operation)).toEqual(['PLAN', 'APPLY', 'DRIFT_DETECTION', 'DESTROY']);
});

test('opctl stack does the same', async () => {
  const { admin, home, tenancy } = await testBackend();
  const opctl = opctlIn(home);
  const manifest =
    'version: 1\nresources: { db: { type: LINUXHOST } }\nassignments: { all: { control: careful, resources: [db] } }\n';
  const file = write(
    scratch(),
    'fleet.yaml',
    `${manifest}controls: { careful: { resourceType: LINUXHOST, approverGroups: [Administrators], preApproved: [INFRA_DIAG] } }`,
  );
  await opctl.ok(['stack', 'create', 'shop', file, '--var', 'a=b=c']);
  expect(await opctl.json(['stack', 'update', 'shop', '--var', 'd=1,2'])).toMatchObject({
    version: 2,
    variables: { a: 'b=c', d: '1,2' },
  });

  const declined = await opctl(['stack', 'apply', 'shop'], { input: 'no\n' });
  expect(declined).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/4 to add[^]*db: a new resource, on which no approval is needed for INFRA_DIAG/),
    stderr: expect.stringMatching(/not approved/),
  });
  expect(await opctl.json(['stack', 'apply', 'shop', '--plan', 'latest'])).toMatchObject({
    lifecycleState: 'SUCCEEDED',
  });
  expect(await opctl(['stack', 'review', 'shop', '--format', 'markdown'])).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/^## Verdict: wider/),
  });
  expect((await opctl(['stack', 'delete', 'shop'])).stderr).toMatch(/still manages 4 objects/);

  await admin.editControl(await admin.readControl(await byName(admin, '/20200630/operatorControls', tenancy)), {
    description: 'A\u001b[2Jb',
  });
  const drift = await opctl(['stack', 'drift', 'shop']);
  expect(drift).toMatchObject({
    status: 2,
    stdout: expect.stringContaining('careful was modified outside this stack\n  description:  -> A\\u001b[2Jb'),
  });
  await opctl.ok(['stack', 'destroy', 'shop', '--auto-approve']);
  expect((await opctl.ok(['stack', 'jobs', 'shop'])).stdout).toMatch(
    /DESTROY +SUCCEEDED[^]*1 drifted[^]*APPLY[^]*PLAN/,
  );
  expect((await opctl(['stack', 'show', 'shpo'])).stderr).toMatch(/no stack "shpo"; did you mean "shop"/);
});
