import { titleOfTerms } from '../../model/requests/terms';
import { distinct, groupBy } from '../collections';
import type { Place } from '../estate/declaration';
import type { Compartment, Control } from '../estate/estate';
import { type Actor, labelsOf } from '../iam/actors';
import { type Iam, isNamedBy, REFUSED, type Ruling } from '../iam/iam';
import { inNaturalOrder, listOf } from '../words';
import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { gainsOf, placesOfRule, refusalText, whenText } from './gains';
import type { Way } from './pairs';
import { causesIn } from './permissions';
import { type Effect, later, under } from './terms';

/** All that decides who can approve on a resource. */
export interface Seat {
  readonly iam: Iam;
  readonly control: Control;
  readonly compartment: Compartment;
}

function rulingFor({ iam, control, compartment }: Seat, key: string): Ruling {
  const actor = iam.actors.get(key);
  return actor && isNamedBy(control, actor) ? iam.mayDecide(actor, compartment) : REFUSED;
}

/** Who can approve on one side alone. A vote may come before the access that it is for, so any time up to `until` counts. */
export function approverEffects(comparison: Comparison, way: Way<Seat>, until: number): Effect[] {
  const { direction, loose, tight } = way;
  const span = { from: comparison.now, to: until };
  const found = loose.iam.candidates(loose.control, loose.compartment).flatMap((actor) => {
    const [gain] = gainsOf(comparison.solver, rulingFor(loose, actor.key), rulingFor(tight, actor.key), span);
    return gain ? { actor, gain } : [];
  });
  const keys = new Set(found.map(({ actor }) => actor.key));
  const gainers = found.filter(({ actor }) => !actor.parts?.some((part) => keys.has(part)));
  const isNamedAnyway = ({ key }: Actor): boolean => {
    const actor = tight.iam.actors.get(key);
    return actor !== undefined && isNamedBy(tight.control, actor);
  };
  return [...groupBy(gainers, ({ gain }) => `${gain.isTotal} ${gain.witness.doubt}`).values()].flatMap(
    (alike): Effect[] => {
      const { actor, gain } = alike.find((each) => each.actor.user) ?? alike[0] ?? {};
      if (!actor || !gain) return [];
      const who = listOf(inNaturalOrder(labelsOf(alike.map((each) => each.actor))), 12);
      const refusal = isNamedAnyway(actor)
        ? `refused: ${refusalText(gain)}`
        : `refused: not an approver of ${titleOfTerms(tight.control.terms)}`;
      const causesOf = (each: (typeof alike)[number]): Place[] => {
        const own = causesIn({
          before: comparison.before.actors.get(each.actor.key),
          after: comparison.after.actors.get(each.actor.key),
        });
        const isListed = loose.control.terms.approversList.includes(each.actor.user?.id ?? '');
        if (!isNamedAnyway(each.actor))
          return [...own, later(way).control.at(isListed ? 'approversList' : 'approverGroupsList')];
        return [...own, ...placesOfRule(each.gain.denial ?? each.gain.rule)];
      };
      const effect: Effect = {
        ...{ direction, kind: 'approver', risk: 'high', uncertainty: gain.witness.doubt },
        what: `${who} can ${either(direction, 'now', 'no longer')} approve${gain.isTotal ? '' : ' in some cases'}`,
        example: (resource, when) =>
          `A request for ${resource}${when} is approved by ${actor.label}${whenText(gain.witness)}. ` +
          contrast(direction, `the approval counts, ${under(loose.control)}`, refusal),
        causes: () => distinct(alike.slice(0, 10).flatMap(causesOf)),
      };
      return [effect];
    },
  );
}
