import { UserError } from './errors';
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
