import { appendFileSync, cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { makeCertificate, ROOT, scratch, write } from '../support/files';
import { deskAt, filesWithSecrets, has, openToSsh, pretendSystemd, processesIn } from '../support/hosts';
import { describeAsRoot, newNetwork } from '../support/machine';
import { newSshKey } from '../support/requests';

const UNITS = { backend: 'opctl-backend.service', agent: 'opctl-agent-billing-1.service' };

describeAsRoot('the example manifest, with opctl, on hosts with a stand-in for systemd', () => {
  // A copy of the package, so that its bundles can change.
  const [home, copy] = [scratch(), scratch()];
  const manifest = parse(readFileSync(join(ROOT, 'examples/hosts.yaml'), 'utf8'));
  const entry = manifest.nodes['billing-1'];
  const agents = () => processesIn(node, /agent\.js agent --data/);
  const identity = () =>
    ['node.json', 'ssh_host_ed25519_key'].map((name) => node.read(`/var/lib/opctl-agent-billing-1/${name}`));
  let laptop, server, node, desk, request;

  async function opctl(words, status = 0) {
    const file = write(copy, 'hosts.yaml', stringify(manifest));
    const approval = words === 'plan' ? [] : ['--auto-approve'];
    const command = [process.execPath, join(copy, 'dist/cli.js'), ...words.split(' '), file, ...approval];
    const result = await laptop.run(command, { env: { OPCTL_HOME: home } });
    if (result.status !== status) throw new Error(`it exited with ${result.status}:\n${result.output.slice(-5000)}`);
    return result.output.replace(/\s+/g, ' ');
  }

  beforeAll(async () => {
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    [laptop, server, node] = await newNetwork('laptop', 'server', 'billing-1');
    [server, node].forEach(pretendSystemd);
    manifest.backend.install = await openToSsh(server);
    Object.assign(entry, { install: await openToSsh(node), agent: { uids: node.uids } });
    desk = deskAt(laptop, home);

    const awkward = `a 'b' "c" $HOME \${d} %h %{e} \`f\``;
    entry.install.identityFile = write(copy, awkward, readFileSync(entry.install.identityFile));
    await laptop.ok(['chmod', '600', entry.install.identityFile]);
    entry.install.nodeBinary = `/opt/${awkward}`;
    await node.ok([
      'sh',
      '-c',
      'ln -s "$(PATH=/usr/local/bin:/usr/bin command -v node)" "$0"',
      entry.install.nodeBinary,
    ]);
  });

  test('a host with another key is refused before logging in', async () => {
    const { install } = manifest.backend;
    manifest.backend.install = { ...install, hostKey: newSshKey().publicKey };
    const output = await opctl('deploy', 1).finally(() => (manifest.backend.install = install));
    expect(output).toMatch(
      /10\.87\.0\.2: it presented a key that is not its hostKey \(SHA256:\S+\), so nothing was sent/,
    );
    expect(server.sshdLog).not.toContain('Accepted');
    expect([has(server, '/opt/opctl'), existsSync(join(home, 'config'))]).toEqual([false, false]);
  });

  test('it installs both as units, after which there is nothing to plan', async () => {
    expect(await opctl('deploy')).toContain('the agent of billing-1 now runs under systemd');
    expect(await desk.nodes()).toMatchObject({
      'billing-1': { connection: 'CONNECTED' },
      'billing-2': { connection: 'UNENROLLED' },
    });
    request = await desk.raise();
    for (const [machine, unit] of [
      [server, UNITS.backend],
      [node, UNITS.agent],
    ]) {
      expect(machine.read('/run/systemctl.calls')).toContain(`daemon-reload\nenable ${unit}\nstart ${unit}\n`);
      if (has(machine, '/usr/bin/systemd-analyze'))
        expect((await machine.ok(['systemd-analyze', 'verify', `/etc/systemd/system/${unit}`])).output).not.toContain(
          'opctl',
        );
    }
    expect(await opctl('plan')).toContain('The backend matches');
  });

  test('new bundles and settings upgrade in place', async () => {
    const before = identity();
    for (const name of ['agent.js', 'backend.js']) appendFileSync(join(copy, 'dist', name), '\n// next release\n');
    entry.agent.listen = '0.0.0.0:2200';
    await opctl('deploy');
    for (const machine of [server, node])
      expect(await machine.sh('tail -qn1 /opt/opctl/*/releases/*/[ab]*.js')).toBe('// next release\n');
    expect(identity()).toEqual(before);
    expect((await desk.nodes())['billing-1'].address).toBe(`${node.address}:2200`);
    expect((await desk.ssh(request, 'true')).status).toBe(0);
  });

  test('an upgrade that fails says so, and puts the previous agent back', async () => {
    entry.agent.listen = '0.0.0.0:22';
    const output = await opctl('deploy', 1).finally(() => (entry.agent.listen = '0.0.0.0:2200'));
    expect(output).toMatch(/the new release of opctl-agent-billing-1 failed.*The previous one is running again/);
    expect((await desk.ssh(request, 'true')).status).toBe(0);
  });

  test('the agent follows the backend to a given certificate and another port', async () => {
    const { certFile, keyFile, cert } = makeCertificate(server.address);
    Object.assign(manifest.backend, { listen: '0.0.0.0:9443', tls: { certFile, keyFile, caFile: certFile } });
    await opctl('deploy');
    expect(JSON.parse(identity()[0])).toMatchObject({
      endpoint: `https://${server.address}:9443/`,
      ca: expect.stringContaining(cert.trim()),
    });
    expect((await desk.ssh(request, 'true')).status).toBe(0);
    expect(filesWithSecrets(join(home, 'state'))).toEqual([]);
  });

  test('--repair starts what has stopped, and leaves the rest', async () => {
    await node.ok(['systemctl', 'stop', UNITS.agent]);
    expect(await opctl('deploy --repair')).toMatch(/the backend already runs.*the agent of billing-1 now runs/);
    expect(agents()).toHaveLength(1);
  });

  test("deleting a node's entry removes its agent, once the backend knows that its grants are gone", async () => {
    expect((await desk.ssh(request, 'true')).status).toBe(0);
    process.kill(agents()[0], 'SIGKILL');
    await desk.json('request', 'revoke', request);
    delete manifest.nodes['billing-1'];
    await opctl('deploy');
    expect([node.accounts(), has(node, `/etc/systemd/system/${UNITS.agent}`), has(node, '/opt/opctl')]).toEqual([
      [],
      false,
      false,
    ]);
    const { stdout } = await laptop.opctl(home, ['request', 'history', request]);
    expect(stdout).toMatch(/is gone[^]*REVOKED/);
    expect(stdout).not.toContain('without confirming');
  });

  test('destroy uninstalls the backend, whose data is there for the next deploy', async () => {
    await opctl('destroy');
    expect([processesIn(server, /backend\.js/), has(server, `/etc/systemd/system/${UNITS.backend}`)]).toEqual([
      [],
      false,
    ]);
    await opctl('deploy');
    expect(await desk.json('request', 'show', request)).toMatchObject({ lifecycleState: 'REVOKED' });
  });
});
