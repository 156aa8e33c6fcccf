import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, DataResource } from 'cdktf';
import { HomeStack } from '../../constructs/home-stack';
import { terraformLockOn } from '../../constructs/internal/terraform-lock';
import { StateStore } from '../../src/cli/stacks/state-store';
import { findSharedState } from '../../src/client/stacks/states';
import { stateFactsOf } from '../../src/model/stacks/state';
import { stateFile, until } from '../stacks/support';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { CLI, opctlIn, succeed } from '../support/process';
import { proxyTo } from '../support/proxy';

/** A backend, and a home from which groups are deployed to it. */
async function setUp(...flags) {
  const backend = await testBackend();
  const proxy = await proxyTo(backend);
  const home = scratch();
  const argumentsFor = (groups) => {
    const file = write(scratch(), 'fleet.yaml', `version: 1\ngroups: { ${groups.map((name) => `${name}: {}`)} }`);
    return ['deploy', file, '--auto-approve', '--config', proxy.config, ...flags];
  };

  /** Starts a deploy in a process group of its own. */
  function start(groups) {
    const env = { ...process.env, OPCTL_HOME: home };
    const child = spawn(process.execPath, [CLI, ...argumentsFor(groups)], { env, detached: true });
    const run = { pid: child.pid, output: '', exited: once(child, 'exit') };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.output += text));
    return run;
  }

  /** Starts a deploy and holds it once the backend has made its first group. */
  async function startHeld(groups) {
    const held = {};
    proxy.tamper = async ({ method, url }, reply) => {
      if (method === 'POST' && url.endsWith('/groups') && !held.resume) await new Promise((go) => (held.resume = go));
      return reply;
    };
    const run = start(groups);
    await until(() => held.resume);
    return Object.assign(run, held);
  }

  return {
    backend,
    home,
    start,
    startHeld,
    deploy: (groups) => opctlIn(home).ok(argumentsFor(groups)),
    file: join(home, 'state/access.tfstate'),
    runs: () => readdirSync(home).filter((name) => name.startsWith('run-')),
  };
}

const factsOf = (file) => stateFactsOf(readFileSync(file, 'utf8'));

test('a deploy that is killed with its Terraform leaves the state whole and no lock', async () => {
  const { deploy, startHeld, file, runs } = await setUp();
  await deploy(['a', 'b']);
  const before = factsOf(file);
  const run = await startHeld(['a', 'b', 'c']);
  process.kill(-run.pid, 'SIGKILL');
  await run.exited;
  expect(factsOf(file)).toMatchObject({ lineage: before.lineage, resourceCount: 2 });
  await deploy(['a']);
  expect([factsOf(file), runs()]).toMatchObject([{ lineage: before.lineage, resourceCount: 1 }, []]);

  // Earlier releases left this, and overwrote their backup on the next run.
  writeFileSync(file, '');
  expect(await deploy([])).toMatchObject({
    stderr: expect.stringMatching(/Restored it from .*spare, with 1 object/),
    stdout: expect.stringContaining('1 destroyed'),
  });
});

test.each([
  ['first', []],
  ['later', ['a']],
])('the Terraform of a %s deploy that was killed alone is waited for, and its state is kept', async (_, deployed) => {
  const { deploy, start, startHeld, file, runs } = await setUp();
  if (deployed.length > 0) await deploy(deployed);
  const killed = await startHeld(['a', 'b']);
  process.kill(killed.pid, 'SIGKILL');
  await killed.exited;
  const next = start(['a', 'b']);
  await until(() => next.output.includes('interrupted run is still working'));
  killed.resume();
  expect(await next.exited).toEqual([0, null]);
  expect(next.output).toMatch(/Recovered the state of access, with 2 objects[^]*No changes/);
  expect([factsOf(file).resourceCount, runs()]).toEqual([2, []]);
});

test('a second deploy from one home waits for the first', async () => {
  const { start, startHeld, file } = await setUp();
  const first = await startHeld(['a']);
  const second = start(['a', 'b']);
  await until(() => second.output.includes('another opctl is working on the stack access'));
  first.resume();
  expect([await first.exited, await second.exited].map(([status]) => status)).toEqual([0, 0]);
  expect(second.output).toContain('1 added, 0 changed, 0 destroyed');
  expect(factsOf(file).resourceCount).toBe(2);
});

test('the next deploy ends the lock that a killed one left on a shared state', async () => {
  const { backend, deploy, startHeld } = await setUp('--shared-state');
  const stateOf = () => findSharedState(backend.admin.client, { compartmentId: backend.tenancy, name: 'access' });
  const run = await startHeld(['a']);
  process.kill(-run.pid, 'SIGKILL');
  await run.exited;
  expect((await stateOf()).lock).toBeDefined();
  expect((await deploy(['b'])).stderr).toContain('Ended the lock');
  expect((await stateOf()).lock).toBeUndefined();
});

test('a plan against a given state stores nothing', async () => {
  const home = scratch();
  const file = write(home, 'state/shop.tfstate', '');
  const define = (app) => new DataResource(new HomeStack(app, 'shop', home), 'a').cdktfStack;
  const states = new StateStore(home, {}, { isReadOnly: false });
  const planAgainst = (state) => states.withStack('shop', 'hidden', define, (terraform) => terraform.plan(), { state });
  expect(await planAgainst(stateFile({ ids: ['a', 'b'] }))).toEqual([
    { address: 'terraform_data.b', actions: ['delete'] },
  ]);
  expect(await planAgainst('')).toEqual([{ address: 'terraform_data.a', actions: ['create'] }]);
  expect(readFileSync(file, 'utf8')).toBe('');
});

test('a file that Terraform itself is writing is left to it, until that is killed', async () => {
  const home = scratch();
  const outdir = scratch();
  const file = write(home, 'state/shop.tfstate', stateFile());
  const started = join(outdir, 'started');
  function synthesize() {
    const app = new App({ outdir, stackTraces: false });
    const slow = new DataResource(new HomeStack(app, 'shop', home), 'slow');
    slow.addOverride('provisioner', [{ 'local-exec': { command: `touch '${started}'; sleep 200` } }]);
    app.synth();
  }
  synthesize();
  const cwd = join(outdir, 'stacks/shop');
  await succeed('terraform', ['init'], { cwd });
  const terraform = spawn('terraform', ['apply', '-auto-approve'], { cwd, detached: true, stdio: 'ignore' });
  try {
    await until(() => existsSync(started));
    process.kill(terraform.pid, 'SIGSTOP');
    writeFileSync(file, '');
    synthesize();
    await expect(new StateStore(home, {}, { isReadOnly: true }).read('shop')).rejects.toThrow('Terraform has locked');
    expect(readFileSync(file, 'utf8')).toBe('');
  } finally {
    process.kill(-terraform.pid, 'SIGKILL');
  }
  await until(() => terraformLockOn(file) === 'none');
  const said = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  synthesize();
  said.mockRestore();
  expect(factsOf(file)).toMatchObject({ lineage: 'line-1', resourceCount: 1 });
});
