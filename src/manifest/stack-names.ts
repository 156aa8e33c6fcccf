import { basename } from 'node:path';
import { stackNameProblem } from '../model/stack-name';
import { quote } from '../model/text';
import type { ParsedFile } from './parsed-file';

/** In a folder, a file without the key `stack` names its stack itself. A lone one leaves that to `--stack`. */
export function nameStacks(files: readonly ParsedFile[], isFolder: boolean): Map<ParsedFile, string | undefined> {
  const names = new Map<ParsedFile, string | undefined>();
  const taken = new Map<string, ParsedFile>();
  for (const file of files) {
    const isWritten = file.settings.stack !== undefined;
    const name = file.settings.stack ?? (isFolder ? basename(file.source.file).replace(/\.\w+$/, '') : undefined);
    names.set(file, name);
    if (name === undefined) continue;
    const twin = taken.get(name.toLowerCase());
    const problem = stackNameProblem(name) ?? (twin && `${twin.source.file} is the stack ${quote(name)} too`);
    if (problem && isWritten) file.findings.atValue(['stack'], problem);
    else if (problem) file.findings.atKey([], `${problem}; name this file's stack with the key "stack"`);
    taken.set(name.toLowerCase(), file);
  }
  return names;
}
