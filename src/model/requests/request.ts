import type { SignInMethod } from '../console/sign-in';

/** Times in this folder are milliseconds since 1970. Operators are known only by their alias in the request. */

export type Phase =
  | 'waiting'
  | 'inReview'
  | 'questioned'
  | 'scheduled'
  | 'live'
  | 'extending'
  | 'sharing'
  /** Access is over, and some node has yet to confirm that it is gone. */
  | 'ending'
  | 'ended';

export interface Vote {
  readonly userId: string;
  /** The key that signed it, or that asked for the console's link. Empty after OpenID Connect. */
  readonly keyId: string;
  /** Set if it was made in the console, and so has no signature. */
  readonly signIn?: SignInMethod;
  readonly at: number;
  /** Access may not begin before this. */
  readonly start?: number;
  readonly wantsKeystrokes?: boolean;
  readonly comment?: string;
  /** For the operator to read. */
  readonly message?: string;
}

/** One thing that an operator has asked for. Only a request's latest petition can be undecided. */
export interface Petition {
  readonly subject: 'ACCESS' | 'EXTENSION' | 'SHARE';
  readonly askedAt: number;
  /** Who would get access: the operator who raised the request or, for a share, the guest. */
  readonly operator: string;
  /** The time asked for. A share asks for none of its own. */
  readonly seconds: number;
  readonly reason: string;
  approvals: Vote[];
  rejection?: Vote;
  outcome?: 'APPROVED' | 'AUTOMATIC' | 'REJECTED' | 'LAPSED';
  /** The terms when it was decided or, until then, last looked at. */
  control?: { readonly id?: string; readonly name: string; readonly message?: string };
  /** The control that also decided it, if that was during an unfinished deploy. The visit is recorded as either asks. */
  formerControl?: { readonly id?: string; readonly recordsOutput: boolean };
  required: number;
  /** The users whose approvals count under those terms. */
  counted: string[];
}

export interface Period {
  readonly from: number;
  to: number;
  readonly isAutomatic: boolean;
}

/** An operator with whom the request is shared. */
export interface Guest {
  readonly operator: string;
  readonly isAutomatic: boolean;
  /** Set where their access ends before the request's. */
  until?: number;
}

export interface Ending {
  readonly cause: 'rejection' | 'revocation' | 'closure' | 'expiry';
  readonly at: number;
  readonly why: string;
  readonly comment?: string;
  /** Whether some node has taken too long to confirm. */
  hasFailed?: boolean;
}

export interface Lifecycle {
  phase: Phase;
  readonly actions: readonly string[];
  readonly requestedStart?: number;
  readonly petitions: [Petition, ...Petition[]];
  /** When there is access. Each period begins where the one before it ends. */
  periods: Period[];
  readonly guests: Guest[];
  ending?: Ending;
  /** Whether an answer returns it to review. */
  wasReviewed?: boolean;
  /** Why it waits, or why it ends sooner than asked. */
  remark?: string;
}

const WITH_ACCESS: readonly Phase[] = ['live', 'extending', 'sharing'];
const WITH_OPEN_QUESTION: readonly Phase[] = ['waiting', 'inReview', 'questioned', 'scheduled', 'extending', 'sharing'];

export function isLive({ phase }: Lifecycle): boolean {
  return WITH_ACCESS.includes(phase);
}

export function latestPetition({ petitions }: Lifecycle): Petition {
  return petitions.at(-1) ?? petitions[0];
}

/** What an approval or a rejection would be about. Access that is still to begin can be decided again. */
export function openPetition(life: Lifecycle): Petition | undefined {
  return WITH_OPEN_QUESTION.includes(life.phase) ? latestPetition(life) : undefined;
}

export function startOf({ periods }: Lifecycle): number | undefined {
  return periods[0]?.from;
}

export function endOf({ periods }: Lifecycle): number | undefined {
  return periods.at(-1)?.to;
}

/** The later start wins, among the operator's and the approvers'. */
export function plannedStart({ requestedStart = 0, petitions: [{ approvals }] }: Lifecycle): number {
  return Math.max(requestedStart, ...approvals.map(({ start = 0 }) => start));
}

export function recordsKeystrokes({ petitions }: Lifecycle): boolean {
  return petitions.some(({ approvals }) => approvals.some((vote) => vote.wantsKeystrokes));
}

/** Who has access at a time, and until when. It does not depend on any timer having fired. */
export function accessAt(life: Lifecycle, time: number): { readonly operator: string; readonly until: number }[] {
  const [start = Infinity, end = 0] = [startOf(life), endOf(life)];
  if (!isLive(life) || time < start) return [];
  const guests = life.guests.map(({ operator, until = end }) => ({ operator, until: Math.min(until, end) }));
  return [{ operator: life.petitions[0].operator, until: end }, ...guests].filter(({ until }) => time < until);
}

/** Not the opposite of having access: theirs may be still to begin. */
export function isOverFor(life: Lifecycle, operator: string, time: number): boolean {
  const shares = life.guests.filter((guest) => guest.operator === operator);
  const isShareOver = shares.length > 0 && shares.every(({ until = Infinity }) => until <= time);
  return life.ending !== undefined || (endOf(life) ?? Infinity) <= time || isShareOver;
}

export function formatTime(time: number): string {
  return new Date(time).toISOString();
}
