import { UserError } from './errors';
import { ACCESS_STACK } from './settings';
import { quote } from './text';

/** The stacks that run the local backend, and that install a backend and agents. */
const RESERVED_STACKS = ['platform', 'backend', 'nodes'];

export function stackNameProblem(name: string): string | undefined {
  return /^[A-Za-z][\w-]{0,39}$/.test(name) && !RESERVED_STACKS.includes(name.toLowerCase())
    ? undefined
    : `${quote(name)} cannot name a stack: use up to 40 letters, digits, _ and -, other than ${RESERVED_STACKS.join(', ')}`;
}

export function checkStackName(name: string): void {
  const problem = stackNameProblem(name);
  if (problem) throw new UserError(problem);
}

/** The stack of a lone file, from its key `stack` and from the option `--stack`. */
export function loneStackName(file: string, written?: string, chosen?: string): string {
  if (chosen !== undefined) checkStackName(chosen);
  if (written !== undefined && chosen !== undefined && chosen !== written)
    throw new UserError(`${file} is the stack ${quote(written)}, so --stack cannot be ${quote(chosen)}`);
  return written ?? chosen ?? ACCESS_STACK;
}
