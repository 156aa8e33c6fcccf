import type { IConstruct } from 'constructs';
import type { TerraformStack } from '../cdktf';
import { pathOf } from './address';

/** Where a construct was before. */
export interface Move {
  /** Its path within its stack. */
  readonly path: readonly string[];
  /** The stack, if that was another. */
  readonly stack?: TerraformStack;
}

const movesByApp = new WeakMap<IConstruct, Map<IConstruct, Move[]>>();

/** A construct's moves are recorded in the order in which they happened. */
export function recordMove(construct: IConstruct, move: Move): void {
  const moves = movesByApp.get(construct.node.root) ?? new Map<IConstruct, Move[]>();
  movesByApp.set(construct.node.root, moves.set(construct, [move, ...(moves.get(construct) ?? [])]));
}

export function hasMoves(member: IConstruct): boolean {
  return movesByApp.has(member.node.root);
}

/** Where a construct was, the latest first. It moves with the nearest construct around it that has moved. */
export function movesOf(construct: IConstruct): Move[] {
  const moves = movesByApp.get(construct.node.root);
  const moved = construct.node.scopes.findLast((scope) => moves?.has(scope));
  if (!moved) return [];
  const below = pathOf(construct).slice(pathOf(moved).length);
  return (moves?.get(moved) ?? []).map(({ path, stack }) => ({ path: [...path, ...below], stack }));
}
