import { join } from 'node:path';
import { App } from 'cdktf';
import { Construct } from 'constructs';
import * as lib from '../../constructs';
import { idsIn } from '../cli/estate-support';
import { testBackend } from '../support/backend';
import { scratch } from '../support/files';
import { opctlIn, succeed } from '../support/process';

/** The machine, with its node and assignment, is in the stack `holder`, inside the construct `team`. */
function synthesize({ home, config }, { holder, team, from = undefined, giver = undefined }) {
  const app = new App({ outdir: scratch(), stackTraces: false });
  const stacks = Object.fromEntries(
    ['core', 'other'].map((id) => [id, new lib.AccessStack(app, id, { home, configFile: config })]),
  );
  const compartment = new lib.Compartment(stacks.core, 'prod');
  const approverGroups = [new lib.Group(stacks.core, 'sec')];
  const control = new lib.OperatorControl(stacks.core, 'strict', { resourceType: 'LINUXHOST', approverGroups });
  const scope = new Construct(stacks[holder], team);
  const resource = new lib.Resource(scope, 'db', { type: 'LINUXHOST', compartment });
  new lib.Node(stacks[holder], 'os', { resource, layer: 'host' });
  new lib.Assignment(stacks[holder], 'all', { control, resources: [resource] });
  if (from || giver) new lib.Moved(stacks[holder], 'moved', { to: scope, from, fromStack: stacks[giver] });
  app.synth();
  return app.outdir;
}

async function deploy(outdir) {
  for (const name of ['core', 'other']) {
    const cwd = join(outdir, 'stacks', name);
    await succeed('terraform', ['init', '-plugin-dir=terraform.d/plugins'], { cwd });
    await succeed('terraform', ['apply', '-auto-approve'], { cwd });
  }
}

const machineIn = (home, stack) =>
  Object.entries(idsIn(home, stack))
    .flatMap(([address, id]) => (/resource|node|assignment/.test(address) ? id : []))
    .sort();

test('Moved renames a construct and hands it to another stack, with every OCID kept', async () => {
  const backend = await testBackend();
  const opctl = opctlIn(backend.home);
  const versions = [
    { holder: 'core', team: 'old' },
    { holder: 'core', team: 'new', from: 'old' },
    { holder: 'other', team: 'last', from: 'new', giver: 'core' },
  ];
  let before;
  let kept;
  for (const version of versions) {
    const outdir = synthesize(backend, version);
    if (before) expect(await opctl.json(['review', before, outdir])).toMatchObject({ verdict: 'same' });
    await deploy(outdir);
    kept ??= machineIn(backend.home, 'core');
    expect(machineIn(backend.home, version.holder)).toEqual(kept);
    expect((await opctl(['drift', outdir])).output).toMatch(/^No drift/);
    before = outdir;
  }
  expect([kept.length, machineIn(backend.home, 'core')]).toEqual([3, []]);
}, 480_000);

test('an app that has handed a machine over still deploys from nothing', async () => {
  const backend = await testBackend();
  await deploy(synthesize(backend, { holder: 'other', team: 'last', from: 'new', giver: 'core' }));
  expect(machineIn(backend.home, 'other')).toHaveLength(3);
});
