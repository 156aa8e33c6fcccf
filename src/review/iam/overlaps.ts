import { ADMINISTRATORS } from '../../model/governance';
import { distinct } from '../collections';
import type { Actor } from './actors';
import { DECIDING, type Iam } from './iam';
import type { Rule } from './rules';

const isOpenGroup = ({ sort, groups: [group] }: Actor): boolean =>
  sort === 'member' && (Boolean(group?.isForeign) || group?.name === ADMINISTRATORS);

function both(first: Actor, second: Actor): Actor {
  const name = second.groups[0]?.name;
  const label = first.user ? `${first.label} (if in ${name})` : `${first.label} who is also in ${name}`;
  const [parts, groups] = [[first.key, second.key], distinct([...first.groups, ...second.groups])];
  return { ...first, key: parts.toSorted().join('\n'), label, groups, parts };
}

/**
 * Who is in a group that is managed elsewhere is not known, so it may share members with another. That matters where
 * one group is allowed something, and the other is denied it or is named by a control.
 */
export function admitOverlaps(sides: readonly Iam[]): void {
  const keysWhere = (test: (actor: Actor, iam: Iam) => boolean): string[] =>
    distinct(sides.flatMap((iam) => [...iam.actors.values()].filter((each) => test(each, iam)).map(({ key }) => key)));
  const groupsWith = (test: (rule: Rule) => boolean): string[] =>
    keysWhere((actor, iam) => isOpenGroup(actor) && [...iam.rulesFor(actor).values()].flat().some(test));
  const approvers = new Set(
    sides.flatMap(({ estate }) => estate.controls.flatMap(({ terms }) => terms.approverGroupsList)),
  );
  const ruled = groupsWith(() => true);
  const testsGroups = sides.some(({ rules }) => rules.some((rule) => /request\.groups\./i.test(rule.text)));
  const combinations = [
    [keysWhere(({ user }) => Boolean(user?.isForeign)), ruled],
    [ruled, testsGroups ? keysWhere(isOpenGroup) : groupsWith(({ statement }) => statement.effect === 'deny')],
    [
      keysWhere((actor) => isOpenGroup(actor) && approvers.has(actor.groups[0]?.id ?? '')),
      groupsWith(({ permissions }) => permissions.has(DECIDING)),
    ],
  ] as const;
  for (const iam of sides) {
    const actorsOf = (keys: readonly string[]): Actor[] => keys.flatMap((key) => iam.actors.get(key) ?? []);
    for (const [firsts, seconds] of combinations) {
      const others = actorsOf(seconds);
      const overlaps = actorsOf(firsts).flatMap((first) => others.map((second) => both(first, second)));
      for (const actor of overlaps) if (actor.groups.length > 1 || actor.user) admitOnce(iam, actor);
    }
  }
}

function admitOnce(iam: Iam, actor: Actor): void {
  if (!iam.actors.has(actor.key)) iam.admit(actor);
}
