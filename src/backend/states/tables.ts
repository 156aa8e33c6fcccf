import type { StateLock, StatePlace, StateVersion } from '../../model/stacks/state';
import { type Stored, Table } from '../database/table';

export interface SharedState extends Stored, StatePlace {
  readonly compartmentId: string;
  readonly delegatedFrom?: string;
  readonly lock?: StateLock;
  readonly latest?: StateVersion;
}

export interface StateVersionRow {
  /** A shared state or a stack. */
  owner_id: string;
  version: number;
  /** The lock or job under which it was written. */
  run_id: string | null;
  document: string;
  content: string;
}

export const sharedStates = new Table<SharedState>('terraform_states', 'name');

export function lockOf({ lock }: SharedState, now: Date): StateLock | undefined {
  return lock && lock.timeExpires > now.toISOString() ? lock : undefined;
}
