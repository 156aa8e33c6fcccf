import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { yamlOf } from '../manifest/support';
import { scratch, write } from '../support/files';
import { actionsOf, estate, HOST } from './estate-support';

const CONTROL = { resourceType: 'LINUXHOST', approverGroups: ['sec'] };
const core = (control = 'strict', more = {}) => ({
  compartments: { prod: {} },
  groups: { sec: {} },
  controls: { [control]: CONTROL },
  ...more,
});
const team = (key = 'db', control = 'strict', more = {}) => ({
  resources: { [key]: { ...HOST, name: 'db', compartment: 'prod' } },
  assignments: { all: { control, resources: [key] } },
  nodes: { os: { resource: key, layer: 'host' } },
  ...more,
});
const machineIds = (ids, key) =>
  [`opctl_resource.${key}`, `opctl_operator_control_assignment.${key}`, 'opctl_node.os'].map((address) => ids[address]);

test('a control is deleted after the teams have let go of it, and a deleted file takes its stack along', async () => {
  const { deploy, ids, opctl, folder, save } = await estate();
  await deploy({ core: core(), team: team() });
  const before = machineIds(ids('team'), 'db');
  expect(actionsOf(await deploy({ core: core('new'), team: team('db', 'new') }))).toEqual([
    'core create operator_control.new',
    'core delete operator_control.strict',
    'team update operator_control_assignment.db',
  ]);
  expect(machineIds(ids('team'), 'db')).toEqual(before);

  // The file is still there, so neither a part of the folder nor one stack of it removes the team.
  expect(
    (await opctl.json(['deploy', join(folder, 'core.yaml'), '--stack', 'core', '--auto-approve'])).changes,
  ).toEqual([]);
  save({ core: core('new') });
  expect((await opctl.json(['deploy', folder, '--stack', 'core', '--auto-approve'])).changes).toEqual([]);
  expect((await deploy({ core: { groups: { sec: {} } } })).destroy).toBe(6);
  expect(ids('team')).toEqual({});
}, 480_000);

test('moved renames a machine, hands it to another stack, and follows a renamed file', async () => {
  const { deploy, ids, opctl, folder, save } = await estate();
  await deploy({ core: core(), team: team() });
  const kept = machineIds(ids('team'), 'db');
  const moved = [{ from: 'resources.db', to: 'resources.primary' }];
  expect((await deploy({ core: core(), team: team('primary', 'strict', { moved }) })).changes).toEqual([]);
  expect(machineIds(ids('team'), 'primary')).toEqual(kept);

  // The group changes files too, which needs no word.
  const groups = { sec: {} };
  const handed = {
    base: { groups },
    core: core('strict', { groups: {} }),
    team: {},
    other: team('primary', 'strict', { moved }),
  };
  const groupId = ids('core')['opctl_group.sec'];
  save(handed);
  const planned = await opctl(['plan', folder]);
  expect([planned.status, planned.stdout]).toEqual([
    2,
    expect.stringContaining('The stack other takes the resource db from team.'),
  ]);
  expect(machineIds(ids('team'), 'primary')).toEqual(kept);
  expect(actionsOf(await deploy(handed))).toEqual([
    'other create policy.grants_prod',
    'team delete policy.grants_prod',
  ]);
  expect([machineIds(ids('other'), 'primary'), ids('base')['opctl_group.sec'], ids('team')]).toEqual([
    kept,
    groupId,
    {},
  ]);

  const renamed = team('primary', 'strict', { moved: [{ from: 'stacks.other', to: 'stacks.last' }] });
  await deploy({ base: handed.base, core: handed.core, last: renamed });
  expect([machineIds(ids('last'), 'primary'), ids('other')]).toEqual([kept, {}]);
}, 480_000);

test('without moved, the plan says what a machine in another file loses, and the deploy replaces it', async () => {
  const { deploy, ids, opctl, folder, save } = await estate();
  await deploy({ core: core(), a: {}, b: team() });
  const before = machineIds(ids('b'), 'db');
  save({ core: core(), a: team(), b: {} });
  expect((await opctl(['plan', folder])).stdout).toMatch(
    /Warning: Terraform deletes the machine db.*cuts off its node os.*"moved": \[\{ from: resources.db, to: resources.db \}\]/,
  );
  await deploy({ core: core(), a: team(), b: {} });
  expect(machineIds(ids('a'), 'db').filter((id) => !id || before.includes(id))).toEqual([]);
}, 480_000);

