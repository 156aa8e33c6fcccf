// The agent, beside a plain sshd login in the same run.
import { Rig, until } from '../scripts/demo/rig';
import { median, percentile, roundsOr } from './support/measure';
import { startPlainSshd } from './support/plain-sshd';
import { isAlive, memoryOf, processesOf, withDescendants } from './support/processes';
import { ratio, report } from './support/results';
import { Visits } from './support/visits';

const ROUNDS = roundsOr(100);
const SHELLS = 10;

async function timed<T>(times: number[], work: () => Promise<T>): Promise<T> {
  const began = performance.now();
  const result = await work();
  times.push(performance.now() - began);
  return result;
}

Rig.run(async (rig) => {
  await rig.deploy();
  await rig.enrol();
  const [plain, visits] = [await startPlainSshd(rig), new Visits(rig)];
  const times = { plain: [] as number[], caged: [] as number[], ready: [] as number[], revoke: [] as number[] };

  for (let round = 0; round < ROUNDS; round++) {
    const request = await visits.raise();
    const node = await timed(times.ready, () => visits.approve(request));
    await timed(times.plain, () => rig.succeed('ssh', [...plain, 'true']));
    await timed(times.caged, () => rig.succeed('ssh', [...rig.sshWords(node), 'true']));
    const shell = await visits.openShell(node);
    shell.child.stdin?.write('setsid sleep 600 & sudols -d /var/log | tr a-z A-Z\n');
    await until('the commands', () => shell.output.includes('/VAR/LOG'));
    const pids = processesOf(node.account ?? '');
    if (pids.length < 5) throw new Error("the session's processes were not found");
    const death = (): Promise<unknown> => until('the processes to die', () => !pids.some(isAlive), 1);
    await Promise.all([timed(times.revoke, death), visits.approver.act(request, 'revoke', {})]);
    await until('the confirmation', async () => (await visits.operator.get(request.id)).lifecycleState === 'REVOKED');
  }

  const node = await visits.approve(await visits.raise());
  const agentMemory = (): number =>
    memoryOf([...withDescendants(rig.agent?.child.pid ?? 0), ...processesOf(node.account ?? '')]);
  const idle = agentMemory();
  for (let count = 0; count < SHELLS; count++) await visits.openShell(node);
  const perShell = (agentMemory() - idle) / SHELLS;

  const login = median(times.plain);
  report([
    ratio('Caged login beside a plain one, median', median(times.caged), login, 'ms', { atMost: 1.5 }),
    ratio('Approval to ready, median', median(times.ready), login, 'ms', { atMost: 2 }),
    ratio('Revoke to last process dead, p99', percentile(times.revoke, 0.99), login, 'ms', { atMost: 1 }),
    { work: 'Agent, watchdog and sshd (PSS)', value: idle, unit: ' MiB', target: { atMost: 100 } },
    { work: 'Each open shell (PSS)', value: perShell, unit: ' MiB', target: { atMost: 15 } },
  ]);
});
