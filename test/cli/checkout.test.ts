import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterFile, filesIn, ROOT, scratch } from '../support/files';
import { opctlIn, run, succeed } from '../support/process';

const home = scratch();
const env = { OPCTL_HOME: home, OPCTL_LISTEN: '127.0.0.1:0' };
const npm = (script, extra = {}) =>
  succeed('npm', ['run', '--silent', script], { cwd: ROOT, env: { ...env, ...extra } });
const listing = async () => (await succeed('node', ['examples/list-with-oracle-sdk.js'], { cwd: ROOT, env })).stdout;
const status = () => opctlIn(home).json(['backend', 'status']);
afterFile(() => npm('stop'));

let firstRun;
beforeAll(
  async () => (firstRun = await npm('start', { OPCTL_CONFIG: '/nowhere/config', OPCTL_PROFILE: 'production' })),
);

test("npm start deploys the example to a local backend, where Oracle's SDK lists it", async () => {
  expect(firstRun.stdout).toMatch(/119 added[^]*7 compartments, 40 resources, 3 controls, 40 assignments[^]*Try next/);
  const text = await listing();
  expect([/^\S/gm, /^ {2}control /gm, / is under /g].map((pattern) => text.match(pattern).length)).toEqual([7, 3, 40]);
});

test('the listing ends quietly when its reader has left', async () => {
  const pipeline = 'node examples/list-with-oracle-sdk.js | true';
  const { status: exit, stderr } = await run('bash', ['-o', 'pipefail', '-c', pipeline], { cwd: ROOT, env });
  expect([exit, stderr]).toEqual([0, '']);
});

test('the listing says why it cannot be written', async () => {
  const command = 'node examples/list-with-oracle-sdk.js >/dev/full';
  const { status: exit, stderr } = await run('bash', ['-c', command], { cwd: ROOT, env });
  expect([exit, stderr]).toEqual([1, expect.stringContaining('ENOSPC')]);
});

test('no private key is in the state or in what was synthesized', () => {
  const secret = readFileSync(filesIn(join(home, 'keys'))[0], 'utf8').split('\n')[5];
  const files = [...filesIn(join(home, 'state')), ...filesIn(join(home, 'cdktf.out')), join(home, 'deploy.log')];
  const leaks = (file) =>
    readFileSync(file, 'utf8').includes(secret) ||
    /BEGIN [A-Z ]*PRIVATE KEY-----(\\n|\n)MI/.test(readFileSync(file, 'utf8'));
  expect(files.length).toBeGreaterThan(4);
  expect(files.filter(leaks)).toEqual([]);
});

test('a second run changes nothing, and after npm stop it brings back the backend with its data', async () => {
  const [before, text] = [await status(), await listing()];
  expect((await npm('start')).stdout.match(/0 added, 0 changed, 0 destroyed/g)).toHaveLength(2);
  expect(await status()).toEqual(before);

  await npm('stop');
  await expect(fetch(before.url)).rejects.toThrow();
  expect((await npm('start')).stdout).toMatch(/access +No changes/);
  expect(await listing()).toBe(text);
  expect((await opctlIn(home)(['plan', join(ROOT, 'examples/fleet.yaml')])).status).toBe(0);
});

test('npm start says why the backend cannot start', async () => {
  const taken = { OPCTL_HOME: scratch(), OPCTL_LISTEN: new URL((await status()).url).host };
  const { status: exit, stderr } = await run('npm', ['start'], { cwd: ROOT, env: taken });
  expect([exit, stderr.replace(/\s+/g, ' ')]).toEqual([1, expect.stringContaining('it is in use')]);
});

test('the TypeScript example deploys with plain cdktf deploy', async () => {
  const cwd = join(ROOT, 'examples/typescript');
  afterFile(() => ['cdktf.out', 'dist'].forEach((name) => rmSync(join(cwd, name), { recursive: true, force: true })));
  rmSync(join(cwd, 'cdktf.out'), { recursive: true, force: true });
  await succeed('npx', ['--no', '--', 'cdktf', 'deploy', '--auto-approve'], { cwd, env });
  expect(await listing()).toContain('rack-2 is under two-approvers');
  expect(await opctlIn(home).json(['rollout', 'list'])).toEqual([]);
});

test('the HCL example applies with plain terraform', async () => {
  const cwd = scratch();
  cpSync(join(ROOT, 'examples/hcl/main.tf'), join(cwd, 'main.tf'));
  await opctlIn(home).ok(['provider', 'install', 'terraform.d/plugins'], { cwd });
  for (const command of ['init', 'apply -auto-approve'])
    await succeed('terraform', command.split(' '), { cwd, env: { OPCTL_CONFIG: join(home, 'config') } });
  expect(await listing()).toContain('billing-2 is under billing');
});
