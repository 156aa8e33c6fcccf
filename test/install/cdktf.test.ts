import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { zipFiles } from '../../src/model/stacks/package';
import { afterFile, filesIn, modeOf, ROOT, scratch, write } from '../support/files';
import { deskAt, filesWithSecrets, has, openToSsh, processesIn } from '../support/hosts';
import { eventually } from '../support/eventually';
import { describeAsRoot, newNetwork } from '../support/machine';

const EXAMPLE = join(ROOT, 'examples/hosts');

describeAsRoot('the TypeScript example, with plain cdktf, on hosts without systemd', () => {
  const home = scratch();
  const tidy = () =>
    ['cdktf.out', 'dist'].forEach((name) => rmSync(join(EXAMPLE, name), { recursive: true, force: true }));
  const services = () => [server, node].map((machine) => processesIn(machine, /^\S*node \/opt\/opctl/));
  let desk, server, node, cdktf, request;

  beforeAll(async () => {
    let laptop;
    [laptop, server, node] = await newNetwork('laptop', 'server', 'billing-1');
    const [onServer, onNode] = [await openToSsh(server), await openToSsh(node)];
    const env = {
      ...{ OPCTL_HOME: home, SSH_USER: onNode.user, SSH_KEY_FILE: onNode.identityFile, NODE_UIDS: node.uids },
      ...{ BACKEND_HOST: onServer.host, BACKEND_HOST_KEY: onServer.hostKey },
      ...{ NODE_HOST: onNode.host, NODE_HOST_KEY: onNode.hostKey },
    };
    const words = ['backend', 'access', 'nodes', '--auto-approve', '--no-color'];
    cdktf = async (verb) =>
      (await laptop.ok(['env', '-C', EXAMPLE, 'npx', '--no', '--', 'cdktf', verb, ...words], { env })).output;
    desk = deskAt(laptop, home);
    tidy();
    afterFile(tidy);
    await cdktf('deploy');
  });

  test('an operator logs in to the enrolled node', async () => {
    expect((await desk.nodes())['billing-1']).toMatchObject({
      connection: 'CONNECTED',
      address: `${node.address}:8722`,
    });
    request = await desk.raise();
    expect(await desk.ssh(request, 'id -un')).toMatchObject({ status: 0, stdout: `${node.accounts()[0]}\n` });
  });

  test('the backend runs unprivileged, behind a pinned certificate, and its first keys are here alone', async () => {
    expect(await server.sh(`ps -o user:20= -p ${services()[0]}`)).toBe('opctl_backend\n');
    expect(server.read(join(home, 'config'))).toMatch(/^endpoint=https:\/\/10\.87\.0\.2:8720\nca_file=\//m);
    expect([join(home, 'config'), ...filesIn(join(home, 'keys'))].map(modeOf)).toEqual([0o600, 0o600, 0o600, 0o600]);
    expect(has(server, '/var/lib/opctl-backend/home/keys')).toBe(false);
    expect(filesWithSecrets(join(home, 'state'), join(EXAMPLE, 'cdktf.out'))).toEqual([]);
  });

  test('the installed backend checks a zip and runs its job', async () => {
    const zip = zipFiles({
      'main.tf':
        'terraform {\n required_providers {\n opctl = { source = "localhost/opctl/opctl" }\n}\n}\ndata "opctl_group" "a" { name = "Administrators" }',
    });
    await desk.json('stack', 'create', 'look', write(home, 'look.zip', zip));
    expect(await desk.json('stack', 'plan', 'look')).toMatchObject({
      lifecycleState: 'SUCCEEDED',
      accessVerdict: 'same',
    });
  });

  test('a second deploy changes nothing', async () => {
    const before = services();
    expect((await cdktf('deploy')).match(/0 added, 0 changed, 0 destroyed/g)).toHaveLength(3);
    expect(services()).toEqual(before);
  });

  test('an agent that dies is started again', async () => {
    const [agent] = services()[1];
    process.kill(agent, 'SIGKILL');
    await eventually(() =>
      expect(processesIn(node, /^\S*node \S+ agent --data/).filter((pid) => pid !== agent)).toHaveLength(1),
    );
    await eventually(async () => expect((await desk.ssh(request, 'true')).status).toBe(0));
  });

  test('destroy ends live access and removes both, but not the database or the uid ledger', async () => {
    await cdktf('destroy');
    expect([node.accounts(), ...services()]).toEqual([[], [], []]);
    expect(
      ['/opt/opctl', '/var/lib/opctl-agent-billing-1', '/var/lib/opctl-sessions/uids'].map((path) => has(node, path)),
    ).toEqual([false, false, true]);
    expect(['/opt/opctl', '/var/lib/opctl-backend/home/backend.db'].map((path) => has(server, path))).toEqual([
      false,
      true,
    ]);
  });
});
