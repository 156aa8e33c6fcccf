import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { App, TerraformStack } from '../../../constructs/cdktf';
import { keepAside, LostStateError, readLocalState, writeLocalState } from '../../../constructs/internal/local-state';
import { hasLocalState, readForwarding, statePath } from '../../../constructs/internal/state-files';
import { Client, ServiceError } from '../../client/client';
import { collectionPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { messageOf, UserError } from '../../model/errors';
import { ACCESS_STACK, configPath } from '../../model/settings';
import { stackNameProblem } from '../../model/stack-name';
import { emptyState, type SharedStateView, TERRAFORM_STATE } from '../../model/stacks/state';
import { notOneOf } from '../../model/text';
import type { CommonOptions } from '../output';
import { type Display, openStack, type Terraform } from '../terraform';
import { ownerOf } from './agents-stack';
import { LocalKeeper, serveReadOnly } from './local-keeper';
import { moveState, writeForwarding } from './move-state';
import { recoverRun, recoverRuns } from './recovery';
import { RunFolder } from './run-folder';
import { SharedKeeper } from './shared-keeper';
import { StackLock } from './stack-lock';
import type { StateChange, StateKeeper } from './state-keeper';
import type { HttpBackend } from './state-server';

export { LostStateError };

export interface StateOptions extends CommonOptions {
  readonly sharedState?: boolean;
}

interface StoreMode {
  /** For a command that only plans. It waits for no lock and moves no state. */
  readonly isReadOnly: boolean;
  /** For the stacks that install a backend, whose states cannot be kept in it. */
  readonly isLocal?: boolean;
}

export interface RunOptions {
  /** A state's text to plan against in place of the stored one, or `''` for none. Nothing can be stored then. */
  readonly state?: string;
}

/** Where `plan`, `deploy` and `destroy` keep the states of their stacks: in the home folder, or in the backend. */
export class StateStore {
  private readonly isChosenShared: boolean;

  constructor(
    private readonly home: string,
    private readonly options: StateOptions & { readonly stack?: string },
    private readonly mode: StoreMode,
  ) {
    const chosen = (process.env.OPCTL_STATE || 'local').trim().toLowerCase();
    if (chosen !== 'local' && chosen !== 'shared')
      throw new UserError(`OPCTL_STATE: ${notOneOf(chosen, ['local', 'shared'])}`);
    this.isChosenShared = options.sharedState === true || chosen === 'shared';
  }

  /** Whether shared states were asked for, or the stack that the options name has one. */
  get isWantedShared(): boolean {
    return this.isShared(this.options.stack ?? ACCESS_STACK);
  }

  /** The same store for the stacks that install a backend. */
  get local(): StateStore {
    return new StateStore(this.home, this.options, { ...this.mode, isLocal: true });
  }

  mayExist(stack: string): boolean {
    return (
      existsSync(statePath(this.home, stack)) ||
      RunFolder.findOthers(this.home, stack).length > 0 ||
      (this.isShared(stack) && existsSync(configPath(this.options.config)))
    );
  }

  /** The stacks that may have a state: in the home folder, and with shared states those that this key may list. */
  async list(): Promise<string[]> {
    const folder = dirname(statePath(this.home, ACCESS_STACK));
    const files = existsSync(folder) ? readdirSync(folder) : [];
    const names = files.flatMap((file) => /^(.+)\.(?:tfstate|shared)$/.exec(file)?.[1] ?? []);
    const shared = this.isChosenShared ? await this.listShared() : [];
    return [...new Set([...names, ...shared])].filter((name) => !stackNameProblem(name)).sort();
  }

  /** The state's text, which is empty if there is none. A state that is forbidden or lost is an error. */
  async read(stack: string): Promise<string> {
    return (await (await this.settle(stack)).read()) ?? '';
  }

  /** Changes a state under its lock, and raises its serial. `change` is called again if another writer came between. */
  async edit(stack: string, change: StateChange): Promise<void> {
    if (this.mode.isReadOnly) throw new Error('A store for planning cannot edit a state.');
    await this.hold(stack, (keeper) => keeper.edit(change));
  }

  /** Goes on from an empty state after a `LostStateError`, keeping what is left of the file. Any other state stays. */
  async startEmpty(stack: string): Promise<void> {
    const file = statePath(this.home, stack);
    await StackLock.of(this.home, stack).hold(async () => {
      try {
        readLocalState(file);
      } catch (error) {
        if (!(error instanceof LostStateError)) throw error;
        const remains = readFileSync(file);
        if (remains.length > 0) keepAside(file, 'damaged', remains);
        writeLocalState(file, emptyState());
      }
    });
  }

  /** Synthesizes a stack and runs `work` on it. Unless it only plans, no other process of this home can meanwhile. */
  async withStack<T>(
    stack: string,
    display: Display,
    define: (app: App) => TerraformStack,
    work: (terraform: Terraform) => Promise<T>,
    { state }: RunOptions = {},
  ): Promise<T> {
    const runOn = async (run: RunFolder, backend: HttpBackend, onStart?: (pid: number) => void): Promise<T> => {
      try {
        return await work(await openStack(define, { outdir: run.path, backend: backend.settings, display, onStart }));
      } finally {
        backend.close?.();
      }
    };

    if (state !== undefined || this.mode.isReadOnly) {
      const keeper = state === undefined ? await this.settle(stack) : undefined;
      const run = RunFolder.create(this.home, stack);
      try {
        return await runOn(run, await (keeper ? keeper.open() : serveReadOnly(state || undefined)));
      } finally {
        run.remove();
      }
    }
    return this.hold(stack, async (keeper) => {
      const run = RunFolder.create(this.home, stack);
      let result: T;
      try {
        result = await runOn(run, await keeper.open(run.id), (pid) => run.recordTerraform(pid));
      } catch (error) {
        await this.recoverOwn(stack, keeper, run);
        throw error;
      }
      if (existsSync(run.unsavedFile)) await this.recoverOwn(stack, keeper, run);
      else run.remove();
      return result;
    });
  }

  /** What keeps this from recovering at once is left to the next run, and must not hide why this one failed. */
  private async recoverOwn(stack: string, keeper: StateKeeper, run: RunFolder): Promise<void> {
    try {
      await recoverRun(this.home, stack, keeper, run);
    } catch (error) {
      run.abandon();
      if (existsSync(run.unsavedFile))
        console.error(
          `The next deploy from here recovers ${run.unsavedFile}, which cannot be stored now: ${messageOf(error)}`,
        );
    }
  }

  private async listShared(): Promise<string[]> {
    const client = new Client(loadProfile(this.options));
    try {
      const query = { compartmentId: client.profile.tenancy };
      return (await client.list<SharedStateView>(collectionPath(TERRAFORM_STATE), query)).map(({ name }) => name);
    } catch (error) {
      if (error instanceof ServiceError && [403, 404].includes(error.status)) return [];
      throw error;
    }
  }

  private isShared(stack: string): boolean {
    if (readForwarding(this.home, stack)) return true;
    return !this.mode.isLocal && (this.isChosenShared || readForwarding(this.home, ownerOf(stack)) !== undefined);
  }

  private hold<T>(stack: string, work: (keeper: StateKeeper) => Promise<T>): Promise<T> {
    return StackLock.of(this.home, stack).hold(async () => {
      const keeper = await this.settle(stack);
      if (keeper instanceof SharedKeeper) {
        // A refusal must come first, or it would leave this home pointing at a state that it cannot use.
        await keeper.find();
        writeForwarding(this.home, stack, keeper.place);
      }
      return work(keeper);
    });
  }

  /** Finds a stack's state, and recovers what killed runs left of it. */
  private async settle(stack: string): Promise<StateKeeper> {
    const local = new LocalKeeper(statePath(this.home, stack));
    const forwarding = readForwarding(this.home, stack);
    // A run notes that its state is shared before it starts Terraform.
    if (!forwarding) await this.recover(stack, local);
    if (!this.isShared(stack)) return local;

    const client = new Client(loadProfile(this.options));
    const { compartmentId = client.profile.tenancy } = readForwarding(this.home, ownerOf(stack)) ?? {};
    const place = forwarding ?? { compartmentId, name: stack };
    if (hasLocalState(this.home, stack)) {
      // A local state moves to the backend first, but a mere plan reads it where it is.
      if (this.mode.isReadOnly && !forwarding) return local;
      console.error(await moveState(client, this.home, stack, place));
    }
    const shared = new SharedKeeper(client, place);
    if (forwarding && !this.mode.isReadOnly) await this.recover(stack, shared);
    return shared;
  }

  private async recover(stack: string, keeper: StateKeeper): Promise<void> {
    if (RunFolder.findOthers(this.home, stack).length === 0) return;
    const lock = StackLock.of(this.home, stack);
    const work = (): Promise<void> => recoverRuns(this.home, stack, keeper);
    await (this.mode.isReadOnly ? lock.holdIfFree(work) : lock.hold(work));
  }
}
