import { NODES_STACK } from '../../../stacks/nodes';
import { ACCESS_STACK } from '../../model/settings';

/** The stack that installs the agents of a stack which the user has named. */
export function agentsStackOf(stack: string): string {
  return stack === ACCESS_STACK ? NODES_STACK : `${stack}.${NODES_STACK}`;
}

/** The reverse. No stack that a user names has a dot in its name. */
export function ownerOf(stack: string): string {
  return stack === NODES_STACK ? ACCESS_STACK : stack.replace(/\..*/, '');
}
