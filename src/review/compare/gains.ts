import { quote } from '../../model/text';
import type { Place } from '../estate/declaration';
import { all, keyOf, not } from '../iam/formula';
import { anyOf, type Ruling } from '../iam/iam';
import type { Rule } from '../iam/rules';
import type { Solver, Witness } from '../iam/solver';
import { type Span, timeText } from '../words';

/** A case that one ruling allows and another does not. */
export interface Gain {
  readonly rule: Rule;
  readonly witness: Witness;
  /** Whether the rulings differ in every case. */
  readonly isTotal: boolean;
  /** What refuses it in the tighter ruling, unless nothing allows it there. */
  readonly denial?: Rule;
}

/** One gain for each statement that brings any, so that a narrow one cannot hide a broad one. */
export function gainsOf(solver: Solver, loose: Ruling, tight: Ruling, span: Span): Gain[] {
  if (keyOf(loose.formula) === keyOf(tight.formula)) return [];
  const newlyOpen = all([not(anyOf(loose.denies)), not(tight.formula)]);
  const certain = loose.allows.find(({ formula }) => formula === true);
  // With no denial lifted, what both sides allow brings nothing, and need not be searched.
  const denied = new Set(loose.denies.map(({ formula }) => keyOf(formula)));
  const isLifted = tight.denies.some(({ formula }) => !denied.has(keyOf(formula)));
  const shared = new Set(isLifted ? [] : tight.allows.map(({ formula }) => keyOf(formula)));
  const fresh = (certain ? [certain] : loose.allows).filter(({ formula }) => !shared.has(keyOf(formula)));
  return fresh.flatMap(({ rule, formula }) => {
    const gained = all([formula, newlyOpen]);
    const witness = solver.solve(gained, span);
    if (!witness) return [];
    const denial = tight.denies.find((each) => witness.satisfies(each.formula))?.rule;
    return { rule, witness, denial, isTotal: !solver.solve(not(gained), span) };
  });
}

/** The circumstances of a witness, with a space before them. */
export function whenText({ facts, time }: Witness): string {
  return (time === undefined ? '' : ` at ${timeText(time)}`) + (facts.length > 0 ? ` when ${facts.join(' and ')}` : '');
}

/** In full: unlike a name, a statement says little when it is cut short. */
export function statementText({ text }: Pick<Rule, 'text'>): string {
  const line = text.trim().replace(/[ \t]+/g, ' ');
  return line.length > 600 ? quote(line) : `"${line}"`;
}

export function refusalText({ denial }: Gain): string {
  return denial ? `denied by ${statementText(denial)}` : 'no statement allows it';
}

/** A statement that an assignment writes has a second place: where the resource is assigned. */
export function placesOfRule({ policy, position }: Rule): Place[] {
  return [policy.at('statements', position), policy.at('statements', position, 'cause')];
}
