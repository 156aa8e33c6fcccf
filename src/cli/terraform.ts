import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { App, type TerraformStack } from '../../constructs/cdktf';
import { LOCAL_MIRROR } from '../../constructs/provider-mirror';
import { UserError } from '../model/errors';
import { findTerraform } from './terraform-binary';

const PLAN_FILE = 'opctl.tfplan';

export interface Change {
  readonly address: string;
  readonly actions: readonly string[];
}

interface PlanOptions {
  readonly destroy?: boolean;
  /** Addresses, as for Terraform's options of these names. */
  readonly target?: readonly string[];
  readonly replace?: readonly string[];
  /** For a plan that has been shown already. */
  readonly isQuiet?: boolean;
}

interface Snapshot {
  readonly root_module?: { readonly resources?: { type: string; values: { id?: string; name?: string } }[] };
}

interface StateFile {
  readonly resources?: {
    readonly type: string;
    readonly name: string;
    readonly instances: { status?: string; deposed?: string; attributes: { id?: string | null } }[];
  }[];
}

/** Where Terraform's output goes. Whatever is hidden is shown after all if Terraform fails. */
export type Display = 'stdout' | 'stderr' | 'hidden';

/** `wait` waits for another run's lock, and `none` takes no lock, for a plan that will not be applied. */
export type Locking = 'default' | 'wait' | 'none';

const LOCK_OPTIONS: Record<Locking, string[]> = { default: [], wait: ['-lock-timeout=2m'], none: ['-lock=false'] };

/** Terraform, in the folder of one synthesized stack. */
export class Terraform {
  private readonly binary = findTerraform();
  /** What the saved plan leads to, until it is applied. */
  private planned?: Snapshot;
  /** Whether the saved plan imports anything. That changes no object, and still has to be applied. */
  hasImports = false;

  constructor(
    private readonly folder: string,
    private readonly display: Display,
    private readonly locking: Locking = 'default',
  ) {}

  async init(): Promise<void> {
    mkdirSync(join(this.folder, LOCAL_MIRROR), { recursive: true });
    await this.run('hidden', 'init', '-input=false', `-plugin-dir=${LOCAL_MIRROR}`);
  }

  /** Terraform would replace an object whose create got no answer. If that exists, nothing is wrong with it. */
  async keepUnanswered(state: string): Promise<void> {
    const { resources = [] } = (state.includes('"tainted"') ? JSON.parse(state) : {}) as StateFile;
    for (const { type, name, instances } of resources) {
      if (instances.some(({ status, deposed, attributes }) => status === 'tainted' && !deposed && !attributes.id))
        await this.run('hidden', 'untaint', ...LOCK_OPTIONS[this.locking], `${type}.${name}`);
    }
  }

  /** Saves a plan for `apply`, and returns what it changes. */
  async plan({ destroy, target = [], replace = [], isQuiet }: PlanOptions = {}): Promise<Change[]> {
    const scope = [
      ...LOCK_OPTIONS[this.locking],
      ...(destroy ? ['-destroy'] : []),
      ...target.map((address) => `-target=${address}`),
      ...replace.map((address) => `-replace=${address}`),
    ];
    await this.run(isQuiet ? 'hidden' : this.display, 'plan', '-input=false', `-out=${PLAN_FILE}`, ...scope);
    const plan = JSON.parse(await this.run('hidden', 'show', '-json', PLAN_FILE)) as {
      resource_changes?: { address: string; change: { actions: string[]; importing?: object } }[];
      planned_values?: Snapshot;
    };
    this.planned = plan.planned_values ?? {};
    this.hasImports = (plan.resource_changes ?? []).some(({ change }) => change.importing);
    return (plan.resource_changes ?? [])
      .map(({ address, change }) => ({ address, actions: change.actions }))
      .filter(({ actions }) => !actions.includes('no-op') && !actions.includes('read'));
  }

  async apply(): Promise<void> {
    await this.run(this.display, 'apply', '-input=false', ...LOCK_OPTIONS[this.locking], PLAN_FILE);
    this.planned = undefined;
  }

  /** The ids of a type's objects, by name. While a plan waits, those that it will keep. */
  async ids(type: string): Promise<Map<string, string>> {
    const snapshot =
      this.planned ?? (JSON.parse(await this.run('hidden', 'show', '-json')) as { values?: Snapshot }).values;
    const objects = (snapshot?.root_module?.resources ?? []).filter((each) => each.type === type);
    return new Map(objects.flatMap(({ values: { id, name } }) => (id && name ? [[name, id]] : [])));
  }

  private async run(display: Display, command: string, ...options: string[]): Promise<string> {
    const stream = display === 'stdout' ? process.stdout : process.stderr;
    const child = spawn(
      this.binary,
      [command, ...(stream.isTTY && !process.env.NO_COLOR ? [] : ['-no-color']), ...options],
      {
        cwd: this.folder,
        env: {
          ...process.env,
          CHECKPOINT_DISABLE: '1',
          TF_IN_AUTOMATION: '1',
          TF_DATA_DIR: '.terraform',
          TF_WORKSPACE: 'default',
        },
        stdio: display === 'hidden' ? ['ignore', 'pipe', 'pipe'] : ['ignore', stream, process.stderr],
      },
    );
    const [output, errors]: [Buffer[], Buffer[]] = [[], []];
    child.stdout?.on('data', (chunk: Buffer) => output.push(chunk));
    child.stderr?.on('data', (chunk: Buffer) => errors.push(chunk));
    // Terraform has to save its state before it ends. Ctrl-C reaches it directly; a second signal would abort that.
    const wait = (): void => undefined;
    const forward = (): void => void child.kill('SIGTERM');
    process.on('SIGINT', wait).on('SIGTERM', forward);
    const [status] = (await once(child, 'close').finally(() =>
      process.off('SIGINT', wait).off('SIGTERM', forward),
    )) as [number | null];
    if (status === 0) return Buffer.concat(output).toString();
    process.stderr.write(Buffer.concat([...output, ...errors]));
    throw new UserError(`${basename(this.binary)} ${command} failed`);
  }
}

/** Synthesizes a stack into a folder of its own, so that two commands at once cannot apply each other's files. */
export async function withStack<T>(
  home: string,
  display: Display,
  define: (app: App) => TerraformStack,
  work: (terraform: Terraform) => Promise<T>,
  locking?: Locking,
): Promise<T> {
  const outdir = mkdtempSync(join(home, 'run-'));
  let folder = outdir;
  try {
    const app = new App({ outdir, stackTraces: false });
    const stack = define(app);
    app.synth();
    folder = join(outdir, app.manifest.forStack(stack).workingDirectory);
    const terraform = new Terraform(folder, display, locking);
    await terraform.init();
    return await work(terraform);
  } finally {
    // Terraform leaves the state here when it cannot save it.
    const unsaved = join(folder, 'errored.tfstate');
    if (existsSync(unsaved)) console.error(`The state that Terraform could not save is ${unsaved}`);
    else rmSync(outdir, { recursive: true, force: true });
  }
}
