import { spawnSync } from 'node:child_process';
import { SYSTEM_FOLDERS } from '../../agent/host/programs';
import { codeOf, UserError } from '../../model/errors';

/** Nothing of the deploying user's environment reaches a service. */
export const CLEAN_ENVIRONMENT = { PATH: SYSTEM_FOLDERS.join(':') };

export function attempt(program: string, ...words: string[]): { isDone: boolean; output: string; problem: string } {
  const { status, stdout, stderr, error } = spawnSync(program, words, { env: CLEAN_ENVIRONMENT, encoding: 'utf8' });
  const cause = codeOf(error) === 'ENOENT' ? 'it is not installed' : error?.message;
  return { isDone: status === 0, output: stdout ?? '', problem: cause ?? (stderr.trim() || stdout.trim()) };
}

export function run(program: string, ...words: string[]): string {
  const { isDone, output, problem } = attempt(program, ...words);
  if (!isDone) throw new UserError(`${program} ${words[0]} failed: ${problem}`);
  return output;
}
