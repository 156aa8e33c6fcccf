import { quote } from '../../model/text';
import { without } from '../collections';
import { preApprovedUnder } from '../estate/approval';
import type { Estate, Resource } from '../estate/estate';
import { timelineOf } from '../estate/timeline';
import { listOf } from '../words';
import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { bothWays, isWhole, type Pair } from './pairs';

function isOpen(estate: Estate, resource: Resource, now: number): boolean {
  return timelineOf(estate, resource, now).some(
    ({ control, assignment }) =>
      control.isForeign || assignment?.approvesInMaintenance || preApprovedUnder(estate, control).length > 0,
  );
}

/** The nodes and container databases that access to a resource leads to. */
export function compareReach(comparison: Comparison): void {
  const { changes, now, notes, blindSpot } = comparison;
  const pairs = comparison.resources.filter((pair) =>
    [pair.before, pair.after].some((each) => each && each.nodes.length + each.containerDatabases.length > 0),
  );
  const nodesOf = (own?: Resource, other?: Resource): Resource['nodes'] => {
    const kept = new Set(other?.nodes.map(({ name, layer }) => `${layer} ${name.toLowerCase()}`));
    return own?.nodes.filter(({ name, layer }) => !kept.has(`${layer} ${name.toLowerCase()}`)) ?? [];
  };
  const gone = new Set(
    pairs.flatMap(({ before, after }) => nodesOf(before, after).map(({ name }) => name.toLowerCase())),
  );

  function compare(pair: Pair<Resource>): void {
    for (const { direction, loose, tight } of bothWays({ before: pair.before, after: pair.after })) {
      if (!loose) continue;
      const { estate } = direction === 'wider' ? comparison.after : comparison.before;
      const outcome = contrast(direction, 'it reaches that', 'it does not');
      for (const node of nodesOf(loose, tight)) {
        const what = `access ${either(direction, 'now', 'no longer')} reaches the ${node.layer} node ${quote(node.name)}`;
        const hasMoved = direction === 'wider' && gone.has(node.name.toLowerCase());
        const isGuarded = !hasMoved && !loose.isForeign && !isOpen(estate, loose, now);
        if (isGuarded && blindSpot === undefined) notes.push(`${loose.name}: approved ${what}.`);
        else {
          const moved = hasMoved ? 'a node of that name had another resource or layer, and so other terms' : undefined;
          const uncertainty = isGuarded ? blindSpot : moved;
          const example = (): string => `An operator with access to ${loose.name} logs in to ${node.name}. ${outcome}`;
          changes.add({ direction, kind: 'reach', risk: 'medium', what, uncertainty }, loose.name, example, () => [
            node.at(),
          ]);
        }
      }
      const databases = isWhole(pair) ? without(loose.containerDatabases, tight?.containerDatabases ?? []) : [];
      if (databases.length === 0) continue;
      changes.add(
        {
          direction,
          kind: 'reach',
          risk: 'medium',
          what: `operators can ${either(direction, 'now', 'no longer')} ask for the databases ${listOf(databases)}`,
        },
        loose.name,
        () =>
          `An operator's request for ${loose.name} names ${databases[0]}. ${contrast(direction, 'accepted', 'refused')}`,
        () => (pair.after ? [pair.after.at('containerDatabases')] : []),
      );
    }
  }
  pairs.forEach(compare);
}
