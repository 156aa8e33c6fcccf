import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageFile } from '../../constructs/package-files';
import { reportFailure } from '../../src/cli/output';

export const CLI = packageFile('dist', 'cli.js');

/** The user's own backend and Terraform settings, and extra certificates, which slow every start of Node.js. */
const FOREIGN_SETTING = /^(OPCTL_|TF_|NODE_EXTRA_CA_CERTS$)/;

export interface Started {
  readonly child: ChildProcess;
  /** The first thing that it printed. */
  readonly greeting: string;
}

/** A folder and the processes of one benchmark, none of which outlives it. */
export class Workbench {
  readonly folder = mkdtempSync(join(tmpdir(), 'opctl-bench-'));
  readonly config = join(this.folder, 'home', 'config');
  private readonly children = new Set<ChildProcess>();
  private readonly env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN_SETTING.test(name))),
    OPCTL_HOME: join(this.folder, 'home'),
    CHECKPOINT_DISABLE: '1',
    TF_CLI_CONFIG_FILE: '/dev/null',
  };

  static run(benchmark: (bench: Workbench) => Promise<void>): void {
    const bench = new Workbench();
    process.on('exit', () => bench.clear());
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
    void benchmark(bench)
      .catch(reportFailure)
      .finally(() => process.exit());
  }

  async succeed(command: string, words: readonly string[], cwd = this.folder): Promise<string> {
    return (await promisify(execFile)(command, words, { cwd, env: this.env, maxBuffer: Infinity })).stdout;
  }

  /** Runs Node.js, and resolves once it prints something. */
  async start(words: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Started> {
    const child = spawn(process.execPath, words, { env: { ...this.env, ...env }, stdio: ['ignore', 'pipe', 2] });
    this.children.add(child.on('exit', () => this.children.delete(child)));
    for await (const chunk of child.stdout?.iterator({ destroyOnReturn: false }) ?? [])
      return { child, greeting: String(chunk).trim() };
    throw new Error(`node ${words.join(' ')} ended without a word`);
  }

  async stop({ child }: Started): Promise<void> {
    if (child.kill()) await once(child, 'exit');
  }

  /** A backend on SQLite, whose profiles are in `config`. Its rate limit counts, and is never reached. */
  serve(): Promise<Started> {
    return this.start([CLI, 'serve', '--listen', '127.0.0.1:0', '--rate-limit', '1000000']);
  }

  /** Forgets the backend, which must have stopped, and all states. */
  clearHome(): void {
    rmSync(this.env.OPCTL_HOME, { recursive: true });
  }

  private clear(): void {
    for (const child of this.children) child.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}
