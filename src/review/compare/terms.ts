import { formatDuration, LONGEST_ACCESS_SECONDS } from '../../model/duration';
import { lengthProblem, titleOfTerms } from '../../model/requests/terms';
import { countOf } from '../../model/text';
import { groupBy, without } from '../collections';
import { levelOf, preApprovedUnder } from '../estate/approval';
import type { Place } from '../estate/declaration';
import type { Control, Estate } from '../estate/estate';
import { listOf } from '../words';
import { contrast, type Difference, either, type Risk } from './changes';
import type { Direction, Way } from './pairs';

/** A difference for every resource that it holds for. */
export interface Effect extends Difference {
  example(resource: string, when: string): string;
  /** The lines of the controls or statements. Those of the assignments are added where they matter. */
  causes(): Place[];
}

export type Governed = Control & { readonly estate: Estate };

const RISK_BY_LEVEL = {
  full: 'critical',
  hypervisor: 'critical',
  maintenance: 'high',
  custom: 'high',
  diagnostics: 'medium',
} as const;

/** Actions in sets of like risk, each with the words for it. Root stands alone. */
export function actionSets(
  estate: Estate,
  actions: readonly string[],
): { risk: Risk; names: string[]; words: string }[] {
  const byRank = groupBy(actions, (name) =>
    levelOf(estate, name) === 'full' ? 'root' : RISK_BY_LEVEL[levelOf(estate, name)],
  );
  return [...byRank]
    .sort(([one], [other]) => Number(other === 'root') - Number(one === 'root'))
    .map(([rank, names]) =>
      rank === 'root'
        ? { risk: 'critical', names, words: 'full root access' }
        : { risk: rank, names, words: listOf(names) },
    );
}

export function preApprovalField({ terms }: Control): string {
  return terms.isFullyPreApproved ? 'isFullyPreApproved' : 'preApprovedOpActionList';
}

export const under = ({ terms }: Control): string => `under ${titleOfTerms(terms)}`;

/** The side whose line a reviewer has to look at: the new one. */
export function later<Item>({ direction, loose, tight }: Way<Item>): Item {
  return direction === 'wider' ? loose : tight;
}

function preApproval(way: Way<Governed>): Effect[] {
  const { direction, loose, tight } = way;
  const freed = without(preApprovedUnder(loose.estate, loose), preApprovedUnder(tight.estate, tight));
  // An action that is defined elsewhere may be among those that `all` covers.
  const actions = tight.terms.isFullyPreApproved
    ? freed.filter((name) => loose.estate.actions.some((each) => each.name === name))
    : freed;
  const known = new Set(preApprovedUnder(tight.estate, tight).map((name) => name.toUpperCase()));
  return actionSets(
    loose.estate,
    actions.filter((name) => !known.has(name.toUpperCase())),
  ).map(({ risk, names, words }) => {
    const need = names.length > 1 && words.includes(' and ') ? 'need' : 'needs';
    return {
      ...{ direction, kind: 'pre-approval', risk },
      what: either(direction, `${words} no longer ${need} approval`, `${words} now ${need} approval`),
      example: (resource, when) =>
        `An operator asks for ${names[0]} on ${resource}${when}. ` +
        contrast(
          direction,
          `approved at once, ${under(loose)}`,
          `waits for ${countOf(tight.terms.numberOfApprovers, 'approval')}, ${under(tight)}`,
        ),
      causes: () => [later(way).at(preApprovalField(later(way)))],
    };
  });
}

export function fromTo(direction: Direction, loose: unknown, tight: unknown): string {
  return either(direction, `from ${String(tight)} to ${String(loose)}`, `from ${String(loose)} to ${String(tight)}`);
}

function approvals(way: Way<Control>): Effect[] {
  const { direction, loose, tight } = way;
  const [fewer, more] = [loose.terms.numberOfApprovers, tight.terms.numberOfApprovers];
  if (fewer >= more) return [];
  const effect: Effect = {
    ...{ direction, kind: 'approvals', risk: 'high' },
    what: `the approvals needed ${either(direction, 'fall', 'rise')} ${fromTo(direction, fewer, more)}`,
    example: (resource, when) =>
      `One person approves a request for ${resource}${when}. ` +
      contrast(direction, `access begins, ${under(loose)}`, `it waits for a second, ${under(tight)}`),
    causes: () => [later(way).at('numberOfApprovers')],
  };
  return [effect];
}

function duration(way: Way<Control>): Effect[] {
  const { direction, loose, tight } = way;
  const [longer, shorter] = [loose, tight].map(({ terms }) => terms.maxDurationSeconds ?? LONGEST_ACCESS_SECONDS) as [
    number,
    number,
  ];
  if (!lengthProblem(tight.terms, longer)) return [];
  const effect: Effect = {
    ...{ direction, kind: 'duration', risk: 'medium' },
    what: `the longest access ${either(direction, 'grows', 'shrinks')} ${fromTo(direction, formatDuration(longer), formatDuration(shorter))}`,
    example: (resource, when) =>
      `An operator asks for ${formatDuration(longer)} on ${resource}${when}. ` +
      contrast(direction, `accepted ${under(loose)}`, `refused ${under(tight)}`),
    causes: () => [later(way).at('maxDurationSeconds')],
  };
  return [effect];
}

const ATTRIBUTES = [
  ['permittedNationalities', 'of nationality', 'of any nationality'],
  ['permittedLocations', 'who work from', 'in any place'],
] as const;

function operators(way: Way<Control>): Effect[] {
  const { direction, loose, tight } = way;
  return ATTRIBUTES.flatMap(([field, some, every]): Effect[] => {
    const [more = [], fewer = []] = [loose.terms[field], tight.terms[field]];
    const added = without(more, fewer);
    if (fewer.length === 0 || (more.length > 0 && added.length === 0)) return [];
    const who = more.length > 0 ? `${some} ${listOf(added)}` : `${every} other than ${listOf(fewer)}`;
    const effect: Effect = {
      ...{ direction, kind: 'operators', risk: 'high' },
      what: `operators ${who} are ${either(direction, 'now', 'no longer')} permitted`,
      example: (resource, when) =>
        `An operator ${who} asks for access to ${resource}${when}. ` +
        contrast(direction, `accepted ${under(loose)}`, `refused ${under(tight)}`),
      causes: () => [later(way).at(field)],
    };
    return [effect];
  });
}

/** What one control lets operators do that another does not. */
export function termEffects(way: Way<Governed>): Effect[] {
  return [preApproval, approvals, duration, operators].flatMap((compare) => compare(way));
}
