import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { App, TerraformBackend, type TerraformRemoteState, type TerraformStack } from '../../constructs/cdktf';
import { Section } from '../../constructs/internal/address';
import { LOCAL_MIRROR } from '../../constructs/provider-mirror';
import { UserError } from '../model/errors';
import type { Values } from '../model/fields';
import { FINISH_VARIABLE } from '../model/rollouts';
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

export interface PlannedChange extends Change {
  readonly type: string;
  /** The object's attributes, as far as they are known. */
  readonly before?: Values;
  readonly after?: Values;
}

export interface SavedPlan {
  /** As `terraform show -json` prints it. */
  readonly json: Values;
  readonly changes: readonly PlannedChange[];
  readonly renames: readonly { readonly from: string; readonly to: string }[];
  /** The attributes of the objects that there will be, by address. One that is yet to be made has no id. */
  readonly planned: ReadonlyMap<string, Values>;
  /** An import, a rename or a new output changes no object, and still has to be applied. */
  readonly needsApply: boolean;
}

interface PlanJson extends Values {
  readonly resource_changes?: readonly {
    readonly address: string;
    readonly previous_address?: string;
    readonly type: string;
    readonly change: { actions: string[]; before: Values | null; after: Values | null; importing?: object };
  }[];
  readonly output_changes?: Readonly<Record<string, { readonly actions: string[] }>>;
  readonly planned_values?: { readonly root_module?: { readonly resources?: { address: string; values: Values }[] } };
}

function isChange({ actions }: Pick<Change, 'actions'>): boolean {
  return !actions.includes('no-op') && !actions.includes('read');
}

function readSavedPlan(json: PlanJson): SavedPlan {
  const { resource_changes: all = [], output_changes: outputs = {}, planned_values: planned } = json;
  const changes = all
    .map(({ address, type, change: { actions, before, after } }) => ({
      address,
      type,
      actions,
      before: before ?? undefined,
      after: after ?? undefined,
    }))
    .filter(isChange);
  const renames = all.flatMap(({ previous_address: from, address: to }) => (from ? [{ from, to }] : []));
  const hasImports = all.some(({ change }) => change.importing);
  return {
    json,
    changes,
    renames,
    planned: new Map(planned?.root_module?.resources?.map(({ address, values }) => [address, values])),
    needsApply: changes.length + renames.length > 0 || hasImports || Object.values(outputs).some(isChange),
  };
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

/** Only a shared state has a lock of Terraform's. */
const LOCK_TIMEOUT = '-lock-timeout=2m';

/** Terraform, in the folder of one synthesized stack. */
export class Terraform {
  private readonly binary = findTerraform();
  /** The plan that `apply` would apply. */
  saved?: SavedPlan;

  constructor(
    private readonly folder: string,
    private readonly display: Display,
    private readonly onStart?: (pid: number) => void,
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
        await this.run('hidden', 'untaint', LOCK_TIMEOUT, `${type}.${name}`);
    }
  }

  /** Saves a plan for `apply`, and returns what it changes. */
  async plan(options?: PlanOptions): Promise<Change[]> {
    return (await this.savePlan(options)).changes.map(({ address, actions }) => ({ address, actions }));
  }

  async savePlan({ destroy, target = [], replace = [], isQuiet }: PlanOptions = {}): Promise<SavedPlan> {
    const scope = [
      LOCK_TIMEOUT,
      ...(destroy ? ['-destroy'] : []),
      ...target.map((address) => `-target=${address}`),
      ...replace.map((address) => `-replace=${address}`),
    ];
    await this.run(isQuiet ? 'hidden' : this.display, 'plan', '-input=false', `-out=${PLAN_FILE}`, ...scope);
    this.saved = readSavedPlan(JSON.parse(await this.run('hidden', 'show', '-json', PLAN_FILE)) as PlanJson);
    return this.saved;
  }

  async apply(): Promise<void> {
    await this.run(this.display, 'apply', '-input=false', LOCK_TIMEOUT, PLAN_FILE);
    this.saved = undefined;
  }

  private async run(display: Display, command: string, ...options: string[]): Promise<string> {
    const stream = display === 'stdout' ? process.stdout : process.stderr;
    const child = spawn(
      this.binary,
      [command, ...(stream.isTTY && !process.env.NO_COLOR ? [] : ['-no-color']), ...options],
      {
        cwd: this.folder,
        env: {
          // These variables would fill in what the stack's backend leaves unset.
          ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TF_HTTP_'))),
          CHECKPOINT_DISABLE: '1',
          TF_IN_AUTOMATION: '1',
          [FINISH_VARIABLE]: 'caller',
          TF_DATA_DIR: '.terraform',
          TF_WORKSPACE: 'default',
        },
        stdio: display === 'hidden' ? ['ignore', 'pipe', 'pipe'] : ['ignore', stream, process.stderr],
      },
    );
    if (child.pid !== undefined) this.onStart?.(child.pid);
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

/** Terraform's `http` backend, with arguments as Terraform spells them. */
class RunBackend extends TerraformBackend {
  constructor(
    stack: TerraformStack,
    private readonly settings: Readonly<Record<string, string>>,
  ) {
    super(new Section(stack, '@state'), 'run', 'http');
  }

  override getRemoteStateDataSource(): TerraformRemoteState {
    throw new Error('A run has one stack, so no other can refer to it.');
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return { ...this.settings };
  }
}

interface RunProps {
  /** A private folder, since the backend's password is written there. */
  readonly outdir: string;
  readonly backend: Readonly<Record<string, string>>;
  readonly display: Display;
  /** Hears of each Terraform process that is started. */
  readonly onStart?: (pid: number) => void;
}

/** Synthesizes a stack and initializes Terraform on it. Commands reach this through `StateStore.withStack`. */
export async function openStack(
  define: (app: App) => TerraformStack,
  { outdir, backend, display, onStart }: RunProps,
): Promise<Terraform> {
  const app = new App({ outdir, stackTraces: false });
  const stack = define(app);
  new RunBackend(stack, backend);
  app.synth();
  const terraform = new Terraform(join(outdir, app.manifest.forStack(stack).workingDirectory), display, onStart);
  await terraform.init();
  return terraform;
}
