import { compileCondition, matchesPattern } from '../../policy/conditions';
import { TIMESTAMP } from '../../policy/parse-condition';
import type { Condition, Operand } from '../../policy/syntax';
import { all, any, comparison, type Formula, not, opaque } from './formula';
import { variablesOf } from './rules';
import { bind, type Binding, questionOf, type Situation, treeAround, USER_NAME } from './situation';

type Membership = Extract<Condition, { operands: unknown }>;

/** Turns conditions into formulas for one situation. */
export class Translator {
  constructor(
    private readonly situation: Situation,
    /** The users that are looked at by name, and that no undeclared user can therefore be. */
    private readonly takenNames: ReadonlySet<string>,
  ) {}

  translate(condition: Condition): Formula {
    if ('conditions' in condition)
      return (condition.kind === 'all' ? all : any)(condition.conditions.map((each) => this.translate(each)));
    const variables = variablesOf(condition);
    const timed = variables.filter((each) => each.startsWith(`${TIMESTAMP}.`));
    if ('instant' in condition || 'from' in condition || (timed.length > 0 && timed.length === variables.length))
      return { op: 'time', key: JSON.stringify(condition), condition };
    if (timed.length > 0) return this.incomparable(condition);
    if (variables.every((each) => bind(each, this.situation).unknowns.length === 0))
      return compileCondition(condition)(questionOf(this.situation), treeAround(this.situation.target.compartment));
    if ('operands' in condition) return this.membership(condition);
    return condition.kind === 'sets-intersect' ? this.intersection(condition) : this.incomparable(condition);
  }

  private has({ known, unknowns }: Binding, { kind, text }: Operand): Formula {
    const pattern = kind === 'pattern' && text.includes('*') && text.replace(/\*+/g, '*');
    if (known.some((value) => (pattern ? matchesPattern(pattern, value) : value === text))) return true;
    return any(
      unknowns.map((unknown) => {
        if (pattern) return comparison('matches', unknown, pattern);
        const isTaken = unknown.name === USER_NAME && !this.situation.actor.user && this.takenNames.has(text);
        return !isTaken && comparison('equals', unknown, text);
      }),
    );
  }

  private applies(binding: Binding): Formula {
    return this.has(binding, { kind: 'pattern', text: '*' });
  }

  private hasOneOf(binding: Binding, texts: readonly string[]): Formula {
    return any(texts.map((text) => this.has(binding, { kind: 'string', text })));
  }

  private membership(condition: Membership): Formula {
    const own = bind(condition.variable, this.situation);
    const applicable = [this.applies(own)];
    const matches = condition.operands.map((operand) => {
      if (operand.kind !== 'variable') return this.has(own, operand);
      const other = bind(operand.text, this.situation);
      const [fixed, open] = own.unknowns.length === 0 ? [own, other] : [other, own];
      // One value is a subset of several if it is among them. Beyond that, sets are not worked out.
      if (fixed.unknowns.length > 0 || open.known.length + open.unknowns.length > 1)
        return this.incomparable({ ...condition, operands: [operand] }, condition.kind === 'not-in');
      if (condition.kind === 'not-in') applicable.push(this.applies(other));
      return this.hasOneOf(
        open,
        [...fixed.known].filter((text) => open.unknowns.length > 0 || open.known.includes(text)),
      );
    });
    return condition.kind === 'in' ? any(matches) : all([...applicable, not(any(matches))]);
  }

  private valuesOf(operands: readonly Operand[]): Binding {
    const bindings = operands.map(({ kind, text }): Binding => {
      return kind === 'variable' ? bind(text, this.situation) : { known: [text], unknowns: [] };
    });
    return { known: bindings.flatMap(({ known }) => known), unknowns: bindings.flatMap(({ unknowns }) => unknowns) };
  }

  private intersection(condition: Extract<Condition, { left: unknown }>): Formula {
    const [left, right] = [this.valuesOf(condition.left), this.valuesOf(condition.right)];
    if (left.unknowns.length > 0 && right.unknowns.length > 0) return this.incomparable(condition);
    return left.unknowns.length > 0 ? this.hasOneOf(left, right.known) : this.hasOneOf(right, left.known);
  }

  /** Equal only to the same comparison of the same values. */
  private incomparable(condition: Condition, isNegated = false): Formula {
    const spell = (operands: readonly Operand[]): string[] =>
      [
        ...new Set(operands.map(({ kind, text }) => JSON.stringify([kind, text, kind === 'variable' && values(text)]))),
      ].sort();
    const values = (variable: string): unknown => {
      const { known, unknowns } = bind(variable, this.situation);
      return [known.toSorted(), unknowns.map(({ name }) => name).sort()];
    };
    const sides =
      'left' in condition
        ? [spell(condition.left), spell(condition.right)].sort()
        : 'operands' in condition && [
            spell([{ kind: 'variable', text: condition.variable }]),
            spell(condition.operands),
          ];
    const doubt = `a condition on ${variablesOf(condition).join(' and ')} cannot be compared exactly`;
    const atom = opaque([condition.kind, sides], doubt);
    return isNegated ? not(atom) : atom;
  }
}
