import type { Comparison } from '../compare/comparison';
import type { Succession } from '../compare/moves';
import { compareControls } from './controls';
import { compareMachines } from './machines';
import { compareObjects } from './objects';
import { compareSelections } from './selections';
import { compareStatements } from './statements';
import { Unseen } from './unseen';
import { compareMembers } from './users';

/** In a partial view, finds what may change out of sight. It runs last, so as not to repeat what is certain. */
export function compareUnseen(comparison: Comparison, succession: Succession): void {
  if (comparison.blindSpot === undefined) return;
  const unseen = new Unseen(comparison.changes, comparison.blindSpot);
  for (const compare of [compareMembers, compareControls, compareMachines, compareSelections, compareStatements])
    compare(comparison, unseen);
  compareObjects(succession, unseen);
}
