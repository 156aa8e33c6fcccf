import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { toBytes } from '../../model/audit/bytes';
import { messageOf, UserError } from '../../model/errors';
import { listenToPipe } from '../host/pipes';
import { systemProgram } from '../host/programs';
import type { Log } from '../log';
import { asReason, type Trail } from '../spool/trail';
import type { LiveCage } from './cage';
import { type Asked, Call } from './call';
import { decide } from './decide';
import type { Job } from './jobs';

const MOST_AT_ONCE = 16;
const REFUSED = 126;

/** `script` takes its command as shell text, so each word goes in a variable that the text only refers to. */
function inTerminal({ sandbox, words }: Job, { rows, columns, type }: NonNullable<Asked['terminal']>): string[] {
  words.forEach((word, index) => sandbox.add('--setenv', `OPCTL_${index}`, word));
  sandbox.add('--setenv', 'TERM', type, '--setenv', 'SHELL', '/bin/bash');
  const command = `stty rows ${rows} cols ${columns}; exec ${words.map((_, index) => `"$OPCTL_${index}"`).join(' ')}`;
  return [systemProgram('script'), '--quiet', '--return', '--command', command, '/dev/null'];
}

/** Runs one cage's privileged commands. Only that cage can ring its bell, which is how the caller is known. */
export class Broker {
  private readonly bell: Socket;
  private running = 0;

  constructor(
    private readonly cage: LiveCage,
    private readonly trail: Trail,
    log: Log,
  ) {
    this.bell = listenToPipe(join(cage.folder, 'public/bell'));
    this.listen().catch((error: unknown) => this.bell.destroyed || log({ problem: messageOf(error) }));
  }

  stop(): void {
    this.bell.destroy();
  }

  private async listen(): Promise<void> {
    for await (const chunk of this.bell) {
      for (const token of String(chunk).match(/^[\d-]{1,64}$/gm) ?? []) {
        if (this.bell.destroyed) return;
        const call = Call.accept(join(this.cage.folder, 'calls', token));
        if (call) void this.answer(call);
        // An operator who rings without end must not keep the agent from hearing of a revocation.
        await sleep(1);
      }
      await sleep(1);
    }
  }

  private async answer(call: Call): Promise<void> {
    this.running++;
    try {
      const asked = call.read();
      if (this.running > MOST_AT_ONCE) throw new UserError(`${MOST_AT_ONCE} privileged commands are running already`);
      const job = await decide(this.cage, asked.words, asked.folder);
      call.say('reply', String(await this.run(job, asked, call).finally(() => job.sandbox.close())));
    } catch (error) {
      void this.record(call, asReason(messageOf(error).split('\n')[0] ?? ''));
      call.say('err', `opctl: refused: ${messageOf(error)}`);
      call.say('reply', `none\n${REFUSED}`);
    } finally {
      this.running--;
      call.close();
    }
  }

  private record({ found }: Call, refusal?: string): Promise<void> {
    const [folder = '', ...words] = found.map(toBytes);
    return this.trail.add({ kind: 'privileged', folder, arguments: words, refusal });
  }

  private async run(job: Job, asked: Asked, call: Call): Promise<number> {
    await this.record(call);
    const { terminal } = asked;
    if (this.bell.destroyed) throw new UserError('this access has ended');
    const { sandbox, input } = job;
    const hasTerminal = input === 'terminal' && terminal;
    const words = hasTerminal ? inTerminal(job, terminal) : job.words;
    const { cgroup, user } = this.cage;
    const child = spawn(...cgroup.commandFor([systemProgram('bwrap'), ...sandbox.words, '--', ...words], user.uid), {
      stdio: [
        input === 'none' ? 'ignore' : call.descriptor('in'),
        call.descriptor('out'),
        call.descriptor('err'),
        ...sandbox.descriptors,
      ],
      env: {},
      detached: true,
    });
    call.release('in', 'out', 'err');
    await once(child, 'spawn');
    call.onHangUp(() => child.kill('SIGKILL'));
    call.say('reply', hasTerminal ? 'terminal' : input === 'none' ? input : 'stream');
    const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return status ?? 128 + constants.signals[signal];
  }
}
