import { UserError } from '../../model/errors';
import { readStateFacts, withSerial } from '../../model/stacks/state';
import type { HttpBackend } from './state-server';

/** Gets the state's text, or nothing if there is none. Returning nothing leaves the state as it is. */
export type StateChange = (text: string | undefined) => string | undefined;

/** Where one stack's state is kept. Whoever changes it holds the stack's lock. */
export interface StateKeeper {
  /** Resolves to nothing only if there is certainly no state. */
  read(): Promise<string | undefined>;
  edit(change: StateChange): Promise<void>;
  /** Opens the state to the Terraform of one run. Without a run's id, it is for reading only. */
  open(runId?: string): Promise<HttpBackend>;
  /** Cleans up after a run that has ended. Resolves to whether it stored the state which that run could not save. */
  recover(runId: string | undefined, unsaved: string | undefined): Promise<boolean>;
}

/** The changed state with a higher serial, which makes saved plans stale, or nothing if it is unchanged. */
export function applyChange(text: string | undefined, change: StateChange): string | undefined {
  const changed = change(text);
  if (changed === undefined || changed === text) return undefined;
  const next = readStateFacts(changed, 'the edited state');
  if (text === undefined) return changed;
  const current = readStateFacts(text, 'the state');
  if (next.lineage !== current.lineage && current.resourceCount > 0)
    throw new UserError('the edited state is of another lineage than the one that it would replace');
  return withSerial(changed, Math.max(next.serial, current.serial + 1));
}
