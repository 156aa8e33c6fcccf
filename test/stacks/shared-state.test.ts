import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, HttpBackend } from 'cdktf';
import { AccessStack, Group, SharedState } from '../../constructs';
import { httpBackendSettings } from '../../src/client/stacks/http-backend';
import { findSharedState, uploadState } from '../../src/client/stacks/states';
import { ConfigFile } from '../../src/client/config-file';
import { moveState } from '../../src/cli/stacks/move-state';
import { StateStore } from '../../src/cli/stacks/state-store';
import { testBackend } from '../support/backend';
import { makeCertificate, modeOf, ROOT, scratch, write } from '../support/files';
import { opctlIn, run, succeed } from '../support/process';
import { proxyTo } from '../support/proxy';
import { stateFile } from './support';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const placeOf = (name) => ({ compartmentId: backend.tenancy, name });
const stateOf = (name) => findSharedState(admin.client, placeOf(name));
const stateFilesIn = (home) => readdirSync(join(home, 'state')).filter((name) => !name.endsWith('.lock'));

function synthesize(define, { outdir = scratch(), home = scratch(), configFile = backend.config } = {}) {
  const app = new App({ outdir, stackTraces: false });
  define((id) => new AccessStack(app, id, { home, configFile }));
  app.synth();
  return (id) => join(outdir, 'stacks', id);
}

test('cdktf deploy needs only a profile, over TLS too, and no secret is in cdk.tf.json', async () => {
  const { cert, key, certFile } = makeCertificate();
  const secure = await testBackend({ tls: { cert, key } });
  ConfigFile.edit(secure.config, (config) => config.set('DEFAULT', { ca_file: certFile }));
  const cwd = scratch();
  write(
    cwd,
    'cdktf.json',
    JSON.stringify({ language: 'typescript', app: 'node main.js', projectId: 'test', sendCrashReports: 'false' }),
  );
  write(
    cwd,
    'main.js',
    `const { App } = require('cdktf');
     const { AccessStack, Group, SharedState } = require(${JSON.stringify(ROOT)});
     const app = new App();
     const stack = new AccessStack(app, 'shop');
     new SharedState(stack);
     new Group(stack, 'team');
     app.synth();`,
  );
  const env = { OPCTL_CONFIG: secure.config, NODE_PATH: join(ROOT, 'node_modules') };
  const cdktf = join(ROOT, 'node_modules/.bin/cdktf');
  expect((await succeed(cdktf, ['deploy', '--auto-approve', '--no-color'], { cwd, env })).output).toMatch(/1 added/);
  const folder = join(cwd, 'cdktf.out/stacks/shop');
  expect(JSON.parse(readFileSync(join(folder, 'cdk.tf.json'))).terraform.backend).toEqual({
    http: { address: expect.stringMatching(/^https:.*\/shop$/) },
  });
  expect([modeOf(join(folder, 'state.ticket_override.tf.json')), existsSync(join(cwd, '.opctl'))]).toEqual([
    0o600,
    false,
  ]);

  // The next synthesis has another ticket, which Terraform would take for a change of backend.
  await succeed('node', ['main.js'], { cwd, env });
  await succeed('terraform', ['init', '-input=false'], { cwd: folder });
  expect((await succeed('terraform', ['state', 'list'], { cwd: folder })).stdout).toBe('opctl_group.team\n');
});

test('a stack reads the shared state of one that it refers to, and cannot start while another run holds its own', async () => {
  const folderOf = synthesize((stack) => {
    const [first, second] = [stack('first'), stack('second')];
    for (const each of [first, second]) new SharedState(each);
    new Group(second, 'follower', { description: new Group(first, 'leader').id });
  });
  const [output] = Object.keys(JSON.parse(readFileSync(join(folderOf('first'), 'cdk.tf.json'))).output);
  await uploadState(
    admin.client,
    placeOf('first'),
    Buffer.from(stateFile({ outputs: { [output]: { value: 'from-first', type: 'string' } } })),
  );
  const terraform = (...words) =>
    run('terraform', [...words, '-no-color', '-input=false'], { cwd: folderOf('second') });
  await terraform('init');
  expect((await terraform('plan')).output).toMatch(/description += "from-first"/);
  expect(readFileSync(join(folderOf('second'), 'cdk.tf.json'), 'utf8')).not.toMatch(/password/);

  const { lock_address, username, password } = httpBackendSettings(admin.client.profile, placeOf('second'), 'write');
  await fetch(lock_address, {
    method: 'POST',
    body: '{"ID":"other-run"}',
    headers: { authorization: `Basic ${btoa(`${username}:${password}`)}` },
  });
  expect(await terraform('apply', '-auto-approve')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/already locked:\s+ID=other-run/),
  });
  await opctlIn(backend.home).ok(['state', 'unlock', 'second', '--auto-approve']);
  expect((await stateOf('second')).lock).toBeUndefined();
});

test('synthesis works without a profile, refuses to leave a local state behind, and leaves no ticket for another backend', () => {
  const shared = (stack) => new SharedState(stack('shop'));
  const tickets = (folderOf) => readdirSync(folderOf('shop')).filter((name) => name.includes('ticket'));
  expect(tickets(synthesize(shared, { configFile: join(scratch(), 'none') }))).toEqual([]);
  const [home, outdir] = [scratch(), scratch()];
  write(home, 'state/shop.tfstate', stateFile());
  expect(() => synthesize(shared, { home })).toThrow('first run "opctl state move shop"');
  expect(tickets(synthesize(shared, { outdir }))).toHaveLength(1);
  expect(
    tickets(synthesize((stack) => new HttpBackend(stack('shop'), { address: 'http://127.0.0.1:1' }), { outdir })),
  ).toEqual([]);
});

