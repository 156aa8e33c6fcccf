import { stringify } from 'yaml';
import { scratch, write } from '../support/files';
import { deskAt, endServicesAfterFile, has, processesIn } from '../support/hosts';
import { eventually } from '../support/eventually';
import { describeAsRoot, newNetwork } from '../support/machine';

describeAsRoot('a machine with an installed agent and a live visit', () => {
  const [home, folder] = [scratch(), scratch()];
  const agents = () => processesIn(machine, /^\S*node \S+ agent --data/);
  let machine, desk;

  /** The machine is always named `billing`, whatever its entry is called. */
  async function deploy(entry, more = {}) {
    const manifest = {
      version: 1,
      backend: { install: 'local' },
      logGroups: { audit: {} },
      resources: { [entry]: { name: 'billing', type: 'LINUXHOST' } },
      nodes: { 'billing-1': { resource: entry, layer: 'host', install: 'local', agent: { uids: machine.uids } } },
      controls: {
        careful: {
          resourceType: 'LINUXHOST',
          preApproved: ['INFRA_DIAG'],
          approverGroups: ['Administrators'],
          log: { group: 'audit' },
        },
      },
      assignments: { always: { control: 'careful', resources: [entry] } },
      ...more,
    };
    const file = write(folder, 'fleet.yaml', stringify(manifest));
    const { status, output } = await machine.opctl(home, ['deploy', file, '--auto-approve']);
    if (status !== 0) throw new Error(output.slice(-5000));
  }

  async function visit(word) {
    const request = await desk.raise();
    expect((await desk.ssh(request, `/bin/true ${word}`)).status).toBe(0);
    return request;
  }

  const expectComplete = (request) =>
    eventually(async () => {
      const file = `${scratch()}/evidence.jsonl`;
      await machine.opctl(home, ['evidence', 'export', request, '--out', file]);
      expect((await machine.opctl(home, ['evidence', 'verify', file])).output).toContain('Verified and complete');
    });

  async function wordsFound() {
    const found = await desk.json('logs', 'search', '--resource', 'billing', '--kind', 'command');
    return found
      .flatMap(({ data: { logContent } }) => /^\/bin\/true (\w+)$/.exec(logContent.data.command)?.[1] ?? [])
      .sort();
  }

  beforeAll(async () => {
    [machine] = await newNetwork('billing-1');
    endServicesAfterFile(machine);
    desk = deskAt(machine, home);
    await deploy('first');
  });

  test('is replaced with complete evidence, though its agent has died, and its name finds both', async () => {
    const request = await visit('before');
    for (const pid of [...processesIn(machine, /^\S*sh .*agent\.js agent --data/s), ...agents()])
      process.kill(pid, 'SIGKILL');
    await deploy('second');
    await expectComplete(request);
    const next = await visit('after');
    await eventually(async () => expect(await wordsFound()).toEqual(['after', 'before']));
    expect((await desk.json('request', 'list', '--resource', 'billing')).map(({ id }) => id)).toEqual([next, request]);
  });

  test('is enrolled again by a deploy after its node was removed by hand', async () => {
    const request = await visit('removed');
    await desk.json('node', 'remove', 'billing-1');
    await deploy('second');
    expect((await desk.ssh(request, 'true')).status).toBe(0);
    await desk.json('request', 'revoke', request);
    await expectComplete(request);
  });

  test('keeps a spool that it cannot deliver when its agent is uninstalled', async () => {
    await visit('revoked');
    await desk.json('node', 'revoke-key', 'billing-1');
    await deploy('second', { nodes: {} });
    expect(await machine.sh('ls /var/lib/opctl-agent-billing-1')).toMatch(/^undelivered-\S+\n$/);
    expect([agents(), has(machine, '/opt/opctl/agent-billing-1')]).toEqual([[], false]);
  });
});
