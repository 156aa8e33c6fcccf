import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { Client } from '../../src/client/client';
import { loadProfile } from '../../src/client/profile';
import { STACK_HEADER } from '../../src/model/rollouts';
import { review } from '../../src/review/review';
import { readPlan } from '../../src/review/sources/plan';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { opctlIn, succeed } from '../support/process';
import { twoStacks } from './apps';
import { NOW } from './support';

describe('stacks that refer to each other', () => {
  let backend, outdir;
  const terraform = (stack, ...words) => succeed('terraform', words, { cwd: join(outdir, 'stacks', stack) });

  beforeAll(async () => {
    backend = await testBackend();
    outdir = twoStacks({ home: backend.home, configFile: backend.config });
    for (const stack of ['core', 'team']) {
      await terraform(stack, 'init', '-plugin-dir=terraform.d/plugins');
      await terraform(stack, 'apply', '-auto-approve');
    }
  });

  test('have no drift after a deploy, as one folder or as two', async () => {
    for (const sources of [[outdir], ['core', 'team'].map((stack) => join(outdir, 'stacks', stack))])
      expect(await opctlIn(backend.home).json(['drift', ...sources])).toMatchObject({ hasDrift: false });
  });

  test('a plan that replaces a machine is wider, and with a move it is the same', async () => {
    const file = join(outdir, 'stacks/team/cdk.tf.json');
    const original = readFileSync(file, 'utf8');
    async function planned(config, ...options) {
      writeFileSync(file, JSON.stringify(config));
      await terraform('team', 'plan', '-out=saved', ...options);
      const { before, after } = readPlan(JSON.parse((await terraform('team', 'show', '-json', 'saved')).stdout));
      return review(before, after, NOW).changes;
    }
    const renamed = JSON.parse(original.replaceAll('opctl_resource.db', 'opctl_resource.main'));
    renamed.resource.opctl_resource = { main: renamed.resource.opctl_resource.db };
    const replacement = (example) =>
      expect.objectContaining({ kind: 'replacement', example: expect.stringMatching(example) });
    expect(await planned(renamed)).toContainEqual(replacement(/"moved" from opctl_resource.db to opctl_resource.main/));
    expect(await planned({ ...renamed, moved: [{ from: 'opctl_resource.db', to: 'opctl_resource.main' }] })).toEqual(
      [],
    );
    expect(await planned(JSON.parse(original), '-replace=opctl_resource.db')).toContainEqual(replacement(/-replace/));
  });

  test('drift while a deploy is unfinished', async () => {
    const client = new Client(loadProfile({ config: backend.config }));
    const body = { name: 'half', description: '', compartmentId: backend.tenancy };
    await client.request({ method: 'POST', path: '/20160918/groups', body, headers: { [STACK_HEADER]: 'team' } });
    for (const format of ['text', 'markdown', 'sarif']) {
      expect(
        await opctlIn(backend.home)(['drift', outdir, '--ignore', 'group:half', '--format', format]),
      ).toMatchObject({
        status: 2,
        stdout: expect.stringMatching(/the deploy of the stack team, which opctl-admin began at .*, has not finished/),
      });
    }
  });
});

test('manifests that are each deployed as a stack of their own have no drift together', async () => {
  const { home, admin } = await testBackend();
  const [opctl, folder] = [opctlIn(home), scratch()];
  const outer = await admin.group();
  const files = [];
  // The first two stacks write the very same statement.
  for (const [name, group] of [
    ['a', 'outer'],
    ['b', 'outer'],
    ['c', 'own'],
  ]) {
    const manifest = {
      version: 1,
      groups: group === 'own' ? { own: {} } : { outer: { id: outer.id } },
      resources: { [name]: { type: 'LINUXHOST' } },
      controls: { [name]: { resourceType: 'LINUXHOST', approverGroups: [group] } },
      assignments: { all: { control: name, resources: [name] } },
    };
    files.push(write(folder, `${name}.yaml`, stringify(manifest)));
    await opctl.ok(['deploy', files.at(-1), '--stack', `team-${name}`, '--auto-approve']);
  }
  expect(await opctl.json(['drift', ...files])).toMatchObject({ hasDrift: false });
  const { objects } = JSON.parse((await opctl(['drift', ...files.slice(1), '--format', 'json'])).stdout);
  expect(objects.filter(({ kind }) => kind === 'policy')).toMatchObject([{ state: 'undeclared' }]);
});
