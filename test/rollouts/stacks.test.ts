import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AccessStack, Assignment, Group, OperatorControl, Resource } from '../../constructs';
import { App } from '../../constructs/cdktf';
import { locate } from '../../src/client/locate';
import { listRollouts } from '../../src/client/rollouts';
import { testBackend } from '../support/backend';
import { scratch } from '../support/files';
import { opctlIn, succeed } from '../support/process';
import { deployer, outcomeOf } from '../support/rollouts';
import { RESOURCE } from '../../src/model/kinds';
import { connect, EXADATA } from '../support/sdk';

/** The core stack has a control, and the team's has a machine under it or under one of its own. */
function synthesize({ home, config }, outdir, { isCoreLoose, hasOwnControl }) {
  const app = new App({ outdir, stackTraces: false });
  const [core, team] = ['core', 'team'].map((name) => new AccessStack(app, name, { home, configFile: config }));
  const approverGroups = [new Group(core, 'security')];
  const terms = { resourceType: EXADATA, approverGroups };
  const shared = new OperatorControl(core, 'shared', { ...terms, preApproved: isCoreLoose ? 'all' : [] });
  const own = new OperatorControl(team, 'own', terms);
  const resource = new Resource(team, 'db', { type: EXADATA });
  new Assignment(team, 'assigned', { control: hasOwnControl ? own : shared, resources: [resource] });
  app.synth();
  const folderOf = (name) => join(outdir, 'stacks', name);
  return {
    provider: (name) => JSON.parse(readFileSync(join(folderOf(name), 'cdk.tf.json'), 'utf8')).provider.opctl[0],
    async deploy(name) {
      await succeed('terraform', ['init', '-plugin-dir=terraform.d/plugins'], { cwd: folderOf(name) });
      await succeed('terraform', ['apply', '-auto-approve'], { cwd: folderOf(name) });
    },
  };
}

test('a control that one stack loosens stays strict until the stack that moves away from it is deployed', async () => {
  const backend = await testBackend();
  const { admin, config, home } = backend;
  const outdir = scratch();
  const first = synthesize(backend, outdir, { isCoreLoose: false, hasOwnControl: false });
  for (const name of ['core', 'team']) await first.deploy(name);
  expect(await listRollouts(admin.client)).toEqual([]);

  const second = synthesize(backend, outdir, { isCoreLoose: true, hasOwnControl: true });
  await second.deploy('core');
  const [[id]] = await locate(admin.client, [{ kind: 'resource', by: { name: 'db' } }]);
  expect(await outcomeOf(connect(config, 'VENDOR'), { id }, 'INFRA_FULL')).toBe('waits');
  expect((await opctlIn(home).ok(['rollout', 'list'])).stdout).toMatch(/core .* a deploy of team/);
  await second.deploy('team');
  expect(await listRollouts(admin.client)).toEqual([]);
});

test('a revision follows the objects, and not the machine that synthesizes them', () => {
  const [here, there, changed] = [false, false, true].map((isCoreLoose) =>
    synthesize({ home: scratch(), config: join(scratch(), 'config') }, scratch(), {
      isCoreLoose,
      hasOwnControl: false,
    }),
  );
  const { revision } = here.provider('core');
  expect(there.provider('team')).toMatchObject({ stack: 'team', peers: { core: revision } });
  expect(changed.provider('core').revision).not.toBe(revision);
  expect(changed.provider('team').revision).toBe(here.provider('team').revision);
});

test('opctl rollout finish asks first, and names a stack that it does not know', async () => {
  const { admin, home, tenancy } = await testBackend();
  const opctl = opctlIn(home);
  await deployer(admin, 'payments').create(RESOURCE, { compartmentId: tenancy, name: 'db', resourceType: EXADATA });
  expect((await opctl(['rollout', 'finish', 'paymnts'])).stderr).toMatch(
    /"paymnts" has no unfinished rollout.*payments/,
  );
  expect((await opctl(['rollout', 'finish', 'payments'], { input: 'no\n' })).status).toBe(1);
  expect(await opctl.json(['rollout', 'list'])).toMatchObject([{ stack: 'payments', changeCount: 1 }]);
  expect((await opctl.ok(['access', 'approvers', 'db'])).stderr).toContain('the deploy of payments has not finished');
  expect(await opctl.json(['rollout', 'finish', 'payments', '--auto-approve'])).toEqual({ finished: ['payments'] });
  const times = {
    startTime: new Date(Date.now() - 3_600_000).toISOString(),
    endTime: new Date(Date.now() + 60_000).toISOString(),
  };
  const events = await admin.client.list('/20190901/auditEvents', { compartmentId: tenancy, ...times });
  expect(events.map(({ data }) => data).filter(({ eventName }) => eventName === 'ForceFinishRollout')).toMatchObject([
    { resourceName: 'payments', identity: { principalName: 'opctl-admin' } },
  ]);
  expect(await opctl.json(['rollout', 'list'])).toEqual([]);
});
