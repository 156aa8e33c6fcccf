import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import watchdogScript from '../scripts/watchdog.sh';
import type { Cgroup } from './cgroup';

/** How late the agent may be with something that it has to do. */
const SLACK_SECONDS = 2;

/** A process of its own session that ends all access unless the agent keeps telling it not to. */
export class Watchdog {
  /** Made with the process, which can die before anyone waits for that. */
  readonly exited: Promise<unknown>;
  private readonly process: ChildProcessByStdio<Writable, null, null>;

  /** It shares `lock`, so that no new agent starts while it runs `cleanUp`. */
  constructor(cgroup: Cgroup, lock: number, cleanUp: readonly string[]) {
    const words = [
      '--norc',
      '-c',
      watchdogScript,
      'opctl-watchdog',
      String(process.pid),
      cgroup.killSwitch,
      ...cleanUp,
    ];
    this.process = spawn('/bin/bash', words, {
      stdio: ['pipe', 'ignore', 'ignore', lock],
      detached: true,
    }) as typeof this.process;
    this.exited = new Promise((resolve) => this.process.once('exit', resolve));
    this.process.stdin.on('error', () => undefined);
  }

  /** Promises another call within this time. */
  expectWithin(milliseconds: number): void {
    this.process.stdin.write(`${(Math.max(milliseconds, 0) / 1000 + SLACK_SECONDS).toFixed(3)}\n`);
  }

  dismiss(): void {
    this.process.stdin.end('done\n');
  }
}
