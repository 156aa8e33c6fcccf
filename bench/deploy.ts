// The default `opctl deploy` of many assigned machines beside that of few, each to a new backend.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { interleaved, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { CLI, Workbench } from './support/workbench';

const FEW = 100;
const MANY = 1000;
const ROUNDS = roundsOr(3);

function manifestOf(count: number): object {
  const machines = Array.from({ length: count }, (_, index) => `machine-${index}`);
  return {
    version: 1,
    compartments: { prod: {} },
    users: { ada: {} },
    groups: { owners: { members: ['ada'] } },
    controls: { strict: { resourceType: 'LINUXHOST', approverGroups: ['owners'] } },
    resources: Object.fromEntries(machines.map((name) => [name, { type: 'LINUXHOST', compartment: 'prod' }])),
    assignments: { all: { control: 'strict', resources: machines } },
  };
}

async function deploy(bench: Workbench, count: number): Promise<number> {
  const file = join(bench.folder, 'fleet.yaml');
  writeFileSync(file, stringify(manifestOf(count)));
  const backend = await bench.serve();
  const time = await millisecondsOf(async () => {
    const output = await bench.succeed(process.execPath, [CLI, 'deploy', file, '--auto-approve', '--format', 'json']);
    const { add } = JSON.parse(output) as { add: number };
    if (!(add > 2 * count)) throw new Error(`a deploy of ${count} assigned machines added ${add} objects`);
  });
  await bench.stop(backend);
  bench.clearHome();
  return time / 1000;
}

Workbench.run(async (bench) => {
  const { many, few } = await interleaved(ROUNDS, { few: () => deploy(bench, FEW), many: () => deploy(bench, MANY) });
  report([ratio(`Deploy ${MANY} assigned machines, beside ${FEW}`, many, few, 's', { atMost: 12 })]);
});
