import { UserError } from '../../model/errors';
import { quote, suggestion } from '../../model/text';
import { distinct, groupBy } from '../collections';
import { buildEstate } from '../estate/build';
import { type Description, type Place, placeText, type Suppression } from '../estate/declaration';
import { type Compartment, type Estate, lineageOf } from '../estate/estate';
import { Iam } from '../iam/iam';
import { statementsOf } from '../iam/rules';
import { Solver } from '../iam/solver';
import { inNaturalOrder, rangesOf } from '../words';
import { BASIC_PACK, STRICT_PACK } from './packs';
import { regulatedIn } from './regulated';
import { type Objection, postsOf, type Rule, type Scope } from './rule';

export type Severity = 'error' | 'warning';

export interface Finding {
  readonly rule: string;
  readonly severity: Severity;
  readonly subjects: readonly string[];
  readonly message: string;
  /** That of the first subject. */
  readonly place: Place;
  /** The reason of the suppression that covers it. */
  readonly suppressedBecause?: string;
}

type Raised = Objection & Pick<Finding, 'rule' | 'severity' | 'suppressedBecause'>;

/** In a part of an estate, a name that is not found may be that of any compartment which is declared elsewhere. */
function regulatedCompartments(estate: Estate): ReadonlySet<Compartment> {
  const {
    compartments,
    unknown: [name],
  } = regulatedIn(estate);
  const all = [...estate.compartments.values()];
  if (name === undefined) return compartments;
  if (!estate.description.isEstate) return new Set([...compartments, ...all.filter(({ isForeign }) => isForeign)]);
  const paths = all.map(({ path }) => path);
  throw new UserError(`there is no compartment ${quote(name)} to regulate${suggestion(name, paths)}`);
}

/** What lies in the regulated compartments, what governs that, and the statements that reach it. */
function narrow(scope: Scope, regulated: ReadonlySet<Compartment>): Scope {
  const isInside = (compartment: Compartment): boolean => lineageOf(compartment).some((each) => regulated.has(each));
  const above = new Set([...regulated].flatMap(lineageOf));
  const posts = scope.posts.filter(({ compartment }) => isInside(compartment));
  return {
    ...scope,
    posts,
    resources: scope.resources.filter(({ compartment }) => isInside(compartment)),
    controls: distinct(posts.map(({ control }) => control)).filter(({ terms }) => terms.id),
    statements: scope.iam.rules.filter(({ place }) => above.has(place) || isInside(place)),
  };
}

function raise(pack: readonly Rule[], severity: Severity, scope: Scope): Raised[] {
  return pack.flatMap(({ name, check }) => check(scope).map((objection) => ({ ...objection, rule: name, severity })));
}

function suppress(raised: readonly Raised[], suppressions: readonly Suppression[]): Raised[] {
  const byTarget = new Map(
    suppressions.flatMap((each) => (each.for ?? ['']).map((name) => [`${each.rule} ${name.toLowerCase()}`, each])),
  );
  const used = new Set<string>();
  const judged = raised.map((each) => {
    const keys = [`${each.rule} ${each.subject.toLowerCase()}`, `${each.rule} `].filter((key) => byTarget.has(key));
    for (const key of keys) used.add(key);
    return { ...each, suppressedBecause: byTarget.get(keys[0] ?? '')?.reason };
  });
  const idle = suppressions.flatMap(({ rule, place, for: names = [''] }) =>
    names
      .filter((name) => !used.has(`${rule} ${name.toLowerCase()}`))
      .map((name): Raised => ({
        rule: 'unused-suppression',
        severity: 'warning',
        subject: name || rule,
        message: `${rule} finds nothing here; remove the suppression`,
        place,
      })),
  );
  return [...judged, ...idle];
}

/** Runs the basic pack on everything, and the stricter one on what is regulated. Errors come first. */
export function runChecks(description: Description, time: Date): Finding[] {
  const estate = buildEstate(description);
  const now = time.getTime();
  const scope: Scope = {
    ...{ estate, now, iam: new Iam(estate), solver: new Solver(), resources: estate.resources },
    controls: estate.controls.filter(({ isForeign }) => !isForeign),
    posts: postsOf(estate, estate.resources, now),
    statements: statementsOf(estate),
  };
  const regulated = regulatedCompartments(estate);
  const errors = regulated.size > 0 ? raise(STRICT_PACK, 'error', narrow(scope, regulated)) : [];
  const keyOf = ({ rule, subject, place }: Raised): string => `${rule} ${subject} ${placeText(place)}`;
  const known = new Set(errors.map(keyOf));
  const warnings = raise(BASIC_PACK, 'warning', scope).filter((each) => known.size === 0 || !known.has(keyOf(each)));
  const blind = (description.doubts ?? []).map(({ subject, why, place }): Raised => {
    return {
      rule: 'unknown-value',
      severity: description.regulated?.length ? 'error' : 'warning',
      subject,
      message: `cannot be checked: ${why}`,
      place,
    };
  });

  const raised = suppress([...errors, ...blind, ...warnings], description.suppressions ?? []);
  const alike = groupBy(
    raised,
    (each) => `${each.rule} ${each.severity} ${each.message} ${each.suppressedBecause} ${each.place.file}`,
  );
  return [...alike.values()].flatMap(([first, ...rest]): Finding[] => {
    if (!first) return [];
    const { rule, severity, message, place, suppressedBecause } = first;
    const subjects = inNaturalOrder(distinct([first, ...rest].map(({ subject }) => subject)));
    return [{ rule, severity, subjects, message: `${rangesOf(subjects)}: ${message}`, place, suppressedBecause }];
  });
}
