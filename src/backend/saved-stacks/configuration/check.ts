import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { UserError } from '../../../model/errors';
import type { StackVersion } from '../../../model/stacks/stack';
import { quote } from '../../../model/text';
import { pack } from '../../states/packing';
import { parseConfiguration } from './parse';
import { problemsIn, variablesIn } from './rules';
import { type Files, isConfiguration, unzip } from './unzip';

const MOST_PROBLEMS_SHOWN = 10;

export interface Configuration extends Pick<StackVersion, 'zipSha256' | 'workingDirectory' | 'declaredVariables'> {
  readonly packedZip: string;
}

function findWorkingDirectory(files: Files, given: string): string {
  const folder = posix.join('.', given.replaceAll('\\', '/'), '.').replace(/\/$/, '');
  const folders = [...files.keys()].filter(isConfiguration).map((path) => posix.dirname(path));
  if (folders.includes(folder)) return folder;
  const [nearest] = folders.sort((one, other) => one.length - other.length);
  const hint = nearest === undefined ? '' : `; did you mean the working directory ${quote(nearest)}?`;
  throw new UserError(`the zip has no .tf file in ${folder === '.' ? 'its root' : quote(folder)}${hint}`);
}

/** Refuses a zip that a job may not run, saying why. */
export async function checkConfiguration(zip: Buffer, directory: string, bundles: string): Promise<Configuration> {
  const files = await unzip(zip);
  const folder = findWorkingDirectory(files, directory);
  const documents = await parseConfiguration(files, bundles);
  const problems = documents.flatMap(([path, document]) => problemsIn(path, document));
  if (problems.length > 0) {
    const rest = problems.length - MOST_PROBLEMS_SHOWN;
    throw new UserError(
      [...problems.slice(0, MOST_PROBLEMS_SHOWN), ...(rest > 0 ? [`and ${rest} more`] : [])].join('; '),
    );
  }
  const declared = documents.flatMap(([path, document]) =>
    posix.dirname(path) === folder ? variablesIn(document) : [],
  );
  return {
    zipSha256: createHash('sha256').update(zip).digest('hex'),
    packedZip: await pack(zip),
    workingDirectory: folder === '.' ? '' : folder,
    declaredVariables: declared,
  };
}
