import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Estate, EstateStack } from '../../manifest/estate';
import { UserError } from '../../model/errors';
import { parseJsonObject } from '../../model/json';
import { stackNameProblem } from '../../model/stack-name';
import type { StackState } from './stack-state';

/** The output in which each stack of a folder notes the others, so that the stack of a deleted file is not forgotten. */
export const FOLDER_OUTPUT = 'opctl_folder';

export interface FolderRecord {
  /** The file of each other stack, relative to the folder of this one's. */
  readonly files: Readonly<Record<string, string>>;
  /** The stacks whose selectors have put assignments into this one. */
  readonly selectors: readonly string[];
  /** Its own file, relative to the folder that holds them all. */
  readonly own?: string;
  /** Set once `moved` has begun to empty the stack, until a file is deployed to it again. */
  readonly isGivenUp?: boolean;
}

/** A stack that was deployed beside one of an estate's, and that the estate does not have. */
export interface Absentee {
  readonly name: string;
  readonly file: string;
  /** False if its file is still there, outside what the command was given. */
  readonly isDeleted: boolean;
}

export function recordIn(state: StackState): FolderRecord | undefined {
  const text = state.output(FOLDER_OUTPUT);
  return typeof text === 'string' ? (parseJsonObject(text) as FolderRecord | undefined) : undefined;
}

/** A record that has only this much lets the next deploy finish what `moved` has begun. */
export function giveUp(state: StackState): void {
  const record: FolderRecord = { files: {}, selectors: [], ...recordIn(state), isGivenUp: true };
  state.setSensitiveOutput(FOLDER_OUTPUT, JSON.stringify(record));
}

function absenteeAt({ stacks }: Estate, name: string, file: string): Absentee {
  return { name, file, isDeleted: !existsSync(file) || stacks.some((stack) => resolve(stack.file) === file) };
}

/** The first of the estate's stacks that a record names, by its present or a former name, with its path there. */
export function siblingIn({ stacks, moves }: Estate, { files }: FolderRecord): [EstateStack, string] | undefined {
  for (const stack of stacks) {
    const names = [String(stack.name), ...moves.formerStacksOf(String(stack.name))];
    const name = names.find((each) => Object.hasOwn(files, each));
    if (name !== undefined) return [stack, String(files[name])];
  }
  return undefined;
}

/** A stack that only its own record ties to the estate, as when it has never been deployed but with `--stack`. */
export function absenteeFrom(estate: Estate, name: string, state: StackState): Absentee | undefined {
  const record = recordIn(state);
  const [sibling, path] = (record && siblingIn(estate, record)) ?? [];
  if (record?.own === undefined || !sibling || path === undefined) return undefined;
  const siblingFolder = dirname(join(sep, dirname(record.own), path));
  return absenteeAt(estate, name, resolve(dirname(sibling.file), relative(siblingFolder, join(sep, record.own))));
}

export function absenteesOf(estate: Estate, stack: EstateStack, state: StackState): Absentee[] {
  const { files = {} } = recordIn(state) ?? {};
  const names = new Set(estate.stacks.map(({ name }) => name));
  return Object.entries(files)
    .filter(([name]) => !names.has(name) && !stackNameProblem(name))
    .map(([name, path]) => absenteeAt(estate, name, resolve(dirname(stack.file), path)));
}

/**
 * Without the file that selects its machines, a stack would seem to have dropped their assignments. A lone file may be
 * a copy, so only a folder shows that the other has been deleted.
 */
export function checkSelectorsAreGiven(estate: Estate, stack: EstateStack, state: StackState): void {
  const selectors = recordIn(state)?.selectors ?? [];
  const missed = absenteesOf(estate, stack, state).find(
    ({ name, isDeleted }) => selectors.includes(name) && !(isDeleted && estate.isFolder),
  );
  if (missed)
    throw new UserError(
      `${missed.file} assigns controls to machines of ${stack.file}; give the folder that holds both, with --stack ${stack.name}`,
    );
}

/** `absentees` are those that are still to be remembered. */
export function folderRecord({ stacks }: Estate, stack: EstateStack, absentees: readonly Absentee[]): FolderRecord {
  const others = [...stacks.filter((other) => other !== stack), ...absentees];
  const files = others.map(({ name, file }) => [String(name), relative(dirname(stack.file), file)]).sort();
  const authors = new Set(
    Object.keys(stack.manifest.assignments).map((key) => stack.positionOf(['assignments', key]).file),
  );
  const selectors = stacks
    .filter((other) => other !== stack && authors.has(other.file))
    .map(({ name }) => String(name));
  const depth = Math.max(0, ...files.map(([, path = '']) => path.split(sep).lastIndexOf('..') + 1));
  const own = relative(resolve(dirname(stack.file), `..${sep}`.repeat(depth)), stack.file);
  return { files: Object.fromEntries(files), selectors, own };
}
