import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { UserError } from '../model/errors';
import type { Cgroup } from './host/cgroup';
import guardScript from './scripts/guard.sh';

/** A named pipe that only the agent holds open for writing. A grant's sessions and its guard wait for its end. */
export class Tether {
  private readonly descriptor: number;

  constructor(private readonly pipe: string) {
    this.descriptor = openSync(pipe, constants.O_RDWR);
  }

  async postGuard(cgroup: Cgroup): Promise<void> {
    const input = openSync(this.pipe, constants.O_RDONLY);
    const words = ['/bin/bash', '--norc', '-c', guardScript, 'guard', cgroup.killSwitch];
    const child = spawn(...cgroup.commandFor(words), { stdio: [input, 'ignore', 'ignore'], env: {}, detached: true });
    const [status] = (await once(child, 'exit').finally(() => closeSync(input))) as [number | null];
    if (status !== 0) throw new UserError(`nothing can join the cgroup ${cgroup.path}`);
  }

  release(): void {
    closeSync(this.descriptor);
  }
}
