import { existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { writePrivateFile } from '../../src/client/files';
import { decodeText } from '../../src/model/encoding';
import { codeOf, UserError } from '../../src/model/errors';
import { parseJsonObject } from '../../src/model/json';
import { type StateFacts, stateFactsOf } from '../../src/model/stacks/state';
import { countOf } from '../../src/model/text';
import { describeTerraformLock, terraformLockOn } from './terraform-lock';

/** A state file is empty or cut short, and there is no good copy of it. */
export class LostStateError extends UserError {
  constructor(readonly file: string) {
    super(
      `${file} is empty or cut short, and no good copy is beside it, so what the stack manages is unknown. ` +
        'Put a copy in its place, or delete it to go on from an empty state',
    );
  }
}

interface Copy extends StateFacts {
  readonly file: string;
  readonly text: string;
}

/** Terraform overwrites its own `.backup` on each run. It never touches this one. */
export function sparePath(file: string): string {
  return `${file}.spare`;
}

/** A file's text, if that is a whole JSON object. Whether it is a state of a known version is for its reader to say. */
function readWhole(file: string): string | undefined {
  try {
    const text = decodeText(readFileSync(file), file);
    return parseJsonObject(text) && text;
  } catch (error) {
    if (error instanceof UserError || codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

function readCopy(file: string): Copy | undefined {
  const text = readWhole(file);
  if (text === undefined) return undefined;
  const facts = stateFactsOf(text);
  return facts && { ...facts, file, text };
}

function newestCopy(file: string): Copy | undefined {
  const spare = readCopy(sparePath(file));
  const backup = readCopy(`${file}.backup`);
  if (!spare || !backup) return spare ?? backup;
  if (spare.lineage === backup.lineage) return backup.serial > spare.serial ? backup : spare;
  return statSync(backup.file).mtimeMs > statSync(spare.file).mtimeMs ? backup : spare;
}

/** Keeps a copy under a name that nothing overwrites, and returns that name. */
export function keepAside(file: string, why: string, content: string | Buffer): string {
  let time = Date.now();
  while (existsSync(`${file}.${why}-${time}`)) time++;
  const kept = `${file}.${why}-${time}`;
  writePrivateFile(kept, content);
  return kept;
}

function restore(file: string): string {
  const copy = newestCopy(file);
  if (!copy) throw new LostStateError(file);
  const remains = readFileSync(file);
  const kept = remains.length > 0 ? ` What was left of it is in ${keepAside(file, 'damaged', remains)}.` : '';
  writeLocalState(file, copy.text);
  console.error(
    `${file} was empty or cut short. Restored it from ${copy.file}, with ${countOf(copy.resourceCount, 'object')}.${kept}`,
  );
  return copy.text;
}

/** Brings the spare copy up to date. One that the new state does not succeed may be the last of its kind, and is kept. */
function updateSpare(file: string, text: string): void {
  const facts = stateFactsOf(text);
  const spare = readCopy(sparePath(file));
  if (!facts || spare?.text === text) return;
  if (spare && spare.resourceCount > 0 && (spare.lineage !== facts.lineage || spare.serial > facts.serial)) {
    const kept = keepAside(file, 'replaced', spare.text);
    console.error(`${file} does not follow from the state that was there before, which is kept as ${kept}.`);
  }
  writePrivateFile(sparePath(file), text);
}

/** After a crash at any moment, the file holds the old state or the new one. */
export function writeLocalState(file: string, text: string): void {
  writePrivateFile(file, text);
  updateSpare(file, text);
}

/** The text of a state file, or nothing if there is no such file. A damaged one is restored, or else refused. */
export function readLocalState(file: string): string | undefined {
  if (!existsSync(file)) return undefined;
  const text = readWhole(file);
  if (text !== undefined) return text;
  // Terraform's local backend empties the file before each write, so a run may be in the middle of one.
  if (terraformLockOn(file) !== 'none') throw new UserError(describeTerraformLock(file));
  return readWhole(file) ?? (existsSync(file) ? restore(file) : undefined);
}

/** Readies a state file for Terraform's local backend, which takes an empty one for no state and then spoils its backup. */
export function protectLocalState(file: string): void {
  // Terraform's own lock keeps a second run off the file.
  if (terraformLockOn(file) === 'held') return;
  const text = readLocalState(file);
  if (text === undefined) return;
  try {
    updateSpare(file, text);
  } catch (error) {
    // Whoever cannot write here cannot damage the state either.
    if (codeOf(error) !== 'EROFS' && codeOf(error) !== 'EACCES') throw error;
  }
}

/** Takes a state that has moved elsewhere out of use, and returns the name of its backup. */
export function retireLocalState(file: string): string {
  const backup = `${file}.moved-${Date.now()}`;
  // Renaming the spare first, to the same name, leaves one backup.
  if (existsSync(sparePath(file))) renameSync(sparePath(file), backup);
  renameSync(file, backup);
  return backup;
}
