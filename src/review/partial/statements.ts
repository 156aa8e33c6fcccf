import { ADMINISTRATORS } from '../../model/governance';
import type { Permission } from '../../policy/permissions';
import { DEFAULT_DOMAIN } from '../../policy/syntax';
import { groupBy } from '../collections';
import { either } from '../compare/changes';
import type { Comparison } from '../compare/comparison';
import { placesOfRule, statementText } from '../compare/gains';
import { bothWays } from '../compare/pairs';
import { type Compartment, type Estate, lineageOf } from '../estate/estate';
import { foreignEntity } from '../estate/reading';
import { SERVICE, STRANGER } from '../iam/actors';
import { all, any, type Formula, not, opaque } from '../iam/formula';
import type { Iam } from '../iam/iam';
import type { Rule } from '../iam/rules';
import { Translator } from '../iam/translate';
import type { Unseen } from './unseen';

const EVERYONE = '*';
/** An unseen user can be in several groups and an unseen compartment below several, so these can have several values. */
const SET_VARIABLES = /^request\.(groups\.id|principal\.group\.tag\.)|\.compartment\./;

/** Whom a rule is about: everyone, or groups by their ids. No denial binds the administrators. */
function subjectsOf({ statement: { subject, effect } }: Rule, { groupsByReference }: Estate): string[] {
  if (subject.kind === 'any-user' || subject.kind === 'any-group') return [EVERYONE];
  if (subject.kind !== 'group') return [];
  return subject.members
    .flatMap((member) => {
      if ('id' in member) return groupsByReference.get(member.id)?.id ?? member.id;
      return member.domain === DEFAULT_DOMAIN ? member.name : [];
    })
    .filter((id) => effect === 'allow' || id !== ADMINISTRATORS.toLowerCase());
}

/** The rules of one side, for asking whether they say all that a rule of the other side says. */
class Coverage {
  private readonly bySubject: Map<string, { readonly rule: Rule }[]>;
  private readonly anywhere: Compartment;

  constructor(
    private readonly comparison: Comparison,
    { rules, estate }: Iam,
  ) {
    const entries = rules.flatMap((rule) => subjectsOf(rule, estate).map((subject) => ({ rule, subject })));
    this.bySubject = groupBy(entries, ({ rule, subject }) => `${rule.statement.effect} ${subject}`);
    this.anywhere = { ...foreignEntity('ocid1.other'), parent: estate.tenancy, path: 'another compartment' };
  }

  /** Whether that holds for every user, group and compartment that there may be. */
  covers(rule: Rule, subject: string): boolean {
    const above = new Set(lineageOf(rule.place).map((each) => this.comparison.counterpartOf(each)));
    const reaches = ({ place, elsewhere }: Rule): boolean =>
      elsewhere
        ? this.comparison.areSame(rule.place, place) && JSON.stringify(elsewhere) === JSON.stringify(rule.elsewhere)
        : above.has(place);
    const candidates = [subject, EVERYONE]
      .flatMap((each) => this.bySubject.get(`${rule.statement.effect} ${each}`) ?? [])
      .map((each) => each.rule)
      .filter(reaches);
    const conditionOf = ({ statement }: Rule): string => JSON.stringify(statement.condition ?? null);
    const plain = candidates.filter((each) => !each.statement.condition || conditionOf(each) === conditionOf(rule));
    return [...rule.permissions].every(
      (permission) =>
        plain.some(({ permissions }) => permissions.has(permission)) ||
        this.implies(
          rule,
          candidates.filter(({ permissions }) => permissions.has(permission)),
          permission,
        ),
    );
  }

  private implies(rule: Rule, others: readonly Rule[], permission: Permission): boolean {
    const { solver, future } = this.comparison;
    return [STRANGER, SERVICE].every((actor) => {
      const translator = new Translator({ actor, permission, target: { compartment: this.anywhere } }, new Set());
      const formulaOf = ({ statement: { condition }, variables }: Rule): Formula => {
        if (!condition) return true;
        const isInexact = variables.some((each) => SET_VARIABLES.test(each));
        return isInexact ? opaque(condition, 'it tests what is not in view') : translator.translate(condition);
      };
      return !solver.solve(all([formulaOf(rule), not(any(others.map(formulaOf)))]), future);
    });
  }
}

/** Statements that change nothing for what is in view, and could for users, groups or statements that are not. */
export function compareStatements(comparison: Comparison, unseen: Unseen): void {
  const sides = { before: comparison.before, after: comparison.after };
  for (const { direction: side, loose: own, tight: other } of bothWays(sides)) {
    const coverage = new Coverage(comparison, other);
    for (const rule of own.rules) {
      if (comparison.reported.has(rule)) continue;
      if (subjectsOf(rule, own.estate).every((subject) => coverage.covers(rule, subject))) continue;
      const isNew = side === 'wider';
      const direction = isNew === (rule.statement.effect === 'allow') ? 'wider' : 'narrower';
      unseen.add({
        direction,
        kind: 'permission',
        risk: 'medium',
        subject: `the policy ${rule.policy.name}`,
        what: `${isNew ? 'now says' : 'no longer says'} ${statementText(rule)}`,
        example: `Someone whose groups or permissions are declared elsewhere may ${either(direction, 'gain', 'lose')} by it.`,
        causes: () => placesOfRule(rule),
      });
    }
  }
}