test('what is known to fail is refused before anything changes', async () => {
  const { deploy, opctl, folder, save, admin } = await estate();
  const manifests = {
    core: core('strict', { assignments: { all: { control: 'strict', select: { compartment: 'prod' } } } }),
    team: { resources: team().resources },
  };
  await deploy(manifests);
  await opctl.ok(['node', 'token', 'by-hand', '--resource', 'db', '--layer', 'host']);
  await admin.identity.createGroup({
    createGroupDetails: { compartmentId: admin.tenancy, name: 'taken', description: '' },
  });
  const statements = Array.from({ length: 300 }, (_, index) => `allow group g${index} to read policies in tenancy`);
  const cases = [
    [{ team: {} }, /opctl_resource\.db cannot be deleted: .*by-hand/],
    [
      { more: { users: { ann: {} }, groups: { taken: {} } } },
      /^ {2}\S*more\.yaml:5: the group taken exists already.*\n {2}If .* --adopt/m,
    ],
    [
      { more: { policies: { a: { statements }, b: { statements } } } },
      /more\.yaml:\d+:\d+: the tenancy would have 600 policy statements.*limit is 500/,
    ],
  ];
  const stateOf = async () => (await opctl(['drift', folder])).output;
  const drift = await stateOf();
  for (const [edit, message] of cases) {
    save({ ...manifests, ...edit });
    expect(await opctl(['deploy', folder, '--auto-approve'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  }
  expect(await opctl(['check', folder])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('the limit is 500'),
  });
  save(manifests);
  expect([await stateOf(), await opctl.json(['rollout', 'list'])]).toEqual([drift, []]);
}, 480_000);

test('a lone file takes a machine from the stack that moved names, and cannot drop what a selector assigned', async () => {
  const { deploy, opctl, folder, ids } = await estate();
  const resources = { db: HOST, web: { ...HOST, tags: { tier: 'web' } } };
  const selecting = core('strict', { assignments: { all: { control: 'strict', select: { tags: { tier: 'web' } } } } });
  await deploy({ core: selecting, team: { stack: 'team', resources } });
  const alone = await opctl(['deploy', join(folder, 'team.yaml'), '--auto-approve']);
  expect([alone.status, alone.stderr]).toEqual([
    1,
    expect.stringMatching(/core\.yaml assigns controls to machines of .*team\.yaml; give the folder/),
  ]);
  const copy = write(scratch(), 'team.yaml', yamlOf({ stack: 'team', resources }));
  expect((await opctl(['plan', copy])).stderr).toMatch(/core\.yaml assigns controls to machines of/);
  expect((await opctl(['plan', join(folder, 'team.yaml'), '--stack', 'x'])).stderr).toMatch(
    /is the stack "team", so --stack cannot be "x"/,
  );

  const id = ids('team')['opctl_resource.db'];
  const moved = [{ from: 'resources.db', to: 'resources.db', stack: 'team' }];
  const file = write(scratch(), 'lone.yaml', yamlOf({ resources: { db: HOST }, moved }));
  expect((await opctl.json(['deploy', file, '--auto-approve'])).changes).toEqual([]);
  expect([ids('access')['opctl_resource.db'], ids('team')['opctl_resource.db']]).toEqual([id, undefined]);
}, 480_000);

test('--adopt rebuilds states that were lost', async () => {
  const { deploy, opctl, folder, ids, home, expectSettled } = await estate();
  const logged = { logGroups: { audit: {} }, controls: { strict: { ...CONTROL, log: { group: 'audit' } } } };
  await deploy({
    core: core('strict', { ...logged, users: { ann: {} }, groups: { sec: { members: ['ann'] } } }),
    team: team(),
  });
  const before = [ids('core'), ids('team')];
  rmSync(join(home, 'state'), { recursive: true });
  expect((await opctl(['deploy', folder, '--auto-approve'])).status).toBe(1);
  expect((await opctl.json(['deploy', folder, '--adopt', '--auto-approve'])).changes).toEqual([]);
  expect([ids('core'), ids('team')]).toEqual(before);
  await expectSettled();
}, 480_000);
