// @starts-programs
import { locate } from '../../src/client/locate';
import { readRollout } from '../../src/client/rollouts';
import { AUTO, fromPlan, manager, upload, withProvider } from '../stacks/support';
import { testBackend } from '../support/backend';
import { nodeBody } from '../support/nodes';
import { deployer, outcomeOf } from '../support/rollouts';
import { RESOURCE } from '../../src/model/kinds';
import { connect, EXADATA } from '../support/sdk';

test("a job's rollout is that of its saved stack, and ends only with a job that succeeds", async () => {
  const { admin, config, tenancy } = await testBackend();
  const orm = manager(admin);
  const machineNamed = (name) => ({ compartment_id: tenancy, name, resource_type: EXADATA });
  const zipWith = (names, more = {}) =>
    withProvider({
      provider: { opctl: { stack: 'another' } },
      resource: { opctl_resource: Object.fromEntries(names.map((name) => [name, machineNamed(name)])), ...more },
    });
  const idOf = async (name) => (await locate(admin.client, [{ kind: 'resource', by: { name } }]))[0][0];
  const outcome = async (name) => outcomeOf(connect(config, 'VENDOR'), { id: await idOf(name) }, 'INFRA_DIAG');
  const applyPlan = async (stack) => orm.ended(await orm.start(stack, 'APPLY', fromPlan(await orm.run(stack, 'PLAN'))));

  const taken = { name: 'Administrators', description: '', depends_on: ['opctl_resource.a'] };
  const stack = await orm.stack(zipWith(['a'], { opctl_group: { taken } }));
  expect((await orm.ended(await orm.start(stack, 'APPLY', AUTO))).lifecycleState).toBe('FAILED');
  expect(await outcome('a')).toContain(`stays closed until the deploy of "${stack.id.slice(0, 30)}`);

  // A job that is killed can have made an object that its last stored state lacks.
  const lost = await deployer(admin, stack.id).create(RESOURCE, {
    compartmentId: tenancy,
    name: 'b',
    resourceType: EXADATA,
  });
  await orm.edit(stack, { configSource: upload(zipWith(['a', 'b'])) });
  expect((await applyPlan(stack)).lifecycleState).toBe('SUCCEEDED');
  expect((await orm.managed(stack)).map(({ resourceId }) => resourceId)).toContain(lost.id);
  expect([await readRollout(admin.client, stack.id), await outcome('a'), await outcome('b')]).toEqual([
    undefined,
    'automatic',
    'automatic',
  ]);

  await admin.own('POST', '/nodes', nodeBody(lost, { name: 'by-hand' }));
  await orm.edit(stack, { configSource: upload(zipWith(['a', 'c'])) });
  expect((await applyPlan(stack)).failureDetails.message).toMatch(
    /Nothing has been changed.*still has the node "by-hand"/,
  );
  expect(await idOf('c')).toBeUndefined();
});
