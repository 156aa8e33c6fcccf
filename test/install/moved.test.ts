import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { scratch, write } from '../support/files';
import { deskAt, endServicesAfterFile, processesIn } from '../support/hosts';
import { eventually } from '../support/eventually';
import { describeAsRoot, newNetwork } from '../support/machine';
import { CLI } from '../support/process';
import { sshKey } from '../support/requests';
import { sessionOf } from '../support/session';

describeAsRoot('moved, on a machine with an installed agent and an open session', () => {
  const [home, folder] = [scratch(), scratch()];
  const core = {
    stack: 'core',
    backend: { install: 'local' },
    logGroups: { audit: {} },
    controls: {
      careful: {
        resourceType: 'LINUXHOST',
        preApproved: ['INFRA_DIAG'],
        approverGroups: ['Administrators'],
        log: { group: 'audit' },
      },
    },
  };
  const agents = () => processesIn(machine, /^\S*node \S+ agent --data/);
  const save = (name, manifest) => write(folder, `${name}.yaml`, stringify({ version: 1, ...manifest }));
  const machineCalled = (entry) => ({
    resources: { [entry]: { type: 'LINUXHOST' } },
    nodes: { 'billing-1': { resource: entry, layer: 'host', install: 'local', agent: { uids: machine.uids } } },
    assignments: { always: { control: 'careful', resources: [entry] } },
  });
  let machine, desk, request, session, before;

  async function opctl(...words) {
    const { status, output } = await machine.opctl(home, words);
    if (status !== 0) throw new Error(`it exited with ${status}:\n${output.slice(-5000)}`);
    return output;
  }

  async function identity() {
    const { id, resourceId } = (await desk.nodes())['billing-1'];
    return { id, resourceId, agents: agents() };
  }

  async function deployAndGoOn(word) {
    await opctl('deploy', folder, '--auto-approve');
    expect(await identity()).toEqual(before);
    await session.type(`/bin/true ${word}; echo "did $_"`, new RegExp(`did ${word}`));
    await opctl('plan', folder);
  }

  beforeAll(async () => {
    [machine] = await newNetwork('billing-1');
    endServicesAfterFile(machine);
    desk = deskAt(machine, home);
    save('core', { ...core, ...machineCalled('billing') });
    await opctl('deploy', folder, '--auto-approve');
    request = await desk.raise();
    const ssh = [process.execPath, CLI, 'ssh', request, '--profile', 'VENDOR', '-i', sshKey().file];
    session = sessionOf(machine.spawn(ssh, { env: { ...process.env, OPCTL_HOME: home } }));
    await session.type('/bin/true first; echo "did $_"', /did first/);
    before = await identity();
    expect(before.agents).toHaveLength(1);
  });

  test('renames it', async () => {
    save('core', {
      ...core,
      ...machineCalled('ledger'),
      moved: [{ from: 'resources.billing', to: 'resources.ledger' }],
    });
    await deployAndGoOn('renamed');
  });

  test('hands it to another stack', async () => {
    save('core', core);
    save('team', {
      ...machineCalled('ledger'),
      moved: [{ from: 'resources.ledger', to: 'resources.ledger', stack: 'core' }],
    });
    await deployAndGoOn('handed');
  });

  test('renames that stack', async () => {
    rmSync(join(folder, 'team.yaml'));
    save('payments', { ...machineCalled('ledger'), moved: [{ from: 'stacks.team', to: 'stacks.payments' }] });
    await deployAndGoOn('restacked');
  });

  test('leaves one whole record, which the new name finds', async () => {
    await desk.json('request', 'revoke', request);
    await session.ends();
    const file = join(scratch(), 'evidence.jsonl');
    await eventually(async () => {
      rmSync(file, { force: true });
      await opctl('evidence', 'export', request, '--out', file);
      expect(await opctl('evidence', 'verify', file)).toContain('Verified and complete');
    });
    expect(await opctl('logs', 'search', '--resource', 'ledger')).toMatch(/^(?=.*true first)(?=.*true restacked)/s);
    expect(await desk.json('request', 'list', '--resource', 'ledger')).toMatchObject([{ id: request }]);
  });

  test('leaves the agent to its new stack to uninstall', async () => {
    await opctl('destroy', folder, '--stack', 'payments', '--auto-approve');
    expect(agents()).toEqual([]);
  });
});
