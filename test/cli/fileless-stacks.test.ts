import { join } from 'node:path';
import { yamlOf } from '../manifest/support';
import { scratch, write } from '../support/files';
import { actionsOf, estate, HOST } from './estate-support';

const CONTROL = { resourceType: 'LINUXHOST', approverGroups: ['Administrators'] };
const lone = (manifest) => write(scratch(), 'lone.yaml', yamlOf(manifest));
const planOf = async (opctl, ...args) => JSON.parse((await opctl(['plan', ...args, '--format', 'json'])).stdout);

test('a stack outside the estate gives only what moved asks of it, and is not destroyed on a guess', async () => {
  const { opctl, folder, save, deploy, ids } = await estate();
  const old = { resources: { db: HOST, web: HOST }, controls: { main: CONTROL } };
  await opctl.ok(['deploy', lone(old), '--auto-approve']);

  const namesake = await planOf(
    opctl,
    lone({
      stack: 'shop',
      resources: { web: HOST },
      controls: { main: { ...CONTROL, preApproved: 'all' } },
      moved: [{ from: 'resources.web', to: 'resources.web', stack: 'access' }],
    }),
  );
  expect([actionsOf(namesake), namesake.handovers]).toEqual([
    ['create operator_control.main'],
    ['The stack shop takes the resource web from access.'],
  ]);

  const adopter = lone({ stack: 'shop', resources: { web: HOST } });
  expect((await opctl(['plan', adopter, '--adopt'])).stderr).toMatch(/the resource web exists already/);

  const part = { resources: { web: HOST }, moved: [{ from: 'stacks.access', to: 'stacks.shop' }] };
  expect(await opctl(['deploy', lone({ stack: 'shop', ...part }), '--auto-approve'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/the stack access also has opctl_\S+, which would be destroyed/),
  });

  // What one stack's deploy has begun, the whole folder's finishes.
  save({ shop: part });
  expect((await opctl.json(['deploy', folder, '--stack', 'shop', '--auto-approve'])).changes).toEqual([]);
  expect(actionsOf(await deploy({ shop: part }))).toEqual([
    'access delete operator_control.main',
    'access delete resource.db',
  ]);

  await opctl.ok(['deploy', lone({ groups: { unrelated: {} } }), '--auto-approve']);
  expect(await planOf(opctl, folder)).toMatchObject({
    changes: [],
    warnings: [expect.stringContaining('The stack access is left alone')],
  });
  expect(Object.keys(ids('access'))).toEqual(['opctl_group.unrelated']);
}, 480_000);

test('a deleted file is found though only --stack has deployed it, and one outside a subfolder stays', async () => {
  const { opctl, folder, save, deploy } = await estate();
  const core = { compartments: { prod: {} } };
  const machine = { ...HOST, compartment: 'prod' };
  await deploy({ core, 'apart/shop': { groups: { shop: {} } } });
  const shop = { groups: { shop: {} }, moved: [{ from: 'stacks.core', to: 'stacks.shop' }] };
  save({ core, 'apart/shop': shop, 'teams/late': { resources: { db: machine } }, free: { groups: { free: {} } } });
  for (const stack of ['late', 'free']) await opctl.ok(['deploy', folder, '--stack', stack, '--auto-approve']);
  expect(await planOf(opctl, join(folder, 'apart'))).toEqual({ add: 0, change: 0, destroy: 0, changes: [] });

  const moved = [{ from: 'resources.db', to: 'resources.ledger' }];
  save({ core, 'apart/shop': shop, next: { resources: { ledger: machine }, moved } });
  expect((await planOf(opctl, folder, '--stack', 'next')).handovers).toEqual([
    'The stack next takes the resource ledger from late.',
  ]);

  save({ core, 'apart/shop': shop });
  const result = await opctl.json(['deploy', folder, '--auto-approve']);
  expect([actionsOf(result), result.warnings]).toEqual([
    ['late delete resource.db'],
    [expect.stringMatching(/The stack free .* is left alone.*--stack free/)],
  ]);
  expect(actionsOf(await opctl.json(['destroy', folder, '--stack', 'free', '--auto-approve']))).toEqual([
    'free delete group.free',
  ]);
}, 480_000);
