import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { toBytes } from '../../model/audit/bytes';
import type { Keystrokes, Output, Stream } from '../../model/audit/records';
import type { Cgroup } from '../host/cgroup';
import type { Recorder } from '../recorder';
import type { Trail } from '../spool/trail';
import { isAtPasswordPrompt, stty } from './prompts';

/** Small enough to be in the log whole, however much of it needs escaping. */
const RECORD_BYTES = 12 * 1024;
/** More at once is not somebody typing. */
const BULK_BYTES = 1024;
/** Time for a program that has its password to switch echo on again. */
const AFTER_PASSWORD_MILLISECONDS = 100;

export type Pipes = Readonly<Record<'typed' | 'fed' | 'shown', number>>;

export interface RelayContext {
  readonly trail: Trail;
  readonly recorder: Pick<Recorder, 'isCrowded'>;
  readonly cgroup: Cgroup;
  recordsKeystrokes: boolean;
}

/** Stands between one session and its shell. Input is passed on only once its record is on disk. */
export class Relay {
  readonly finished: Promise<unknown>;
  private readonly typed: Socket;
  private readonly fed: Socket;
  private readonly shown: Socket;
  /** The shell's terminal, which it names once it has set it up. */
  private readonly terminal?: Promise<string>;
  private nameTerminal: (path: string) => void = () => undefined;
  private isMasking = false;
  private isStopped = false;

  constructor(
    pipes: Pipes,
    private readonly context: RelayContext,
    private stream: Stream,
  ) {
    const open = (fd: number, writable: boolean): Socket =>
      new Socket({ fd, readable: !writable, writable }).on('error', () => undefined);
    [this.typed, this.fed, this.shown] = [open(pipes.typed, false), open(pipes.fed, true), open(pipes.shown, false)];
    if (stream.terminal) this.terminal = new Promise((resolve) => (this.nameTerminal = resolve));
    const begun = context.trail.add(stream).then(() => this.pass(Buffer.from('\n')));
    const relayed = begun.then(() => this.relayInput()).finally(() => this.fed.destroy());
    this.finished = Promise.allSettled([relayed, this.recordOutput()]);
  }

  useTerminal(path: string): void {
    this.nameTerminal(path);
  }

  async resize(terminal: NonNullable<Stream['terminal']>): Promise<void> {
    if (!this.terminal) return;
    void this.context.trail.add((this.stream = { ...this.stream, terminal }));
    await stty(await this.terminal, 'rows', String(terminal.rows), 'cols', String(terminal.columns));
  }

  /** Nothing more is passed on or waited for. What is still in the pipes is recorded. */
  stop(): void {
    this.isStopped = true;
    this.nameTerminal('');
    this.fed.destroy();
  }

  private async relayInput(): Promise<void> {
    const terminal = await this.terminal;
    for await (const chunk of this.typed as AsyncIterable<Buffer>) {
      for (let rest = chunk; rest.length > 0;) {
        const { recordsKeystrokes, cgroup, trail } = this.context;
        const isSecret =
          recordsKeystrokes &&
          terminal &&
          !this.isStopped &&
          (await isAtPasswordPrompt(terminal, cgroup, trail.state.uid));
        rest = isSecret ? await this.passSecret(rest) : await this.passPlain(rest);
      }
    }
  }

  private async passPlain(input: Buffer): Promise<Buffer> {
    this.isMasking = false;
    if (this.context.recordsKeystrokes) await this.record('input', input);
    await this.pass(input);
    return Buffer.alloc(0);
  }

  /** Passes one line, and returns the rest. It makes one record however it is typed, which hides its length. */
  private async passSecret(input: Buffer): Promise<Buffer> {
    const end = input.findIndex((byte) => byte === 10 || byte === 13) + 1;
    if (!this.isMasking) await this.context.trail.add({ kind: 'input', stream: this.stream.stream });
    this.isMasking = end === 0;
    await this.pass(input.subarray(0, end || undefined));
    if (end > 0) await sleep(AFTER_PASSWORD_MILLISECONDS);
    return input.subarray(end || input.length);
  }

  private async recordOutput(): Promise<void> {
    for await (const chunk of this.shown as AsyncIterable<Buffer>) await this.record('output', chunk);
  }

  private async record(kind: (Keystrokes | Output)['kind'], data: Buffer): Promise<void> {
    const { trail, recorder } = this.context;
    while (data.length > BULK_BYTES && recorder.isCrowded && !this.isStopped) await sleep(50);
    let written;
    for (let start = 0; start < data.length; start += RECORD_BYTES)
      written = trail.add({
        kind,
        stream: this.stream.stream,
        data: toBytes(data.subarray(start, start + RECORD_BYTES)),
      });
    if (!this.isStopped) await written;
  }

  private pass(input: Buffer): Promise<void> {
    return new Promise((resolve) => this.fed.write(input, () => resolve()));
  }
}
