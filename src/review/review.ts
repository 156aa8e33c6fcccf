import type { Verdict } from '../model/verdicts';
import { compareCages } from './compare/cages';
import type { Change } from './compare/changes';
import { compareChecks } from './compare/checks';
import { Comparison } from './compare/comparison';
import { compareUnruledFields } from './compare/fields';
import { followMoves } from './compare/moves';
import { notesOf } from './compare/notes';
import { comparePermissions } from './compare/permissions';
import { compareReach } from './compare/reach';
import { compareReferences } from './compare/references';
import { compareReplacements } from './compare/replacements';
import { compareResources } from './compare/resources';
import { compareSignIn } from './compare/sign-in';
import { unassignedGaps } from './compare/unassigned-gaps';
import { compareUsers } from './compare/users';
import { buildEstate } from './estate/build';
import type { Description, Suppression } from './estate/declaration';
import { withBareIds } from './estate/ids';
import { compareUnseen } from './partial';
import { REVIEW_THE_FOLDER } from './partial/unseen';

export type { Verdict };

const COMPARISONS = [
  compareResources,
  compareReach,
  compareCages,
  compareUsers,
  compareSignIn,
  compareReferences,
  comparePermissions,
  compareUnruledFields,
  compareChecks,
];

export interface Review {
  readonly verdict: Verdict;
  readonly changes: readonly Change[];
  /** The new side's suppressions of checks. */
  readonly suppressions: readonly (Suppression & { readonly isNew: boolean })[];
  /** Other changes. They do not bear on the verdict. */
  readonly notes: readonly string[];
}

export function isLooser(verdict: Verdict): boolean {
  return verdict === 'wider' || verdict === 'mixed';
}

export function verdictOf(changes: readonly Change[]): Verdict {
  const [first, second] = new Set(changes.map(({ direction }) => direction));
  return second ? 'mixed' : (first ?? 'same');
}

function suppressionsOf(before: Description, after: Description): Review['suppressions'] {
  const keyOf = (each: Suppression): string => JSON.stringify([each.rule, each.for?.toSorted(), each.reason]);
  const known = new Set(before.suppressions?.map(keyOf));
  const all = (after.suppressions ?? []).map((each) => ({ ...each, isNew: !known.has(keyOf(each)) }));
  return all.sort((first, second) => Number(second.isNew) - Number(first.isNew));
}

/**
 * How access differs between two versions of an estate, at any time from `now` on.
 * Unless both are whole estates, what may widen access out of sight is wider, with `hint` as its uncertainty.
 */
export function review(before: Description, after: Description, now: Date, hint = REVIEW_THE_FOLDER): Review {
  const succession = followMoves(withBareIds(before, after), withBareIds(after, before));
  const blindSpot = before.isEstate && after.isEstate ? undefined : hint;
  const comparison = new Comparison(
    buildEstate(succession.before),
    buildEstate(succession.after),
    now.getTime(),
    blindSpot,
  );
  compareReplacements(succession, comparison.changes);
  for (const compare of COMPARISONS) compare(comparison);
  compareUnseen(comparison, succession);

  const doubts = [...(after.doubts ?? []), ...(before.doubts ?? [])].filter(({ hasStandIn }) => !hasStandIn);
  for (const { subject, why, place } of doubts) {
    comparison.changes.add(
      { direction: 'wider', kind: 'unknown', risk: 'high', what: 'may give more access', uncertainty: why },
      subject,
      () => 'The value could be the loosest that is possible. Review a plan in which it is known, or write it out.',
      () => [place],
    );
  }
  // What seems narrower may be no more than a value that is not known.
  const changes = comparison.changes.ranked().filter(({ direction }) => doubts.length === 0 || direction === 'wider');
  const withheld = doubts.length > 0 ? ['While values are unknown, nothing is reported as narrower.'] : [];
  return {
    verdict: verdictOf(changes),
    changes,
    suppressions: suppressionsOf(before, after),
    notes: [...unassignedGaps(comparison), ...withheld, ...comparison.notes, ...notesOf(comparison)],
  };
}

/** Stands in for a review that could not be made, so that nobody takes its absence for "same". */
export function failedReview(subject: string, why: string): Review {
  const change: Change = {
    ...{ direction: 'wider', kind: 'unknown', risk: 'high', subjects: [subject], causes: [], uncertainty: why },
    summary: `${subject}: may give more access`,
    example: 'Anything in it could be as loose as is possible. Read it yourself.',
  };
  return { verdict: 'wider', changes: [change], suppressions: [], notes: [] };
}
