// What `npm run bench` runs: the agent, beside a plain sshd login in the same run.
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { APPROVER, RESOURCE, Rig, type Running, until } from '../scripts/demo/rig';
import { table } from '../src/cli/output';
import { Client } from '../src/client/client';
import { loadProfile } from '../src/client/profile';
import { RequestClient, type Side } from '../src/client/requests';
import type { AccessRequest } from '../src/model/kinds/access-request';
import type { NodeAccess } from '../src/model/nodes/link';
import { startPlainSshd } from './plain-sshd';
import { isAlive, memoryOf, processesOf, withDescendants } from './processes';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 100);
const SHELLS = 10;

function percentile(values: readonly number[], share: number): number {
  return values.toSorted((first, second) => first - second)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

async function timed<T>(times: number[], work: () => Promise<T>): Promise<T> {
  const began = performance.now();
  const result = await work();
  times.push(performance.now() - began);
  return result;
}

Rig.run(async (rig) => {
  console.log(`Setting up, then ${ROUNDS} visits on ${cpus().length} cores of ${cpus()[0]?.model}…`);
  await rig.deploy();
  await rig.enrol();
  const plain = await startPlainSshd(rig);
  const connect = (profile: string, side: Side): RequestClient =>
    new RequestClient(new Client(loadProfile({ config: rig.config, profile })), side);
  const [operator, approver] = [connect('VENDOR', 'operator'), connect(APPROVER, 'user')];
  const sshPublicKey = readFileSync(`${rig.sshKey}.pub`, 'utf8');
  const times = { plain: [] as number[], caged: [] as number[], ready: [] as number[], revoke: [] as number[] };

  async function approve(): Promise<[AccessRequest, NodeAccess]> {
    // The largest cage, and one that the control does not pre-approve.
    const body = {
      resource: RESOURCE,
      actions: ['INFRA_HYPERVISOR'],
      reason: 'Bench',
      durationSeconds: 600,
      sshPublicKey,
    };
    const { body: request } = await operator.client.request<AccessRequest>({
      method: 'POST',
      path: operator.path,
      body,
    });
    const isReady = async (): Promise<NodeAccess | undefined> =>
      (await operator.below<NodeAccess>(request, 'nodes')).find(({ state }) => state === 'READY');
    const approval = (): Promise<NodeAccess> =>
      approver.act(request, 'approve', {}).then(() => until('the node', isReady, 5));
    return [request, await timed(times.ready, approval)];
  }

  async function openShell(node: NodeAccess): Promise<Running> {
    const shell = rig.start('ssh', ['-tt', ...rig.sshWords(node)]);
    await until('a prompt', () => shell.output.endsWith('$ '));
    return shell;
  }

  for (let round = 0; round < ROUNDS; round++) {
    const [request, node] = await approve();
    await timed(times.plain, () => rig.succeed('ssh', [...plain, 'true']));
    await timed(times.caged, () => rig.succeed('ssh', [...rig.sshWords(node), 'true']));
    const shell = await openShell(node);
    shell.child.stdin?.write('setsid sleep 600 & sudols -d /var/log | tr a-z A-Z\n');
    await until('the commands', () => shell.output.includes('/VAR/LOG'));
    const pids = processesOf(node.account ?? '');
    if (pids.length < 5) throw new Error("the session's processes were not found");
    const death = (): Promise<unknown> => until('the processes to die', () => !pids.some(isAlive), 1);
    await Promise.all([timed(times.revoke, death), approver.act(request, 'revoke', {})]);
    await until('the confirmation', async () => (await operator.get(request.id)).lifecycleState === 'REVOKED');
  }

  const [, node] = await approve();
  const agentMemory = (): number =>
    memoryOf([...withDescendants(rig.agent?.child.pid ?? 0), ...processesOf(node.account ?? '')]);
  const idle = agentMemory();
  for (let count = 0; count < SHELLS; count++) await openShell(node);
  const perShell = (agentMemory() - idle) / SHELLS;

  const baseline = percentile(times.plain, 0.5);
  const row = (name: string, value: number, limit: number, unit: string, detail = ''): string[] => {
    if (!(value <= limit)) process.exitCode = 1;
    return [name, detail, `${value.toFixed(2)}${unit}`, `≤ ${limit}${unit}`, value <= limit ? 'met' : 'MISSED'];
  };
  const ratio = (name: string, time: number, limit: number): string[] =>
    row(name, time / baseline, limit, '×', `${time.toFixed(0)} ms`);
  const rows = [
    ['', 'TIME', 'RESULT', 'TARGET', ''],
    ['Plain sshd login, median', `${baseline.toFixed(0)} ms`],
    ratio('Caged login, median', percentile(times.caged, 0.5), 1.5),
    ratio('Approval to ready, median', percentile(times.ready, 0.5), 2),
    ratio('Revoke to last process dead, p99', percentile(times.revoke, 0.99), 1),
    row('Agent, watchdog and sshd (PSS)', idle, 100, ' MiB'),
    row('Each open shell (PSS)', perShell, 15, ' MiB'),
  ];
  console.log(table(rows).join('\n'));
});
