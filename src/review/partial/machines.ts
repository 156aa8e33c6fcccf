import { DEFAULT_CONTROL_NAME } from '../../model/governance';
import { type Difference, either } from '../compare/changes';
import type { Comparison } from '../compare/comparison';
import { type Both, bothWays } from '../compare/pairs';
import { permanentAssignment, type Resource } from '../estate/estate';
import { overlapsOf, timelineOf } from '../estate/timeline';
import type { Unseen } from './unseen';

type Words = Pick<Difference, 'direction' | 'kind' | 'what'> & { readonly example: string };

function changesOf({ before, after, now }: Comparison, resources: Both<Resource>): Words[] {
  const isAlwaysAssigned = [resources.before, resources.after].every(permanentAssignment);
  if (isAlwaysAssigned && resources.before.maintenanceWindows.length + resources.after.maintenanceWindows.length === 0)
    return [];
  const { type } = resources.after;
  const hasOwnDefault = [before, after].every(({ estate }) => estate.defaultFor(type).name === DEFAULT_CONTROL_NAME);
  const earlier = timelineOf(before.estate, resources.before, now);
  const later = timelineOf(after.estate, resources.after, now);
  return overlapsOf(earlier, later).flatMap((periods) =>
    bothWays(periods).flatMap(({ direction, loose, tight }): Words[] => {
      const found: Words[] = [];
      // A machine has one permanent assignment at most, so only the default can take turns with that.
      if (loose.assignment && !tight.assignment && (loose.assignment.window ?? !hasOwnDefault)) {
        found.push({
          direction: 'wider',
          kind: 'unknown',
          what: either(
            direction,
            'an assignment takes over from whatever governed it, which may have been stricter',
            'it falls to whatever governs it otherwise, which may be looser',
          ),
          example: 'The default control, or an assignment of this machine, may be declared elsewhere.',
        });
      }
      if (
        loose.maintenance !== undefined &&
        tight.maintenance === undefined &&
        !loose.assignment?.approvesInMaintenance
      ) {
        found.push({
          direction,
          kind: 'maintenance',
          what: `it is in maintenance at times when it ${either(direction, 'was not', 'no longer is')}`,
          example: 'An assignment elsewhere may approve every action during its maintenance.',
        });
      }
      return found;
    }),
  );
}

/** Assignments elsewhere can name or select any machine, and a default control elsewhere governs those that have none. */
export function compareMachines(comparison: Comparison, unseen: Unseen): void {
  for (const { before, after } of comparison.resources) {
    const resource = after ?? before;
    if (!resource) continue;
    const report = (words: Words): void =>
      unseen.add({ ...words, risk: 'medium', subject: resource.name, causes: () => [resource.at()] });
    if (resource.isForeign || (before && after)) {
      const bare = { ...resource, assignments: [] };
      changesOf(comparison, { before: before ?? bare, after: after ?? bare }).forEach(report);
    } else {
      const direction = after ? 'wider' : 'narrower';
      const what = `a ${either(direction, 'new', 'removed')} machine, which assignments elsewhere may govern`;
      report({ direction, kind: 'reach', what, example: 'Another file or stack may name or select it.' });
    }
  }
}
