import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { afterFile, ROOT, scratch, write } from '../support/files';
import { run, succeed } from '../support/process';
import { MACHINE_CERTIFICATES } from '../support/setup';

const project = scratch();
const options = { cwd: project, env: { OPCTL_LISTEN: '127.0.0.1:0' } };
const installed = (...path) => join(project, 'node_modules', ...path);
const opctl = async (...words) => (await succeed(installed('.bin', 'opctl'), words, options)).stdout;
const npm = (cwd, ...words) => succeed('npm', words, { cwd, env: MACHINE_CERTIFICATES });

/** `prepack` would rebuild dist under the other tests, so it is only brought up to date. */
async function tarball() {
  await succeed(process.execPath, ['scripts/setup.js', '--types'], { cwd: ROOT });
  const folder = scratch();
  await npm(ROOT, 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

async function gitUrl() {
  const { stdout: commit } = await succeed('git', ['rev-parse', 'HEAD'], { cwd: ROOT });
  return `git+file://${ROOT}#${commit.trim()}`;
}

let deployed;
beforeAll(async () => {
  const source = await (process.env.OPCTL_TEST_PACKAGE === 'git' ? gitUrl() : tarball());
  // The prefix keeps npm from finding a project in a folder above.
  await npm(project, 'install', source, '--prefix', project, '--prefer-offline', '--no-audit', '--no-fund');
  await opctl('init');
  afterFile(() => opctl('backend', 'stop'));
  deployed = await opctl('deploy', '--auto-approve');
}, 600_000);

test('the lock file of the checkout names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved"/);
});

test("installing runs no package's script, and brings neither cdktf-cli nor Oracle's SDKs", () => {
  const packages = Object.entries(JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8')).packages);
  const names = packages.map(([path]) => basename(path));
  expect(names).toEqual(expect.arrayContaining(['cdktf-opctl', 'cdktf', 'libsql']));
  expect(names.filter((name) => /^(cdktf-cli$|cli-core$|oci-)/.test(name))).toEqual([]);
  const compiles = ([path, { hasInstallScript }]) => hasInstallScript || existsSync(join(project, path, 'binding.gyp'));
  expect(packages.filter(compiles)).toEqual([]);
});

test('init and deploy start a backend and apply the starter manifest, which the shipped schema accepts', async () => {
  expect(deployed).toMatch(/Deployed fleet.yaml: .*1 resource/);
  expect(await opctl('access', 'approvers', 'db-1')).toMatch(/2 approvals from\n +first-approver/);
  const manifest = readFileSync(join(project, 'fleet.yaml'), 'utf8');
  const schema = JSON.parse(readFileSync(join(project, /\$schema=(.*)/.exec(manifest)[1]), 'utf8'));
  expect(new Ajv({ strict: false }).validate(schema, parse(manifest))).toBe(true);
  expect(existsSync(installed('cdktf-opctl', 'schema', 'openapi.json'))).toBe(true);
});

test('the backend serves the console and its script', async () => {
  const link = /http:\S+/.exec(await opctl('console'))[0];
  const page = await (await fetch(link)).text();
  const script = await fetch(new URL(/<script defer src="(.*?)"/.exec(page)[1], link));
  expect([script.status, (await script.text()).length > 10_000]).toEqual([200, true]);
});

test('the backend runs a job, with the provider and the reader of HCL', async () => {
  await opctl('stack', 'create', 'more', write(project, 'more.yaml', 'version: 1\ngroups: { more: {} }\n'));
  expect(await opctl('stack', 'apply', 'more', '--auto-approve')).toMatch(/1 added/);
});

test("the agent's bundle runs far from any node_modules, and enrols", async () => {
  const folder = scratch();
  copyFileSync(installed('cdktf-opctl', 'dist', 'agent.js'), join(folder, 'agent.js'));
  const input = await opctl('node', 'token', 'first', '--resource', 'db-1', '--layer', 'host');
  const [, endpoint] = /^endpoint=(.*)/m.exec(readFileSync(join(project, '.opctl', 'config'), 'utf8'));
  const words = ['agent.js', 'agent', 'enroll', '--endpoint', endpoint, '--data', 'data'];
  await succeed(process.execPath, words, { cwd: folder, input });
  expect(JSON.parse(readFileSync(join(folder, 'data', 'node.json'), 'utf8'))).toMatchObject({ resourceName: 'db-1' });
});

test('a strict TypeScript project has the types, with and without skipLibCheck, and synthesizes', async () => {
  copyFileSync(installed('cdktf-opctl', 'examples', 'typescript', 'main.ts'), join(project, 'main.ts'));
  const mistyped = [
    "import { type Manifest, type OperatorControlProps } from 'cdktf-opctl';",
    '// @ts-expect-error',
    "export const props: OperatorControlProps = { resourceType: 'TOASTER' };",
    '// @ts-expect-error',
    'export const controls: Manifest["controls"] = 1;',
  ];
  write(project, 'mistyped.mts', mistyped.join('\n'));
  const words = [
    require.resolve('typescript/lib/tsc.js'),
    '--strict',
    '--module',
    'node16',
    '--lib',
    'es2022',
    'main.ts',
    'mistyped.mts',
  ];
  for (const flags of [['--skipLibCheck', '--noEmit'], []])
    expect(await run(process.execPath, [...words, ...flags], options)).toMatchObject({ status: 0, output: '' });
  await succeed(process.execPath, ['main.js'], options);
  const { resource } = JSON.parse(
    readFileSync(join(project, 'cdktf.out', 'stacks', 'payments', 'cdk.tf.json'), 'utf8'),
  );
  expect(Object.keys(resource.opctl_operator_control_assignment)).toHaveLength(2);
});
