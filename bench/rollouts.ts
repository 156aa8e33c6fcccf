// What an unfinished rollout adds to a write and to a decision, as it grows.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../src/client/client';
import { collectionPath } from '../src/client/paths';
import { loadProfile } from '../src/client/profile';
import { finishRollouts } from '../src/client/rollouts';
import { OPCTL_SERVICE } from '../src/model/api';
import { RESOURCE } from '../src/model/kinds';
import { STACK_HEADER } from '../src/model/rollouts';
import { interleaved, median, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { Workbench } from './support/workbench';

const LARGE = 2000;
const SAMPLES = 50;

async function medianOf(work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  while (times.length < SAMPLES) times.push(await millisecondsOf(work));
  return median(times);
}

Workbench.run(async (bench) => {
  await bench.serve();
  const profile = loadProfile({ config: bench.config });
  const person = new Client(profile);
  const deploy = new Client(profile, undefined, { [STACK_HEADER]: 'bench' });
  const operator = new Client(loadProfile({ config: bench.config, profile: 'VENDOR' }));
  const keyFile = join(bench.folder, 'id');
  await bench.succeed('ssh-keygen', ['-q', '-N', '', '-t', 'ed25519', '-f', keyFile]);

  async function register(client: Client): Promise<unknown> {
    const body = { compartmentId: profile.tenancy, name: randomUUID(), resourceType: 'EXADATAINFRASTRUCTURE' };
    return (await client.request({ method: 'POST', path: collectionPath(RESOURCE), body })).body.id;
  }
  const application = {
    resource: await register(person),
    actions: ['INFRA_DIAG'],
    reason: 'A benchmark',
    durationSeconds: 3600,
    sshPublicKey: readFileSync(`${keyFile}.pub`, 'utf8'),
  };
  const path = `${OPCTL_SERVICE.basePath}/accessRequests`;
  const { body: request } = await operator.request({ method: 'POST', path, body: application });
  // Reading a request decides it anew.
  const decide = (): Promise<unknown> => operator.request({ method: 'GET', path: `${path}/${String(request.id)}` });

  async function during(size: number, work: () => Promise<unknown>): Promise<number> {
    for (let made = 0; made < size; made++) await register(deploy);
    const time = await medianOf(work);
    await finishRollouts(person, [{ stack: 'bench' }]);
    return time;
  }
  const times = await interleaved(roundsOr(3), {
    plainWrite: () => during(0, () => register(person)),
    earlyWrite: () => during(0, () => register(deploy)),
    lateWrite: () => during(LARGE, () => register(deploy)),
    plainDecision: () => during(0, decide),
    heldDecision: () => during(LARGE, decide),
  });
  report([
    ratio('A write in a rollout, beside one outside', times.earlyWrite, times.plainWrite, 'ms', { atMost: 1.5 }),
    ratio('A write after 2,000 others, beside the first', times.lateWrite, times.earlyWrite, 'ms', { atMost: 1.5 }),
    ratio('A decision during that rollout, beside none', times.heldDecision, times.plainDecision, 'ms', { atMost: 2 }),
  ]);
});
