import { createHash } from 'node:crypto';
import { impactOf } from '../model/kinds/estate';
import { isInput } from '../model/fields';
import type { Kind } from '../model/kinds/kind';
import type { Change } from './compare/changes';
import type { Both, Direction } from './compare/pairs';
import type { Description } from './estate/declaration';
import { isLooser, type Review, review, verdictOf } from './review';
import { type ApiObject, readApiObjects } from './sources/api';
import { applyPlan } from './sources/live-plan';
import { rangesOf } from './words';

const HIDDEN =
  "the job's user may not read every object; have someone plan it who may read all-resources in the tenancy";
const OUTSIDE = 'objects outside the stack are not shown here; "opctl stack review" shows them to the job\'s user';

/** A backend's object, and whether the job's user may read it. */
export interface LiveObject extends ApiObject {
  readonly isHidden: boolean;
}

export interface PlanReview extends Review {
  /** Whether it says more than the job's log. */
  readonly exceedsLog?: boolean;
}

/** The reviews of one plan, for its different readers. */
export interface JobReview {
  /** For the job's user. It names nothing that they may not read. */
  readonly forUser: PlanReview;
  /** For whoever may read the job. It names nothing but what the plan holds. */
  readonly forLog: Review;
  /** A digest of each way in which access gets wider, hidden ones included. */
  readonly widenings: readonly string[];
}

/** What changes, without whom or what it changes for. */
function essenceOf({ direction, kind, summary, subjects }: Change): string {
  return `${direction} ${kind}${summary.slice(rangesOf(subjects).length)}`;
}

function wideningsOf({ changes }: Review): string[] {
  const digest = (text: string): string => createHash('sha256').update(text).digest('base64url').slice(0, 22);
  return changes
    .filter(({ direction }) => direction === 'wider')
    .flatMap((change) => {
      const essence = `${essenceOf(change)}\n${change.uncertainty}`;
      return change.subjects.map((subject) => digest(`${subject}\n${essence}`));
    });
}

/** Takes the place of changes that a reader is not shown. */
function withheld(direction: Direction, uncertainty: string): Change {
  const subject = 'objects outside the stack';
  return {
    direction,
    kind: 'unknown',
    risk: 'high',
    subjects: [subject],
    summary: `${subject}: access gets ${direction}`,
    example: 'The plan changes something that they depend on.',
    causes: [],
    uncertainty,
  };
}

function withChanges(result: Review, changes: readonly Change[]): Review {
  return { ...result, changes, verdict: verdictOf(changes) };
}

function bearsOnAccess(kind: Kind): boolean {
  return Object.entries(kind.fields).some(([name, field]) => isInput(field) && impactOf(kind, [name]) === 'access');
}

/** What the review of the plan alone finds of the same, with a mention of the rest. */
function abridged(full: Review, alone: Review): Review {
  const confirmed = new Set(full.changes.map(essenceOf));
  const kept = alone.changes.filter((change) => confirmed.has(essenceOf(change)));
  const shown = new Set(kept.map(({ summary }) => summary));
  const rest = new Set(full.changes.filter(({ summary }) => !shown.has(summary)).map(({ direction }) => direction));
  const notes = alone.notes.filter((note) => full.notes.includes(note));
  return withChanges({ ...alone, notes }, [...kept, ...[...rest].map((direction) => withheld(direction, OUTSIDE))]);
}

/** Reviews a plan against the backend that it is to be applied to. */
export function reviewJob(plan: Both<Description>, objects: readonly LiveObject[], now: Date): JobReview {
  const against = (live: Description): Review => {
    const { before, after } = applyPlan(live, plan);
    return review(before, after, now, HIDDEN);
  };
  const planned = new Set<unknown>(plan.before.declarations.filter(({ isForeign }) => !isForeign).map(({ id }) => id));
  const isShown = ({ isHidden, values }: LiveObject): boolean => !isHidden || planned.has(values.id);
  const isEstate = objects.every((each) => isShown(each) || !bearsOnAccess(each.kind));
  const whole = against(readApiObjects(objects));
  // Left-out objects cannot be named by a review that never had them, which is safer than blanking their names.
  const visible = objects.every(isShown) ? whole : against({ ...readApiObjects(objects.filter(isShown)), isEstate });
  const isMisleading = isLooser(whole.verdict) && !isLooser(visible.verdict);
  const forUser = isMisleading ? withChanges(visible, [withheld('wider', HIDDEN), ...visible.changes]) : visible;
  const forLog = abridged(forUser, review(plan.before, plan.after, now, OUTSIDE));
  const exceedsLog = forLog.changes.some(({ uncertainty }) => uncertainty === OUTSIDE);
  return { forUser: { ...forUser, exceedsLog }, forLog, widenings: wideningsOf(whole) };
}

/** The same review for every reader, for a plan that could not be compared with the backend. */
export function plainJobReview(result: Review): JobReview {
  return { forUser: result, forLog: result, widenings: wideningsOf(result) };
}
