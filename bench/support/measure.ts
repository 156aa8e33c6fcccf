import { existsSync, readFileSync } from 'node:fs';

const THREAD_STATISTICS = '/proc/thread-self/schedstat';

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((first, second) => first - second)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** How long this thread has run, on Linux. Elsewhere, the time of day stands in. */
function threadMilliseconds(): number {
  if (!existsSync(THREAD_STATISTICS)) return performance.now();
  return Number(readFileSync(THREAD_STATISTICS, 'utf8').split(' ')[0]) / 1e6;
}

/** How long some work keeps this thread busy, which leaves out its waits for a processor that others use. */
export async function cpuMillisecondsOf(work: () => unknown): Promise<number> {
  const began = threadMilliseconds();
  await work();
  return threadMilliseconds() - began;
}

/** The median of each measurement. They take turns, in an order that alternates, so that other load hits all alike. */
export async function interleaved<Name extends string>(
  rounds: number,
  measurements: Readonly<Record<Name, () => Promise<number> | number>>,
): Promise<Record<Name, number>> {
  const series = (Object.keys(measurements) as Name[]).map((name) => ({ name, values: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { name, values } of round % 2 === 0 ? series : series.toReversed())
      values.push(await measurements[name]());
  }
  return Object.fromEntries(series.map(({ name, values }) => [name, median(values)])) as Record<Name, number>;
}

export function roundsOr(usual: number): number {
  const rounds = Number(process.env.BENCH_ROUNDS ?? usual);
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('BENCH_ROUNDS must be a whole number above 0');
  return rounds;
}
