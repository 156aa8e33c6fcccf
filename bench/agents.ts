// A revoke while 5,000 agents are connected to the backend, beside one while 50 are.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageFile } from '../constructs/package-files';
import { Client } from '../src/client/client';
import { issueToken, listNodes } from '../src/client/nodes';
import { collectionPath } from '../src/client/paths';
import { loadProfile } from '../src/client/profile';
import { RequestClient } from '../src/client/requests';
import type { Values } from '../src/model/fields';
import { generateApiKey } from '../src/model/keys';
import { NODE, RESOURCE } from '../src/model/kinds';
import type { AccessRequest } from '../src/model/kinds/access-request';
import { HEARTBEAT_SECONDS, LINK_PATHS } from '../src/model/nodes/link';
import { cpuSecondsOf, peakMemoryOf, residentMemoryOf } from './support/processes';
import { median, percentile, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { type Fleet, SimulatedAgent } from './support/simulated-agent';
import { CLI, Workbench } from './support/workbench';

const FEW = 50;
const MANY = Number(process.env.BENCH_AGENTS ?? 5000);
const NODES_IN_RESOURCE = 5;
const WARM_UP_ROUNDS = 300;
/** Spreads the revokes over several heartbeats, and lets the backend finish with one before the next. */
const PAUSE_MILLISECONDS = 10;
const IDLE_SECONDS = 2 * HEARTBEAT_SECONDS;

interface Times {
  readonly heard: number[];
  readonly confirmed: number[];
}

/** Resolves to the nodes' ids, and their resources'. */
async function enrol(admin: Client, publicKey: string, count: number, size: number): Promise<[string, string][]> {
  const post = async (path: string, body: Values): Promise<Values> =>
    (await admin.request({ method: 'POST', path, body })).body;
  const enrolled: [string, string][] = [];
  let resourceId = '';
  for (let index = 0; index < count; index++) {
    const name = `machine-${size}-${index}`;
    const resource = { compartmentId: admin.profile.tenancy, name, resourceType: 'EXADATAINFRASTRUCTURE' };
    if (index % size === 0) resourceId = String((await post(collectionPath(RESOURCE), resource)).id);
    const nodeId = String((await post(collectionPath(NODE), { name, resourceId, layer: 'host' })).id);
    await post(LINK_PATHS.enrolment, { token: (await issueToken(admin, nodeId)).token, publicKey });
    enrolled.push([nodeId, resourceId]);
  }
  return enrolled;
}

Workbench.run(async (bench) => {
  const database = process.env.BENCH_DATABASE ? ['--database', process.env.BENCH_DATABASE] : [];
  const { pid = 0 } = (await bench.start([CLI, 'serve', '--listen', '127.0.0.1:0', ...database])).child;
  const connect = (profile: string): Client => new Client(loadProfile({ config: bench.config, profile }));
  const admin = connect('DEFAULT');
  const [approver, operator] = [new RequestClient(admin, 'user'), new RequestClient(connect('VENDOR'), 'operator')];
  await bench.succeed('ssh-keygen', ['-q', '-N', '', '-t', 'ed25519', '-f', 'key']);
  const sshPublicKey = readFileSync(join(bench.folder, 'key.pub'), 'utf8');

  console.log(`Enrolling ${MANY} nodes…`);
  const { publicKey, privateKey } = generateApiKey();
  const fleetOf = (nodes: [string, string][]): Fleet => ({
    ...{ endpoint: admin.profile.endpoint.href, tenancy: admin.profile.tenancy, privateKey },
    nodeIds: nodes.map(([id]) => id),
  });
  const visited = await enrol(admin, publicKey, FEW, 1);
  const crowdFile = join(bench.folder, 'crowd.json');
  writeFileSync(crowdFile, JSON.stringify(fleetOf(await enrol(admin, publicKey, MANY - FEW, NODES_IN_RESOURCE))));
  const agents = SimulatedAgent.allOf(fleetOf(visited));
  for (const agent of agents) await agent.start();

  async function revoke(rounds: number, times: Times = { heard: [], confirmed: [] }): Promise<Times> {
    for (let round = 0; round < rounds; round++) {
      const [agent, resource] = [agents[round % FEW] as SimulatedAgent, visited[round % FEW]?.[1]];
      const body = { resource, actions: ['INFRA_DIAG'], reason: 'Bench', durationSeconds: 600, sshPublicKey };
      const [{ body: request }] = await Promise.all([
        operator.client.request<AccessRequest>({ method: 'POST', path: operator.path, body }),
        once(agent, 'granted'),
      ]);
      await sleep(PAUSE_MILLISECONDS);
      const began = performance.now();
      const time = (event: string, into: number[]): Promise<number> =>
        once(agent, event).then(() => into.push(performance.now() - began));
      await Promise.all([
        time('ended', times.heard),
        time('confirmed', times.confirmed),
        approver.act(request, 'revoke', {}),
      ]);
    }
    return times;
  }

  /** The backend's share of a core, and its memory, while agents only wait. */
  async function idle(): Promise<{ cores: number; memory: number }> {
    const before = cpuSecondsOf(pid);
    await sleep(IDLE_SECONDS * 1000);
    return { cores: (cpuSecondsOf(pid) - before) / IDLE_SECONDS, memory: residentMemoryOf(pid) };
  }

  async function requireConnected(count: number): Promise<void> {
    const connected = (await listNodes(admin, {})).filter(({ connection }) => connection === 'CONNECTED').length;
    if (connected !== count) throw new Error(`${connected} agents are connected, and not ${count}`);
  }

  // Half of the rounds with few come before those with many and half after, so that a drift hits both alike.
  const rounds = roundsOr(1000);
  console.log(`${rounds} revokes with ${FEW} agents, and as many with ${MANY}…`);
  await revoke(WARM_UP_ROUNDS);
  const few = await revoke(rounds / 2);
  const idleFew = await idle();
  const crowd = await bench.start([packageFile('scripts', 'run.js'), 'bench/support/crowd.ts'], { FLEET: crowdFile });
  await sleep(HEARTBEAT_SECONDS * 1000);
  const idleMany = await idle();
  const many = await revoke(rounds);
  await requireConnected(MANY);
  await bench.stop(crowd);
  await requireConnected(FEW);
  // The backend holds the questions of those that have left until their time is up.
  await sleep(HEARTBEAT_SECONDS * 1000);
  await revoke(rounds / 2, few);

  const p99 = (values: readonly number[]): number => percentile(values, 0.99);
  const perAgent = (more: number): number => more / (MANY - FEW);
  const cpuShares = [idleMany, idleFew].map(({ cores }) => `${(cores * 100).toFixed(1)}%`).join(' beside ');
  report([
    ratio(`Revoke until the node hears, p99: ${MANY} agents beside ${FEW}`, p99(many.heard), p99(few.heard), 'ms', {
      atMost: 2,
    }),
    ratio('The same, median', median(many.heard), median(few.heard), 'ms'),
    ratio('Revoke until it is confirmed, p99', p99(many.confirmed), p99(few.confirmed), 'ms'),
    { work: "The backend's peak memory (RSS)", value: peakMemoryOf(pid), unit: ' MiB', target: { atMost: 500 } },
    {
      work: 'Its memory for each idle agent',
      measured: `${idleMany.memory.toFixed(0)} beside ${idleFew.memory.toFixed(0)} MiB`,
      ...{ value: perAgent(idleMany.memory - idleFew.memory) * 1024, unit: ' KiB' },
    },
    {
      work: 'Its CPU time for each idle agent',
      measured: `${cpuShares} of a core`,
      ...{ value: perAgent(idleMany.cores - idleFew.cores) * 1e6, unit: ' µs a second' },
    },
  ]);
});
