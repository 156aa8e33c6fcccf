import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { UserError } from '../../model/errors';
import { ACCESS_STACK, homeDirectory } from '../../model/settings';
import { countOf } from '../../model/text';
import { checkStackName } from '../../model/stack-name';
import { print } from '../output';
import { EXIT_ON_FINDING } from '../review/formats';
import { checkState, planImport } from '../review/import-plan';
import { loadLive } from '../review/live';
import { type StateOptions, StateStore } from '../stacks/state-store';

export interface ImportFlags extends StateOptions {
  readonly stack: string;
}

function checkIsFree(file: string): void {
  if (existsSync(file)) throw new UserError(`${file} exists already, so nothing was written; name another manifest`);
}

export async function importLive(options: ImportFlags, file: string): Promise<void> {
  const { stack } = options;
  checkStackName(stack);
  checkIsFree(file);
  const { declarations } = await loadLive(options);
  const plan = planImport(declarations, { file, stack, filesFolder: `${parse(file).name}-files` });
  checkState(stack, await new StateStore(homeDirectory(), options, { isReadOnly: true }).read(stack), plan);
  const files = new Map([
    ...[...plan.files].map(([path, pem]) => [join(dirname(file), path), pem] as const),
    [file, plan.text],
  ]);
  for (const path of files.keys()) checkIsFree(path);
  for (const [path, content] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
  }
  const { imports, leftOut, problems } = plan;
  print(
    options,
    { written: [...files.keys()], imports: [...imports].map(([to, entry]) => ({ to, ...entry })), leftOut, problems },
    [...files.keys()].map((path) => `Wrote ${path}`),
    leftOut.map((name) => `Left out ${name}; a manifest cannot declare it, and it stays as it is`),
    problems.map((problem) => `The first plan is not empty: ${problem}`),
    `Next: "opctl deploy ${file}${stack === ACCESS_STACK ? '' : ` --stack ${stack}`}" takes ${countOf(imports.size, 'object')} into Terraform's state.`,
  );
  if (problems.length > 0) process.exitCode = EXIT_ON_FINDING;
}
