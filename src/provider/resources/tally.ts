import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseJsonObject } from '../../model/json';
import { type ObjectRef, TALLY_FILE } from '../../model/rollouts';

/** What a plan will do. Terraform plans and applies in separate processes of the provider, and tells neither the whole. */
export interface Tally {
  readonly stack: string;
  readonly revision?: string;
  /** False for a plan that leaves part of the configuration out. */
  readonly isWhole: boolean;
  /** The ids of the objects that are in the state. */
  readonly knownIds: readonly string[];
  readonly createCount: number;
  readonly updatedIds: readonly string[];
  readonly deletions: readonly ObjectRef[];
  /** Objects that leave the state, and stay in the backend. */
  readonly releasedIds: readonly string[];
  /** Objects that were read and not planned. Terraform replaces those that are tainted without saying so. */
  readonly unplannedIds: readonly string[];
}

function tallyPath(): string {
  return join(process.env.TF_DATA_DIR || '.terraform', TALLY_FILE);
}

export function writeTally(tally: Tally): void {
  const path = tallyPath();
  const draft = `${path}.${process.pid}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, JSON.stringify(tally));
  renameSync(draft, path);
}

/** The tally of the latest plan in this folder, if that was of this version of the stack. */
export function readTally(stack: string, revision?: string): Tally | undefined {
  let text: string;
  try {
    text = readFileSync(tallyPath(), 'utf8');
  } catch {
    return undefined;
  }
  const tally = parseJsonObject(text) as Tally | undefined;
  return tally?.stack === stack && tally.revision === revision ? tally : undefined;
}

export function removeTally(): void {
  rmSync(tallyPath(), { force: true });
}
