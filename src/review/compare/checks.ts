import { quote } from '../../model/text';
import { without } from '../collections';
import { regulatedIn } from '../checks/regulated';
import type { Place, Suppression } from '../estate/declaration';
import { type Compartment, compartmentText, type Estate, lineageOf } from '../estate/estate';
import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { type Both, bothWays, type Direction, isWhole } from './pairs';

function compareRegulated(comparison: Comparison): void {
  const { changes } = comparison;
  const estates = { before: comparison.before.estate, after: comparison.after.estate };
  const before = regulatedIn(estates.before);
  const after = regulatedIn(estates.after);
  const add = (direction: Direction, subject: string, place?: Place): void => {
    const what = `the stricter checks ${either(direction, 'no longer', 'now')} apply`;
    changes.add(
      { direction, kind: 'checks', risk: 'high', what },
      subject,
      () => `Root is pre-approved there. ${contrast(direction, 'a warning', 'the checks fail')}`,
      () => (place ? [place] : []),
    );
  };
  const directionOf = (pair: Both<Compartment>): Direction | undefined => {
    const was = lineageOf(pair.before).some((each) => before.compartments.has(each));
    const is = lineageOf(pair.after).some((each) => after.compartments.has(each));
    return was === is ? undefined : was ? 'wider' : 'narrower';
  };
  const isIn = ({ compartments }: Estate, compartment: Compartment): boolean =>
    compartments.get(compartment.id) === compartment;

  const changed = new Map<Compartment | undefined, Direction>();
  for (const pair of comparison.compartments) {
    const direction = directionOf(pair);
    // Nothing is lost in a compartment that has gone.
    if (direction && isIn(estates.before, pair.before) && isIn(estates.after, pair.after))
      changed.set(pair.after, direction);
  }
  for (const [compartment, direction] of changed) {
    if (compartment && changed.get(compartment.parent) !== direction)
      add(direction, compartmentText(compartment), compartment.at());
  }
  for (const pair of comparison.resources.filter(isWhole)) {
    const direction = directionOf({ before: pair.before.compartment, after: pair.after.compartment });
    if (direction && changed.get(pair.after.compartment) !== direction)
      add(direction, pair.after.name, pair.after.at('compartmentId'));
  }
  const isTenancyRegulated = ({ tenancy }: Estate): boolean =>
    [before, after].some((each) => each.compartments.has(tenancy));
  for (const { direction, loose, tight } of bothWays({ before, after })) {
    if (isTenancyRegulated(direction === 'wider' ? estates.after : estates.before)) continue;
    for (const name of without(tight.unknown, loose.names)) add(direction, `compartment ${name}`);
  }
}

function compareSuppressions({ changes }: Comparison, sides: Both<readonly Suppression[]>): void {
  for (const { direction, loose, tight } of bothWays(sides)) {
    const known = new Set(
      tight.flatMap(({ rule, for: names = [''] }) => names.map((name) => `${rule} ${name.toLowerCase()}`)),
    );
    for (const { rule, for: names = [''], place } of loose) {
      for (const name of names) {
        if (known.has(`${rule} `) || known.has(`${rule} ${name.toLowerCase()}`)) continue;
        const what = `the check ${quote(rule)} is ${either(direction, 'now', 'no longer')} suppressed`;
        changes.add(
          { direction, kind: 'checks', risk: 'medium', what },
          name || 'everything',
          () => `A later change breaks that rule. ${contrast(direction, 'accepted', 'reported')}`,
          () => [place],
        );
      }
    }
  }
}

/** The checks guard later changes. A backend and a plan's old side do not know their settings. */
export function compareChecks(comparison: Comparison): void {
  const before = comparison.before.estate.description;
  const after = comparison.after.estate.description;
  if (before.regulated && after.regulated) compareRegulated(comparison);
  if (before.suppressions && after.suppressions)
    compareSuppressions(comparison, { before: before.suppressions, after: after.suppressions });
}
