import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeCertificate, scratch, write } from '../support/files';
import { deskAt, endServicesAfterFile, has, openToSsh, processesIn } from '../support/hosts';
import { eventually } from '../support/eventually';
import { describeAsRoot, newNetwork } from '../support/machine';
import { CLI } from '../support/process';

describeAsRoot("the provisioners' command", () => {
  const home = scratch();
  const backend = { kind: 'backend', target: 'local' };
  let here, there, remote, agent;
  const host = (verb, order, env) =>
    here.run([process.execPath, CLI, 'host', verb], {
      env: { OPCTL_HOME: home, OPCTL_ORDER: JSON.stringify(order), ...env },
    });
  const refusal = (text) => ({ status: 1, stderr: expect.stringContaining(text) });
  const success = (text) => ({ status: 0, stdout: expect.stringContaining(text) });

  /** Runs `work` while a file of a machine is out of the way. */
  async function without(machine, file, work) {
    await machine.ok(['mv', file, '/root/aside']);
    return work().finally(() => machine.ok(['mv', '/root/aside', file]));
  }

  beforeAll(async () => {
    [here, there] = await newNetwork('here', 'there');
    endServicesAfterFile(here);
    remote = await openToSsh(there);
    expect(await host('install', backend)).toMatchObject(success('the backend now runs without systemd'));
    const file = write(
      home,
      'm.yaml',
      'version: 1\nresources: { billing: { type: LINUXHOST } }\nnodes: { n: { resource: billing, layer: host } }',
    );
    expect((await here.opctl(home, ['deploy', file, '--auto-approve'])).status).toBe(0);
    const { n } = await deskAt(here, home).nodes();
    agent = { kind: 'agent', target: 'local', nodeId: n.id, nodeName: 'n', settings: { uids: here.uids } };
  });

  test("fails with the doctor's findings, and leaves nothing", async () => {
    const result = await without(here, '/usr/bin/bwrap', () => host('install', agent));
    expect(result).toMatchObject(refusal('bwrap is missing. Fix: install bubblewrap'));
    expect([has(here, '/opt/opctl/agent-n'), has(here, '/var/lib/opctl-agent-n')]).toEqual([false, false]);
  });

  test('names what a host lacks', async () => {
    const check = (more) => host('check', { ...backend, target: { ...remote, ...more } });
    there.write('/opt/old', '#!/bin/sh\n[ "$1" = --version ] && echo v18.0.0\n', 0o755);
    expect(await check({ nodeBinary: '/opt/none' })).toMatchObject(
      refusal('there is no /opt/none there; install Node.js'),
    );
    expect(await check({ nodeBinary: '/opt/old' })).toMatchObject(
      refusal('/opt/old is v18.0.0; install Node.js 20.19'),
    );
    expect(await without(there, '/etc/sudoers.d/deploy', check)).toMatchObject(refusal('has no passwordless sudo'));
    expect(await host('check', { ...agent, target: remote })).toMatchObject(
      refusal('cannot reach a backend at http://127.0.0.1'),
    );
  });

  test('refuses to run as root a Node.js that others can replace', async () => {
    await there.sh(`install -D ${process.execPath} /home/deploy/bin/node`);
    const order = {
      ...agent,
      target: { ...remote, nodeBinary: '/home/deploy/bin/node' },
      settings: { endpoint: 'https://10.87.0.1' },
    };
    expect(await host('check', order)).toMatchObject(refusal('others can change /home/deploy;'));
  });

  test("never overwrites another backend's profiles", async () => {
    const before = readFileSync(join(home, 'config'), 'utf8');
    expect(await host('install', { ...backend, target: remote })).toMatchObject(
      refusal('already has a profile DEFAULT'),
    );
    expect([readFileSync(join(home, 'config'), 'utf8'), has(there, '/opt/opctl')]).toEqual([before, false]);
    expect(await host('install', backend, { OPCTL_HOME: scratch() })).toMatchObject(
      refusal('handed out its first profiles'),
    );
  });

  test('keeps the backend running when its new settings are bad', async () => {
    const [{ certFile, keyFile }, other] = [makeCertificate('10.87.0.9'), makeCertificate()];
    const install = (settings) => host('install', { ...backend, settings });
    expect(await install({ tls: { certFile, keyFile } })).toMatchObject(refusal('is not for 127.0.0.1'));
    expect(await install({ tls: { certFile, keyFile: other.keyFile } })).toMatchObject(
      refusal('not a certificate and its key'),
    );
    const { stderr } = await install({ notifications: { webhookAllow: 'everything' } });
    expect(stderr).toMatch(/--webhook-allow[^]*The previous one is running again/);
    expect(await host('install', backend)).toMatchObject(success('already runs'));
  });

  test("gives the backend the console's settings, with the secret in a file that others cannot read", async () => {
    const oidcClientSecretFile = write(scratch(), 'secret', 'hush-hush');
    const settings = { console: { oidcIssuer: 'https://127.0.0.1:1', oidcClientId: 'opctl', oidcClientSecretFile } };
    expect(await host('install', { ...backend, settings })).toMatchObject(success('now runs'));
    const ask = `fetch('http://127.0.0.1:8720/console/session/options', { headers: { 'opctl-session-token': '' } })`;
    const { stdout } = await here.run([process.execPath, '-e', `${ask}.then((it) => it.text()).then(console.log)`]);
    expect(JSON.parse(stdout).provider).toBe('127.0.0.1:1');
    const secret = '/opt/opctl/backend/releases/*/oidcClientSecretFile';
    const reading = (user) => here.run(['runuser', '-u', user, '--', 'sh', '-c', `cat ${secret}`]);
    expect([(await reading('opctl_backend')).stdout, (await reading('nobody')).stdout]).toEqual(['hush-hush', '']);
  });

  test('installs an agent locally, and removes it only when that can be confirmed', async () => {
    const agents = () => processesIn(here, /^\S*node \S+ agent --data/);
    expect(await host('install', agent)).toMatchObject(success('now runs'));
    const stranger = { ...agent, nodeId: `${agent.nodeId.slice(0, -4)}aaaa` };
    expect(await host('install', stranger)).toMatchObject(refusal('holds another node of this name'));

    expect(await host('remove', backend)).toMatchObject(success('its data stays in /var/lib/opctl-backend'));
    expect(await host('remove', agent)).toMatchObject(refusal('OPCTL_ABANDON_HOSTS=local'));
    expect(await host('remove', agent, { OPCTL_ABANDON_HOSTS: 'a,local' })).toMatchObject(success('is abandoned'));
    expect(agents()).toHaveLength(1);

    await host('install', backend);
    const desk = deskAt(here, home);
    const request = await desk.raise();
    await eventually(() => expect(here.accounts()).toHaveLength(1));
    expect(await host('remove', agent)).toMatchObject(success('nothing of its grants is left'));
    expect([agents(), here.accounts()]).toEqual([[], []]);
    await desk.json('node', 'remove', 'n');
    expect((await here.opctl(home, ['request', 'history', request])).stdout).toMatch(/is gone\n$/);
  });

  test('installs a node over the running agent of a removed one, as when the policy is deployed first', async () => {
    const desk = deskAt(here, home);
    async function register() {
      await desk.json('node', 'token', 'n', '--resource', 'billing', '--layer', 'host');
      return { ...agent, nodeId: (await desk.nodes()).n.id };
    }
    const old = await register();
    expect(await host('install', old)).toMatchObject(success('now runs'));
    await eventually(() => expect(here.accounts()).toHaveLength(1));
    await desk.json('node', 'remove', 'n');
    const successor = await register();
    expect((await host('check', successor)).status).toBe(0);
    expect(await host('install', successor)).toMatchObject(success('now runs'));
    expect(await host('remove', old)).toMatchObject(success('was not there'));
    expect((await desk.nodes()).n).toMatchObject({ id: successor.nodeId, connection: 'CONNECTED' });
  });
});
