import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { locate } from '../../src/client/locate';
import { CLI } from '../support/process';
import { proxyTo } from '../support/proxy';
import { outcomeOf } from '../support/rollouts';
import { connect } from '../support/sdk';
import { estate, HOST } from './estate-support';

function manifests(count, control = 'strict') {
  const resources = Array.from({ length: count }, (_, index) => [`m${index}`, { ...HOST, compartment: 'prod' }]);
  const terms = { resourceType: 'LINUXHOST', approverGroups: ['Administrators'] };
  return {
    core: { compartments: { prod: {} }, logGroups: { audit: {} }, controls: { strict: terms } },
    team: {
      controls: control === 'strict' ? {} : { [control]: { ...terms, log: { group: 'audit' } } },
      resources: Object.fromEntries(resources),
      assignments: { all: { control, select: { compartment: 'prod' } } },
    },
  };
}

/** Deploys ten machines, and kills the command, Terraform and the provider while they add twenty more. */
async function afterKill() {
  const deployment = await estate();
  const { home, folder, save, deploy, admin, config } = deployment;
  await deploy(manifests(10));
  save(manifests(30, 'own'));
  const proxy = await proxyTo(deployment);
  const child = spawn(process.execPath, [CLI, 'deploy', folder, '--auto-approve', '--config', proxy.config], {
    env: { ...process.env, OPCTL_HOME: home },
    stdio: 'ignore',
    detached: true,
  });
  let made = 0;
  proxy.tamper = ({ method, url }, reply) => {
    if (method === 'POST' && url.endsWith('Assignments') && ++made === 3) process.kill(-child.pid, 'SIGKILL');
    return reply;
  };
  expect((await once(child, 'close'))[1]).toBe('SIGKILL');
  const live = async (kind, by = { compartmentId: { kind: 'compartment', by: { name: 'prod' } } }) =>
    (await locate(admin.client, [{ kind, by }]))[0];
  const machines = await live('resource');
  expect(machines.length).toBeGreaterThanOrEqual(13);
  // The built-in default would pre-approve this on a machine that is not assigned yet.
  for (const id of machines)
    expect(await outcomeOf(connect(config, 'VENDOR'), { id }, 'INFRA_UPDATE_RESTART')).not.toBe('automatic');
  return { ...deployment, machines, live };
}

test('after kill -9, no machine is open, and the next deploy keeps what was made', async () => {
  const { deploy, machines, live } = await afterKill();
  await deploy(manifests(30, 'own'));
  expect(await live('resource')).toEqual(expect.arrayContaining(machines));
  expect(await live('operator_control', { operatorControlName: 'own' })).toHaveLength(1);
}, 480_000);

test('going back to the old version removes what the killed deploy made', async () => {
  const { deploy, live } = await afterKill();
  await deploy(manifests(10));
  expect(
    [await live('resource'), await live('operator_control', { operatorControlName: 'own' })].map(
      ({ length }) => length,
    ),
  ).toEqual([10, 0]);
}, 480_000);

test('destroy removes it too', async () => {
  const { opctl, folder, live } = await afterKill();
  await opctl.ok(['destroy', folder, '--auto-approve']);
  expect([
    await live('compartment', { name: 'prod' }),
    await live('operator_control', { operatorControlName: 'own' }),
  ]).toEqual([[], []]);
  expect(await opctl.json(['rollout', 'list'])).toEqual([]);
}, 480_000);
