import { type Client, ServiceError } from '../../client/client';
import { httpBackendSettings } from '../../client/stacks/http-backend';
import {
  findSharedState,
  readStateVersion,
  sharedStatePath,
  unlockState,
  uploadState,
} from '../../client/stacks/states';
import type { SharedStateView, StateLock, StatePlace } from '../../model/stacks/state';
import { quote } from '../../model/text';
import { ownerOf } from './agents-stack';
import { LOCK_WAIT_MINUTES, waitOut } from './stack-lock';
import { applyChange, type StateChange, type StateKeeper } from './state-keeper';
import type { HttpBackend } from './state-server';

const POLL_MILLISECONDS = 1000;

function isConflict(error: unknown): error is ServiceError {
  return error instanceof ServiceError && error.status === 409;
}

/** A state in the backend. */
export class SharedKeeper implements StateKeeper {
  constructor(
    private readonly client: Client,
    readonly place: StatePlace,
  ) {}

  /** Terraform says of a refusal only that its "auth" is "invalid". This says which permission is missing. */
  async find(): Promise<SharedStateView | undefined> {
    try {
      return await findSharedState(this.client, this.place);
    } catch (error) {
      if (error instanceof ServiceError && error.status === 404) {
        const command = `opctl state delegate ${ownerOf(this.place.name)} --to COMPARTMENT`;
        error.message += `\nThis key may not use the state ${quote(this.place.name)}. For a team's key, an administrator first runs "${command}".`;
      }
      throw error;
    }
  }

  async read(): Promise<string | undefined> {
    const state = await this.find();
    return state?.latest && (await readStateVersion(this.client, sharedStatePath(state, '/versions'))).toString();
  }

  /** The backend refuses the upload if the state is locked, or has been written since it was read. Then this starts over. */
  edit(change: StateChange): Promise<void> {
    const attempt = async (): Promise<string | undefined> => {
      const { lock } = (await this.find()) ?? {};
      if (lock) return this.describe(lock);
      const changed = applyChange(await this.read(), change);
      try {
        if (changed !== undefined) await uploadState(this.client, this.place, Buffer.from(changed));
        return undefined;
      } catch (error) {
        if (isConflict(error)) return error.message;
        throw error;
      }
    };
    return waitOut(LOCK_WAIT_MINUTES, attempt, POLL_MILLISECONDS);
  }

  async open(runId?: string): Promise<HttpBackend> {
    const { lock } = (await this.find()) ?? {};
    if (!runId) return { settings: httpBackendSettings(this.client.profile, this.place, 'read') };
    if (lock) console.error(`Waiting: ${this.describe(lock)}`);
    const settings = httpBackendSettings(this.client.profile, this.place, 'write');
    return { settings: { ...settings, lock_address: `${settings.lock_address}?runId=${runId}` } };
  }

  /** While the lock is still that run's, nobody else has written, so what the run could not save comes next. */
  async recover(runId: string | undefined, unsaved: string | undefined): Promise<boolean> {
    const state = await this.find();
    if (runId === undefined || state?.lock?.runId !== runId) return false;
    await unlockState(this.client, state, state.lock);
    console.error(`Ended the lock that an interrupted run had left on the state ${this.place.name}.`);
    if (unsaved === undefined) return false;
    try {
      await uploadState(this.client, this.place, Buffer.from(unsaved));
      return true;
    } catch (error) {
      if (isConflict(error)) return false;
      throw error;
    }
  }

  private describe({ userName, timeCreated }: StateLock): string {
    return `${userName} locked the state at ${timeCreated}. If that run has died: opctl state unlock ${this.place.name}`;
  }
}
