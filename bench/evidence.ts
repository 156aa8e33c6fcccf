// Peak memory of the backend and the command line for one visit, and for one that is ten times as long.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageFile } from '../constructs/package-files';
import { reportFailure } from '../src/cli/output';
import { Client } from '../src/client/client';
import { loadProfile } from '../src/client/profile';
import { RequestClient } from '../src/client/requests';
import { UserError } from '../src/model/errors';
import { recordVisit } from './support/recorded-visit';
import { ratio, report } from './support/results';

const SMALL = Number(process.env.BENCH_RECORDS ?? 50_000);
const SIZES = [SMALL, 10 * SMALL];
const LARGEST_RATIO = 1.5;
/** Left alone, V8 lets more garbage pile up the longer a process runs, which would pass for growth. */
const FIXED_HEAP = ['--max-semi-space-size=4', '--max-old-space-size=64'];
/** Makes a process tell its peak resident set, in KiB, on descriptor 3 as it exits. */
const TELL_PEAK = `data:text/javascript,import{readFileSync as r,writeSync as w}from"node:fs";process.on("exit",()=>w(3,/VmHWM:\\s*(\\d+)/.exec(r("/proc/self/status"))[1]))`;

const home = mkdtempSync(join(tmpdir(), 'opctl-bench-'));
const config = join(home, 'config');
const out = join(home, 'out');

interface Started {
  readonly stdout: Readable;
  stop(): void;
  /** In MiB, once it has ended well. */
  readonly peak: Promise<number>;
}

function start(...args: string[]): Started {
  const child = spawn(process.execPath, [...FIXED_HEAP, '--import', TELL_PEAK, packageFile('dist/cli.js'), ...args], {
    env: { ...process.env, OPCTL_HOME: home, OPCTL_CONFIG: config, OPCTL_PROFILE: 'DEFAULT' },
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  const peak = Promise.all([(child.stdio[3] as Readable).toArray(), once(child, 'exit')]).then(([told, [status]]) => {
    if (status !== 0) throw new UserError(`opctl ${args.join(' ')} exited with ${status}`);
    return Number(told.join('')) / 1024;
  });
  return { stdout: (child.stdout as Readable).resume(), stop: () => void child.kill(), peak };
}

/** A new process each time, since a peak cannot be reset. */
async function withBackend<T>(work: () => Promise<T>): Promise<[result: T, peak: number]> {
  const backend = start('serve', '--listen', '127.0.0.1:0', '--database', join(home, 'backend.db'));
  await Promise.race([once(backend.stdout, 'data'), backend.peak]);
  return [await work().finally(backend.stop), await backend.peak];
}

/** The longest that another caller waits for the backend until `work` is done, in milliseconds. */
async function longestWait(id: string, work: Promise<unknown>): Promise<number> {
  const requests = new RequestClient(new Client(loadProfile({ config, profile: 'DEFAULT' })), 'user');
  const done = work.then(() => true);
  let longest = 0;
  await requests.get(id);
  do {
    const began = performance.now();
    await requests.get(id);
    longest = Math.max(longest, performance.now() - began);
  } while (!(await Promise.race([done, sleep(50, false)])));
  return longest;
}

type Figures = Record<string, number>;

async function measure(id: string): Promise<{ peaks: Figures; others: Figures }> {
  const [peaks, others]: [Figures, Figures] = [{}, {}];
  for (const command of ['request report', 'evidence export']) {
    const [, backendPeak] = await withBackend(async () => {
      const began = performance.now();
      const { peak } = start(...command.split(' '), id, '--out', out);
      others[`${command}: longest wait of another caller, ms`] = await longestWait(id, peak);
      peaks[`${command}: command line`] = await peak;
      others[`${command}: seconds`] = (performance.now() - began) / 1000;
      others[`${command}: file, MiB`] = statSync(out).size / 2 ** 20;
    });
    peaks[`${command}: backend`] = backendPeak;
  }
  peaks['evidence verify'] = await start('evidence', 'verify', out).peak;
  return { peaks, others };
}

async function main(): Promise<void> {
  const results = [];
  for (const size of SIZES) results.push(await measure((await withBackend(() => recordVisit(config, size)))[0]));
  const [small, large] = results;
  report([
    ...Object.entries(large?.peaks ?? {}).map(([name, peak]) =>
      ratio(`Peak memory of ${name}`, peak, small?.peaks[name] ?? Number.NaN, 'MiB', { atMost: LARGEST_RATIO }),
    ),
    ...Object.entries(large?.others ?? {}).map(([work, value]) => ({ work, value, unit: '' })),
  ]);
}

main()
  .catch(reportFailure)
  .finally(() => rmSync(home, { recursive: true, force: true }));
