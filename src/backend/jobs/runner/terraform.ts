import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { printable } from '../../../model/text';
import { type Ending, failure } from '../progress';
import type { Recorder } from './recorder';
import { type Programs, startTerraform } from './sandbox';
import type { Workspace } from './workspace';

const LARGEST_OUTPUT = 256 * 2 ** 20;
const LONGEST_CAUSE = 2000;

/** Ends a job before its last step. */
export class Stopped extends Error {
  constructor(readonly ending: Ending) {
    super(ending.lifecycleState);
  }
}

/** The Terraform of one job. */
export class JobTerraform {
  private readonly stopping = new AbortController();
  /** For the job's other work. Its reason is a `Stopped`. */
  readonly signal = this.stopping.signal;
  private child?: ChildProcess;
  private stoppedAs?: Ending;
  private killAt = Infinity;
  private killer?: NodeJS.Timeout;

  constructor(
    private readonly programs: Programs,
    private readonly workspace: Workspace,
    private readonly recorder: Recorder,
  ) {}

  /** Asks Terraform to finish what it has begun and save its state, and kills it if that takes too long. */
  stop(ending: Ending, graceSeconds: number): void {
    if (!this.stoppedAs) this.child?.stdin?.write('\n');
    this.stoppedAs ??= ending;
    this.stopping.abort(new Stopped(this.stoppedAs));
    const killAt = performance.now() + graceSeconds * 1000;
    if (killAt >= this.killAt) return;
    this.killAt = killAt;
    clearTimeout(this.killer);
    this.killer = setTimeout(() => this.child?.kill('SIGKILL'), graceSeconds * 1000).unref();
  }

  /** Runs a command, with its output in the job's log. */
  run(...words: string[]): Promise<void> {
    return this.execute(words, (output) =>
      createInterface(output).on('line', (line) => this.recorder.say('INFO', line)),
    );
  }

  /** Runs a command, and returns its output. */
  async read(...words: string[]): Promise<Buffer> {
    const chunks: Buffer[] = [];
    await this.execute(words, (output) => output.on('data', (chunk: Buffer) => chunks.push(chunk)));
    return Buffer.concat(chunks);
  }

  private async execute([command = '', ...options]: string[], take: (output: Readable) => void): Promise<void> {
    if (this.stoppedAs) throw new Stopped(this.stoppedAs);
    const child = startTerraform(this.programs, this.workspace, this.workspace.directory, [
      command,
      '-no-color',
      ...options,
    ]);
    this.child = child;
    let [cause, size] = ['', 0];
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', ({ length }: Buffer) => {
        if ((size += length) <= LARGEST_OUTPUT) return;
        this.stop(failure('TERRAFORM_EXECUTION_ERROR', `Terraform printed over ${LARGEST_OUTPUT / 2 ** 20} MB.`), 0);
      });
    }
    take(child.stdout);
    createInterface(child.stderr).on('line', (line) => {
      this.recorder.say('ERROR', line);
      if (cause.length < LONGEST_CAUSE) cause += ` ${line}`;
    });
    const [status] = (await once(child, 'close').finally(() => (this.child = undefined))) as [number | null];
    // A command that finished although it was asked to stop has done its work, and the job says so.
    if (status === 0 && size <= LARGEST_OUTPUT) return;
    const said = printable(cause.slice(0, LONGEST_CAUSE).replace(/\s+/g, ' ').trim()).toWellFormed();
    throw new Stopped(this.stoppedAs ?? failure('TERRAFORM_EXECUTION_ERROR', `terraform ${command} failed. ${said}`));
  }
}
