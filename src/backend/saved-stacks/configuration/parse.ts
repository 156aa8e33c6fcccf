import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { messageOf, UserError } from '../../../model/errors';
import { hasMoreValuesThan } from '../../../model/json';
import { printable, quote } from '../../../model/text';
import type { HclAnswer } from './hcl-main';
import { type Files, isConfiguration } from './unzip';

const LARGEST_HCL = 8 * 2 ** 20;
const DEEPEST_JSON = 64;
const MOST_JSON_VALUES = 2_000_000;
const HCL_SECONDS = 45;

/** Of two equal keys, `JSON.parse` sees the last and Terraform both, so one could hide the other from the checks. */
function structureProblem(json: string): string | undefined {
  const scopes: Set<string>[] = [];
  let [start, end] = [0, 0];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      for (start = at++; json[at] !== '"'; at++) if (json[at] === '\\') at++;
      end = at + 1;
    } else if (character === ':') {
      const key = JSON.parse(json.slice(start, end)) as string;
      if (key !== '//' && scopes.at(-1)?.has(key)) return `the key ${quote(key)} is there twice in one object`;
      scopes.at(-1)?.add(key);
    } else if (character === '{' || character === '[') {
      if (scopes.push(new Set()) > DEEPEST_JSON) return `it nests over ${DEEPEST_JSON} deep`;
    } else if (character === '}' || character === ']') scopes.pop();
  }
  return undefined;
}

function parseJson(path: string, text: string): unknown {
  try {
    const parsed: unknown = JSON.parse(text);
    const problem = structureProblem(text);
    if (problem) throw new UserError(problem);
    return parsed;
  } catch (error) {
    throw new UserError(`${path}: ${printable(messageOf(error))}`);
  }
}

/** One at a time, since each takes a few hundred MB. */
let lastReader: Promise<unknown> = Promise.resolve();

/** In a process of its own: the parser blocks, never frees its memory, and ends the process when it runs out of stack. */
function runReader(bundles: string, texts: readonly [string, string][]): Promise<HclAnswer> {
  const options = { env: {}, timeout: HCL_SECONDS * 1000, killSignal: 'SIGKILL', maxBuffer: 16 * LARGEST_HCL } as const;
  const script = join(bundles, 'jobs', 'hcl', 'reader.js');
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, ['--liftoff-only', script], options, (error, output, errors) => {
      if (!error && output) resolve(JSON.parse(output) as HclAnswer);
      else if (/MODULE_NOT_FOUND|ENOENT/.test(errors)) reject(error ?? new Error(errors));
      else reject(new UserError('the .tf files are too large, or nest too deep, to be checked'));
    });
    child.stdin?.on('error', () => undefined).end(JSON.stringify(texts));
  });
}

async function parseHcl(bundles: string, texts: readonly [string, string][]): Promise<[string, unknown][]> {
  if (texts.length === 0) return [];
  if (texts.reduce((sum, [, text]) => sum + text.length, 0) > LARGEST_HCL)
    throw new UserError(`the .tf files are over ${LARGEST_HCL / 2 ** 20} MB together; .tf.json files can be larger`);
  const reading = lastReader.then(() => runReader(bundles, texts));
  lastReader = reading.catch(() => undefined);
  const answer = await reading;
  if ('problem' in answer) throw new UserError(printable(answer.problem));
  return answer.documents;
}

/** Every configuration file, in any folder, in the shape of Terraform's JSON syntax. */
export async function parseConfiguration(files: Files, bundles: string): Promise<[path: string, document: unknown][]> {
  const texts = [...files]
    .filter(([path]) => isConfiguration(path))
    .map(([path, content]): [string, string] => [path, content.toString()]);
  const isJson = ([path]: [string, string]): boolean => path.endsWith('.json');
  const allJson = Buffer.concat(texts.filter(isJson).flatMap(([path]) => files.get(path) ?? []));
  if (hasMoreValuesThan(allJson, MOST_JSON_VALUES))
    throw new UserError(`the .tf.json files hold over ${MOST_JSON_VALUES.toLocaleString('en')} values together`);
  const json = texts.filter(isJson).map(([path, text]): [string, unknown] => [path, parseJson(path, text)]);
  const native = texts.filter((each) => !isJson(each));
  return [...json, ...(await parseHcl(bundles, native))];
}