test('a local state is not moved over an unrelated or a diverged one', async () => {
  const home = scratch();
  await uploadState(admin.client, placeOf('taken'), Buffer.from(stateFile()));
  for (const [local, message] of [
    [{ lineage: 'mine' }, /are unrelated/],
    [{ ids: ['b'] }, /at serial 1/],
  ]) {
    const file = write(home, 'state/taken.tfstate', stateFile(local));
    await expect(moveState(admin.client, home, 'taken', placeOf('taken'))).rejects.toThrow(message);
    expect([stateFilesIn(home), readFileSync(file, 'utf8')]).toEqual([['taken.tfstate'], stateFile(local)]);
  }
});

test('opctl deploy moves its state to the backend, and two runners at once corrupt nothing', async () => {
  const env = { OPCTL_CONFIG: backend.config };
  const manifest = (...groups) =>
    write(scratch(), 'fleet.yaml', `version: 1\ngroups: { ${groups.map((name) => `${name}: {}`)} }`);
  const home = scratch();
  await opctlIn(home).ok(['deploy', manifest('base'), '--auto-approve'], { env });
  const before = join(scratch(), 'before');
  copyFileSync(join(home, 'state/access.tfstate'), before);
  expect(await opctlIn(home).json(['deploy', manifest('base'), '--shared-state'], { env })).toMatchObject({ add: 0 });
  const [note, backup] = stateFilesIn(home).sort();
  expect([note, readFileSync(join(home, 'state', backup))]).toEqual(['access.shared', readFileSync(before)]);

  const runner = (group) =>
    opctlIn(scratch())(['deploy', manifest('base', group), '--auto-approve'], {
      env: { ...env, OPCTL_STATE: 'shared' },
    });
  const results = await Promise.all([runner('left'), runner('right')]);
  for (const { status, output } of results) expect(output).toMatch(status === 0 ? /Deployed/ : /Saved plan is stale/);
  const groups = (await admin.client.list('/20160918/groups', { compartmentId: backend.tenancy })).map(
    ({ name }) => name,
  );
  expect(groups.filter((name) => ['left', 'right'].includes(name))).toHaveLength(1);
  expect(await stateOf('access')).toMatchObject({ latest: { resourceCount: 2 } });
  // The first machine follows its note, without the flag.
  expect(await opctlIn(home).json(['destroy', manifest('base'), '--auto-approve'], { env })).toMatchObject({
    destroy: 2,
  });
});

test('an edit of a shared state starts over if another writer comes between', async () => {
  const place = placeOf('edited');
  await uploadState(admin.client, place, Buffer.from(stateFile()));
  const proxy = await proxyTo(backend);
  proxy.tamper = async ({ url }, reply) => {
    if (url.endsWith('/latest') && JSON.parse(reply.text).serial === 1)
      await uploadState(admin.client, place, Buffer.from(stateFile({ serial: 2, ids: ['a', 'b'] })));
    return reply;
  };
  const states = new StateStore(scratch(), { config: proxy.config, sharedState: true }, { isReadOnly: false });
  const said = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  await states.edit('edited', (text) => text.replaceAll('"a"', '"z"'));
  said.mockRestore();
  expect(await states.read('edited')).toBe(stateFile({ serial: 3, ids: ['z', 'b'] }));
});

test("a key with rights only in its team's compartment deploys with its own state, once that is delegated", async () => {
  const compartment = await admin.compartment();
  const { client, user, fingerprint } = await admin.member(
    `use terraform-states in compartment ${compartment.name}`,
    `manage linux-hosts in compartment ${compartment.name}`,
  );
  const folder = scratch();
  const config = write(folder, 'config', readFileSync(backend.config, 'utf8'));
  const keyFile = write(folder, 'team.pem', client.profile.privateKey.export({ type: 'pkcs8', format: 'pem' }));
  chmodSync(keyFile, 0o600);
  ConfigFile.edit(config, (file) => file.set('DEFAULT', { user, fingerprint, key_file: keyFile }));
  function deploy(stack, ...names) {
    const resources = Object.fromEntries(names.map((name) => [name, { type: 'LINUXHOST', compartment: 'team' }]));
    const file = write(
      scratch(),
      'team.json',
      JSON.stringify({ version: 1, compartments: { team: { id: compartment.id } }, resources }),
    );
    return ['deploy', file, '--stack', stack, '--auto-approve'];
  }
  const asTeam = (words) => opctlIn(scratch())([...words, '--shared-state', '--config', config]);
  const asAdmin = (words) => opctlIn(backend.home).json(words);

  await asAdmin(deploy('payments', 'db-1'));
  expect(await asTeam(deploy('payments', 'db-1'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('opctl state delegate payments --to COMPARTMENT'),
  });
  await asAdmin(['state', 'delegate', 'payments', '--to', compartment.name]);
  expect(await asTeam(deploy('payments', 'db-1', 'db-2'))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 added, 0 changed, 0 destroyed'),
  });
  expect(await asAdmin(deploy('payments', 'db-1', 'db-2'))).toMatchObject({ add: 0, destroy: 0 });
  expect(await asTeam(deploy('access'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('may not use the state'),
  });
});
