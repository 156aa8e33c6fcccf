import { RESOURCE_TYPES } from '../../model/resource-types';
import { foldDefinedTags } from '../../model/tags';
import { type Permission, permissionsOf, VERBS } from '../../policy/permissions';
import { distinct, remember } from '../collections';
import type { Place } from '../estate/declaration';
import { type Compartment, compartmentText, type Entity, lineageOf } from '../estate/estate';
import { foreignEntity } from '../estate/reading';
import { variesByCompartment } from '../iam/rules';
import type { Target } from '../iam/situation';
import { inNaturalOrder, rangesOf } from '../words';
import { type Comparison, pairPlaced } from './comparison';
import { type Both, isWhole, type Pair, pairUp } from './pairs';

const LOG_TYPES = ['log-groups', 'log-content'];

/** Where permissions are compared: a compartment, or objects that have moved or been tagged anew. */
export interface Site extends Both<Target> {
  /** As in "in compartment production" or "on E1–E3". */
  readonly label: string;
  /** Absent for all of them. */
  readonly permissions?: readonly Permission[];
  /** Whether the same statements could decide differently here. */
  readonly isChanged: boolean;
  readonly causes: readonly Place[];
}

export function tagsText({ definedTags }: Pick<Entity, 'definedTags'>): string {
  return definedTags ? JSON.stringify([...foldDefinedTags(definedTags)].sort()).replace('[]', '') : '';
}

function compartmentSites(comparison: Comparison): Site[] {
  const looks = (compartment: Compartment): string =>
    JSON.stringify(
      lineageOf(compartment).map((each) => [each.name.toLowerCase(), each.ocid, each.isForeign, tagsText(each)]),
    );
  const declared = comparison.compartments.map(({ before, after }): Site => {
    const earlier = lineageOf(before);
    const changed = lineageOf(after).filter(
      (each, index) => !comparison.areSame(earlier[index], each) || tagsText(earlier[index] ?? {}) !== tagsText(each),
    );
    const isChanged = changed.length > 0 || looks(before) !== looks(after);
    const causes = isChanged ? distinct([after, ...changed]).map((each) => each.at()) : [];
    return {
      before: { compartment: before },
      after: { compartment: after },
      label: `in ${compartmentText(after)}`,
      isChanged,
      causes,
    };
  });
  // A condition on compartments can also be met by one that is made later, or elsewhere.
  const varying = [...comparison.before.rules, ...comparison.after.rules].filter(variesByCompartment);
  const places = new Set(varying.map(({ place }) => place));
  const undeclared = declared
    .filter(({ before, after }) => places.has(before.compartment) || places.has(after.compartment))
    .map((site): Site => {
      const { path } = site.after.compartment;
      const below = ({ compartment: parent }: Target): Target => ({
        compartment: { ...foreignEntity('ocid1.other'), parent, path: `another compartment in ${path}` },
      });
      const label = `in another compartment of ${compartmentText(site.after.compartment)}`;
      return { ...site, before: below(site.before), after: below(site.after), label };
    });
  return [...declared, ...undeclared];
}

type Thing = Entity & { readonly compartment?: Compartment };

/** Objects that have moved, or whose tags have changed. Those that have changed alike share a site. */
function objectSites(comparison: Comparison): Site[] {
  const [before, after] = [comparison.before.estate, comparison.after.estate];
  const found = new Map<string, Omit<Site, 'label' | 'causes'> & { names: string[]; causes: Place[]; noun: string }>();

  function add(noun: string, types: readonly string[], pair: Pair<Thing>, hasTags = true): void {
    if (!isWhole(pair)) return;
    const [from, to] = [pair.before.compartment ?? before.tenancy, pair.after.compartment ?? after.tenancy];
    const tags = hasTags ? [tagsText(pair.before), tagsText(pair.after)] : [];
    const isMoved = !comparison.areSame(from, to);
    if (!isMoved && tags[0] === tags[1]) return;
    const targetOf = ({ isForeign, definedTags = {} }: Thing, compartment: Compartment): Target => {
      return { compartment, definedTags: !hasTags ? {} : isForeign ? undefined : definedTags };
    };
    const site = remember(found, JSON.stringify([noun, types, from.id, to.id, tags]), () => ({
      ...{ noun, names: [], causes: [], isChanged: true },
      before: targetOf(pair.before, from),
      after: targetOf(pair.after, to),
      permissions: types.flatMap((type) => permissionsOf(type, VERBS)),
    }));
    if (site.names.push(pair.after.name) < 10)
      site.causes.push(pair.after.at(isMoved ? 'compartmentId' : 'definedTags'));
  }

  for (const pair of comparison.resources.filter(isWhole)) {
    add('', [RESOURCE_TYPES[pair.after.type].iamType], pair);
    add('the requests and nodes of ', ['operator-control-accessrequest', 'operator-nodes'], pair, false);
    const [earlier, later] = [pair.before.assignments, pair.after.assignments];
    const assignments =
      earlier.length === 1 && later.length === 1
        ? [{ before: earlier[0], after: later[0] }]
        : pairUp(earlier, later, ({ window }) => window?.from ?? '');
    for (const each of assignments) add('the assignment of ', ['operator-control-assignment'], each);
  }
  for (const pair of comparison.controls.filter(isWhole)) {
    add('the control ', ['operator-control'], pair);
    const logOf = ({ log, name }: typeof pair.before): Thing | undefined =>
      log && { ...log, name, compartment: log.group.compartment, at: () => log.at('logGroupId') };
    add('the log of ', LOG_TYPES, { before: logOf(pair.before), after: logOf(pair.after) });
  }
  const byName = <Item extends Entity>(earlier: Iterable<Item>, later: Iterable<Item>): Pair<Item>[] =>
    pairUp(earlier, later, ({ name }) => name.toLowerCase());
  for (const pair of pairPlaced(before.logGroups, after.logGroups)) add('the log group ', LOG_TYPES, pair);
  for (const pair of byName(before.users.values(), after.users.values())) add('the user ', ['users'], pair);
  for (const pair of byName(before.groups.values(), after.groups.values())) add('the group ', ['groups'], pair);
  for (const pair of byName(before.policies, after.policies)) add('the policy ', ['policies'], pair);
  for (const pair of byName(before.actions, after.actions)) add('the action ', ['operator-actions'], pair);
  for (const pair of comparison.compartments) {
    const inParent = (each: Compartment): Thing => ({ ...each, compartment: each.parent });
    add('the compartment ', ['compartments'], { before: inParent(pair.before), after: inParent(pair.after) });
  }
  return [...found.values()].map((site) => ({
    ...site,
    label: `on ${site.noun}${rangesOf(inNaturalOrder(site.names))}`,
  }));
}

/** Outer compartments first, and objects last. */
export function sitesOf(comparison: Comparison): Site[] {
  const depthOf = ({ after }: Site): number => lineageOf(after.compartment).length;
  return [
    ...compartmentSites(comparison).sort((first, second) => depthOf(first) - depthOf(second)),
    ...objectSites(comparison),
  ];
}
