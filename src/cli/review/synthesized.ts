import { posix } from 'node:path';
import { messageOf, UserError } from '../../model/errors';
import { parseJsonObject } from '../../model/json';
import { lineFinder } from '../../review/sources/json-lines';
import type { Origin, StackFile } from '../../review/sources/stack';
import type { Files } from './files';

export const LARGEST_JSON = 256 * 1024 * 1024;
const STACK_FILE = 'cdk.tf.json';
/** Down to an item of a resource's list. */
const STACK_DEPTH = 5;

/** The error for a file that has to hold a JSON object and does not. */
export function notAnObject(name: string, text: string): UserError {
  try {
    JSON.parse(text);
    return new UserError(`${name} is not a JSON object`);
  } catch (error) {
    return new UserError(`${name} is not a JSON object: ${messageOf(error)}`);
  }
}

export function originOf(text: string, file: string, revision?: string): Origin {
  return { file, revision, scope: posix.basename(posix.dirname(file)), lineOf: lineFinder(text, STACK_DEPTH) };
}

function readStackFile(files: Files, file: string): StackFile {
  const text = files.read(file, LARGEST_JSON, '256 MB');
  const config = parseJsonObject(text);
  if (!config) throw notAnObject(files.name === undefined ? file : `${files.name}:${file}`, text);
  return { config, origin: originOf(text, file, files.name) };
}

/** Reads one stack's folder, or CDKTF's output folder with all of its stacks. Gives nothing for any other folder. */
export function readSynthesized(files: Files, folder: string): StackFile[] {
  const inside = (...parts: string[]): string => [folder.replace(/\/+$/, ''), ...parts].filter(Boolean).join('/');
  const stacks = files.typeOf(inside('stacks')) === 'folder' ? files.list(inside('stacks')).sort() : [];
  const found = [inside(STACK_FILE), ...stacks.map((name) => inside('stacks', name, STACK_FILE))].filter((each) =>
    files.typeOf(each),
  );
  return found.map((file) => readStackFile(files, file));
}
