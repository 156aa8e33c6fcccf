import { existsSync, readFileSync, renameSync } from 'node:fs';
import type { App, TerraformStack } from '../../../constructs/cdktf';
import { forwardingPath, hasLocalState, readForwarding, statePath } from '../../../constructs/internal/state-files';
import { SharedState } from '../../../constructs/shared-state';
import { Client } from '../../client/client';
import { writePrivateFile } from '../../client/files';
import { loadProfile } from '../../client/profile';
import { findSharedState, readStateVersion, sharedStatePath, uploadState } from '../../client/stacks/states';
import { UserError } from '../../model/errors';
import { configPath } from '../../model/settings';
import { readStateFacts, type StatePlace } from '../../model/stacks/state';
import { countOf, notOneOf, quote } from '../../model/text';
import type { CommonOptions } from '../output';
import { type Display, type Terraform, withStack } from '../terraform';

export interface StateOptions extends CommonOptions {
  readonly sharedState?: boolean;
}

/** Uploads a stack's local state, and keeps the file as a backup. Run again after a crash, it finishes the job. */
export async function moveState(client: Client, home: string, stack: string, place: StatePlace): Promise<string> {
  const file = statePath(home, stack);
  if (existsSync(file.replace(/([^/]+)$/, '.$1.lock.info')))
    throw new UserError(`Terraform has locked ${file}; move it once that run has ended`);
  const content = readFileSync(file);
  const local = readStateFacts(content.toString(), file);
  const { latest } = (await findSharedState(client, place)) ?? {};
  if (latest && latest.resourceCount > 0 && latest.lineage !== local.lineage) {
    throw new UserError(
      `${file} and the shared state ${quote(place.name)} are unrelated, and both manage objects, so neither was changed. ` +
        'Delete the one that is outdated, or give this stack another name',
    );
  }
  if (latest?.lineage !== local.lineage || latest.serial <= local.serial) await uploadState(client, place, content);
  writePrivateFile(forwardingPath(home, stack), `${JSON.stringify(place)}\n`);
  const backup = `${file}.moved-${Date.now()}`;
  renameSync(file, backup);
  return `Moved the state of ${stack}, with ${countOf(local.resourceCount, 'object')}, to the backend. ${backup} is a backup.`;
}

/** Where `plan`, `deploy` and `destroy` keep their states: in the home folder, or in the backend. */
export class StateStore {
  readonly isWantedShared: boolean;
  private readonly isReadOnly: boolean;

  constructor(
    private readonly home: string,
    private readonly options: StateOptions & { readonly stack: string },
    { isReadOnly }: { isReadOnly: boolean },
  ) {
    const chosen = (process.env.OPCTL_STATE || 'local').trim().toLowerCase();
    if (chosen !== 'local' && chosen !== 'shared')
      throw new UserError(`OPCTL_STATE: ${notOneOf(chosen, ['local', 'shared'])}`);
    this.isWantedShared =
      options.sharedState === true || chosen === 'shared' || readForwarding(home, options.stack) !== undefined;
    this.isReadOnly = isReadOnly;
  }

  mayExist(stack: string): boolean {
    return (
      existsSync(statePath(this.home, stack)) || (this.isWantedShared && existsSync(configPath(this.options.config)))
    );
  }

  /** The state file's text, which is empty if there is none. */
  async read(stack: string): Promise<string> {
    const file = statePath(this.home, stack);
    const place = await this.settle(stack);
    if (!place) return existsSync(file) ? readFileSync(file, 'utf8') : '';
    const client = this.connect();
    const state = await findSharedState(client, place);
    return state?.latest ? (await readStateVersion(client, sharedStatePath(state, '/versions'))).toString() : '';
  }

  async withStack<T>(
    stack: string,
    display: Display,
    define: (app: App) => TerraformStack,
    work: (terraform: Terraform) => Promise<T>,
  ): Promise<T> {
    const place = await this.settle(stack);
    if (!place) return withStack(this.home, display, define, work);
    // Terraform says of a refusal only that its "auth" is "invalid". This says which permission is missing.
    const lock = (await findSharedState(this.connect(), place))?.lock;
    if (lock && !this.isReadOnly)
      console.error(
        `Waiting for ${lock.userName}, who locked the state at ${lock.timeCreated}. If that run has died: opctl state unlock ${place.name}`,
      );
    if (!this.isReadOnly) writePrivateFile(forwardingPath(this.home, stack), `${JSON.stringify(place)}\n`);
    const defineShared = (app: App): TerraformStack => new SharedState(define(app), place).cdktfStack;
    return withStack(this.home, display, defineShared, work, this.isReadOnly ? 'none' : 'wait');
  }

  private connect(): Client {
    return new Client(loadProfile(this.options));
  }

  /** The shared state to use, if any. A local one moves there first; a mere plan reads it where it is. */
  private async settle(stack: string): Promise<StatePlace | undefined> {
    const forwarding = readForwarding(this.home, stack);
    if (!forwarding && !this.isWantedShared) return undefined;
    const client = this.connect();
    const { compartmentId = client.profile.tenancy } = readForwarding(this.home, this.options.stack) ?? {};
    const place = forwarding ?? { compartmentId, name: stack };
    if (!hasLocalState(this.home, stack)) return place;
    if (this.isReadOnly && !forwarding) return undefined;
    console.error(await moveState(client, this.home, stack, place));
    return place;
  }
}
