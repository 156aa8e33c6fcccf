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
/** More makes a further masked record, so that a session cannot pass for one password. */
const LONGEST_PASSWORD_BYTES = 256;
/** Enter and Ctrl-D each hand what was typed to the program. */
const LINE_ENDS = [4, 10, 13];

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
  /** How much the latest masked record stands for, while its line is open. */
  private maskedBytes = 0;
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
        const { uid, connections } = trail.state;
        const otherSessions = connections.map(({ session }) => session).filter((each) => each !== this.stream.session);
        const isSecret =
          recordsKeystrokes &&
          terminal &&
          !this.isStopped &&
          (await isAtPasswordPrompt(terminal, { cgroup, uid, otherSessions }));
        rest = isSecret ? await this.passSecret(rest) : await this.passPlain(rest);
      }
    }
  }

  private async passPlain(input: Buffer): Promise<Buffer> {
    this.maskedBytes = 0;
    if (this.context.recordsKeystrokes) await this.record('input', input);
    await this.pass(input);
    return Buffer.alloc(0);
  }

  /** Passes one line, and returns the rest. A password makes one record however it is typed, which hides its length. */
  private async passSecret(input: Buffer): Promise<Buffer> {
    const part = input.subarray(0, LONGEST_PASSWORD_BYTES - this.maskedBytes);
    const end = part.findIndex((byte) => LINE_ENDS.includes(byte)) + 1;
    if (this.maskedBytes === 0) await this.context.trail.add({ kind: 'input', stream: this.stream.stream });
    this.maskedBytes = end > 0 ? 0 : (this.maskedBytes + part.length) % LONGEST_PASSWORD_BYTES;
    await this.pass(part.subarray(0, end || undefined));
    if (end > 0) await sleep(AFTER_PASSWORD_MILLISECONDS);
    return input.subarray(end || part.length);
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
