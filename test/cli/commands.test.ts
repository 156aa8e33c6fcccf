import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { Client } from '../../src/client/client';
import { ConfigFile } from '../../src/client/config-file';
import { loadProfile } from '../../src/client/profile';
import { findTerraform } from '../../src/cli/terraform-binary';
import { filesIn, FLEET, makeCertificate, modeOf, scratch, write } from '../support/files';
import { opctlIn, serve } from '../support/process';
import { connect } from '../support/sdk';

const groupNames = async (config, profile) => {
  const client = new Client(loadProfile({ config, profile }));
  return (await client.list('/20160918/groups', { compartmentId: client.profile.tenancy })).map(({ name }) => name);
};

describe('serve', () => {
  test('keeps every acknowledged write through kill -9, and every profile current', async () => {
    const home = scratch();
    const config = join(home, 'config');
    const first = await serve(home);
    expect(first.line).toMatch(/^listening on http:\/\/127\.0\.0\.1:[1-9]\d*\n$/);
    const admin = connect(config);
    const acknowledged = [];
    const writers = Array.from({ length: 8 }, async () => {
      while (acknowledged.length < 60) acknowledged.push((await admin.group()).name);
    });
    await Promise.race(writers);
    await Promise.allSettled([first.stop('SIGKILL'), ...writers]);

    const second = await serve(home);
    expect(await groupNames(config)).toEqual(expect.arrayContaining(acknowledged));
    expect(ConfigFile.read(config).profile('VENDOR').endpoint).toBe(second.url);
    expect(filesIn(home).filter((file) => !file.endsWith('.gitignore') && modeOf(file) !== 0o600)).toEqual([]);
    expect(await second.stop('SIGTERM')).toBe(0);
  });

  test('needs TLS off loopback, and serves it to a client that trusts the CA', async () => {
    const home = scratch();
    const config = join(home, 'config');
    expect(await opctlIn(home)(['serve', '--listen', '0.0.0.0:0'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs TLS'),
    });
    const { certFile, keyFile } = makeCertificate();
    await serve(home, '--tls-cert', certFile, '--tls-key', keyFile);
    await expect(groupNames(config)).rejects.toThrow(/self-signed certificate/);
    ConfigFile.edit(config, (file) => file.set('DEFAULT', { ca_file: certFile }));
    expect(await groupNames(config)).toEqual(['Administrators']);
  });

  test('says when its port is taken, and never overwrites the profile of another backend', async () => {
    const home = scratch();
    const { url } = await serve(home);
    expect((await opctlIn(scratch())(['serve', '--listen', new URL(url).host])).stderr).toMatch(
      /cannot listen on .*: it is in use/,
    );
    const before = readFileSync(join(home, 'config'), 'utf8');
    expect((await opctlIn(home)(['serve', '--database', join(scratch(), 'other.db')])).stderr).toContain(
      'already has a profile DEFAULT',
    );
    expect(readFileSync(join(home, 'config'), 'utf8')).toBe(before);
    expect((await opctlIn(home).json(['backend', 'stop'])).isRunning).toBe(true);
  });
});

test('user key adds working profiles, also when several run at once', async () => {
  const home = scratch();
  const [config, opctl] = [join(home, 'config'), opctlIn(home)];
  await serve(home);
  const admin = connect(config);
  await admin.policy(['allow any-user to inspect groups in tenancy']);
  const users = [
    await admin.newUser({ name: 'ana' }),
    await admin.newUser({ name: 'bo' }),
    await admin.newUser({ name: 'cy' }),
  ];
  const keys = await Promise.all(['ana', 'bo', users[2].id].map((name) => opctl.json(['user', 'key', name])));
  expect(keys.map(({ userId }) => userId)).toEqual(users.map(({ id }) => id));
  for (const { name } of users) expect(await groupNames(config, name)).toEqual(['Administrators']);
  expect(filesIn(join(home, 'keys')).map(modeOf)).toEqual(Array(5).fill(0o600));

  await admin.newUser({ name: 'VENDOR' });
  expect((await opctl(['user', 'key', 'VENDOR'])).stderr).toContain('for someone else');
  expect((await opctl(['user', 'key', 'anna'])).stderr).toBe('error: there is no user "anna"; did you mean "ana"?\n');
  expect((await opctl(['user', 'key', 'bo'], { env: { OPCTL_PROFILE: 'ana' } })).stderr).toContain(
    '404 NotAuthorizedOrNotFound',
  );
});

test('check prints a summary or every error, as text or JSON', async () => {
  const opctl = opctlIn(scratch());
  expect((await opctl.ok(['check', FLEET])).stdout).toContain(
    '7 compartments, 40 resources, 3 controls, 40 assignments',
  );
  const file = write(scratch(), 'bad.yaml', 'version: 2\nuser: {}\n');
  const { status, stdout, stderr } = await opctl(['--format', 'json', 'check', file]);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    {
      valid: false,
      errors: [
        { file, line: 1, column: 10 },
        { line: 2, column: 1 },
      ],
    },
  ]);
  expect(stderr).toContain(`${file}:2:1: unknown key "user"; did you mean "users"?`);
  expect(await opctl(['check', 'nowhere.yaml'])).toMatchObject({
    status: 1,
    stderr: 'error: cannot read nowhere.yaml: there is no such file\n',
  });
});

test('init overwrites nothing, and writes a manifest without findings', async () => {
  const cwd = scratch();
  const opctl = opctlIn(scratch(), { cwd });
  await opctl.ok(['init', '--branch', 'trunk']);
  expect(parse(readFileSync(join(cwd, '.github/workflows/opctl.yml'), 'utf8')).on.push.branches).toEqual(['trunk']);
  expect(await opctl.json(['check', 'fleet.yaml'])).toMatchObject({ valid: true, warnings: [] });
  const mine = write(cwd, 'fleet.yaml', 'mine');
  expect((await opctl.json(['init'])).written).toEqual([]);
  expect(readFileSync(mine, 'utf8')).toBe('mine');
});

test('tofu stands in for terraform, and with neither one line says what to install', async () => {
  const [PATH, home] = [scratch(), scratch()];
  symlinkSync(findTerraform(), join(PATH, 'tofu'));
  symlinkSync(process.execPath, join(PATH, 'node'));
  await serve(home);
  expect((await opctlIn(home)(['plan', FLEET], { env: { PATH } })).status).toBe(2);
  rmSync(join(PATH, 'tofu'));
  expect(await opctlIn(home)(['plan', FLEET], { env: { PATH } })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: install Terraform [^\n]+\n$/),
  });
});
