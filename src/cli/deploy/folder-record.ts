import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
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

export function absenteesOf({ stacks }: Estate, stack: EstateStack, state: StackState): Absentee[] {
  const { files = {} } = recordIn(state) ?? {};
  const names = new Set(stacks.map(({ name }) => name));
  const given = new Set(stacks.map(({ file }) => resolve(file)));
  return Object.entries(files)
    .filter(([name]) => !names.has(name) && !stackNameProblem(name))
    .map(([name, path]): Absentee => {
      const file = resolve(dirname(stack.file), path);
      return { name, file, isDeleted: given.has(file) || !existsSync(file) };
    });
}

/** Without the file that selects its machines, a stack would seem to have dropped their assignments. */
export function checkSelectorsAreGiven(stack: EstateStack, state: StackState, absentees: readonly Absentee[]): void {
  const selectors = recordIn(state)?.selectors ?? [];
  const missed = absentees.find(({ name, isDeleted }) => !isDeleted && selectors.includes(name));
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
  return { files: Object.fromEntries(files), selectors };
}
