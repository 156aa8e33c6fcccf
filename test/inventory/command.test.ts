import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, write } from '../support/files';
import { opctlIn } from '../support/process';

const CSV = 'name,compartment,env\ndb-1,prod,live\n';

function desk() {
  const cwd = scratch();
  write(cwd, 'm.csv', CSV);
  return { cwd, opctl: opctlIn(scratch(), { cwd }), read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

test('it writes a manifest that passes the check, and replaces it only when asked', async () => {
  const { opctl, read } = desk();
  const words = ['import', '--inventory', 'm.csv'];
  expect(await opctl.json(words)).toMatchObject({
    written: ['resources.yaml'],
    resources: ['db-1'],
    unusedColumns: ['env'],
  });
  await opctl.ok(['check', 'resources.yaml']);
  expect(await opctl([...words, '--tag', 'env'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('exists already'),
  });
  expect(read('resources.yaml')).not.toContain('live');
  await opctl.ok([...words, '--tag', 'env', '--force']);
  expect(read('resources.yaml')).toContain('env: live');
  expect((await opctl([...words, '--force', 'm.csv'])).stderr).toContain('is the inventory');
  expect((await opctl(['import', '--force'])).stderr).toContain('--force goes with --inventory');
});

test('it writes nothing for an inventory with an error', async () => {
  const { cwd, opctl } = desk();
  write(cwd, 'm.csv', `${CSV}db-1,prod,live\n`);
  expect(await opctl(['import', '--inventory', 'm.csv'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^m.csv:3:/),
  });
  expect(existsSync(join(cwd, 'resources.yaml'))).toBe(false);
});

test("in a folder of manifests it uses the others' compartments", async () => {
  const { cwd, opctl } = desk();
  const compartments = async (...more) =>
    (await opctl.json(['import', '--inventory', 'm.csv', '--force', ...more])).compartments;
  write(cwd, 'core.yaml', 'version: 1\ncompartments: { prod: {} }\n');
  expect(await compartments('--no-folder')).toEqual(['prod']);
  expect(await compartments()).toEqual([]);
  await opctl.ok(['check', '.']);
  write(cwd, 'compose.yaml', 'services: {}');
  expect(await compartments()).toEqual(['prod']);
  expect(await compartments('--folder', '.')).toEqual([]);
});
