import { formatDuration } from '../duration';
import { Change, type Note, Refusal, withComment } from './change';
import { passEnding, passLive, passScheduled, passWaiting } from './passage';
import { Hearing, submit } from './petitions';
import { accessAt, latestPetition, type Lifecycle, type Petition, type Phase, type Vote } from './request';
import { stateOf } from './states';
import type { World } from './terms';

const MOST_PETITIONS = 100;

/** `by` is a user's id or an operator's alias. */
interface Remark {
  readonly by: string;
  readonly comment?: string;
}

export interface Commands {
  approve: { readonly vote: Vote };
  reject: { readonly vote: Vote };
  review: Remark;
  revoke: Remark;
  ask: Remark;
  answer: Remark;
  close: Remark & { readonly why?: string };
  extend: Remark & { readonly seconds: number };
  share: Remark & { readonly guest: string };
}

export type CommandName = keyof Commands;
type Step<Name extends CommandName> = (change: Change, command: Commands[Name]) => void;

function approve(change: Change, { vote }: Commands['approve']): void {
  const { life, world } = change;
  const petition = latestPetition(life);
  const isAccess = petition.subject === 'ACCESS';
  if (!isAccess && (vote.start ?? 0) > world.now) throw new Refusal('only the first approval can set a start', 'start');
  const earlier = petition.approvals.find(({ userId }) => userId === vote.userId);
  const wantsKeystrokes = vote.wantsKeystrokes || earlier?.wantsKeystrokes;
  petition.approvals = [...petition.approvals.filter((other) => other !== earlier), { ...vote, wantsKeystrokes }];

  const hearing = new Hearing(change, petition);
  const { obstacle } = hearing;
  if (obstacle) throw new Refusal(`it is ${stateOf(life)}, and ${obstacle.message}`, 'state', obstacle.isHeld);
  const about = { event: 'ApproveAccessRequest', by: vote.userId, petition } as const;
  const isStillAutomatic = petition.outcome === 'AUTOMATIC' && !hearing.whyNotAutomatic;
  if (hearing.hasEnoughApprovals || isStillAutomatic)
    return change.note(withComment(`Approved ${hearing.grant(!hearing.hasEnoughApprovals)}`, vote.comment), about);
  if (life.phase === 'scheduled') Object.assign(life, { phase: 'waiting', periods: [] });
  petition.outcome = undefined;
  hearing.explainWait();
  const tally = [`Approval ${petition.counted.length} of ${petition.required}`, hearing.formerShortfall];
  change.note(withComment(tally.filter(Boolean).join('; '), vote.comment), about);
}

function rejectAccess(change: Change, { vote }: Commands['reject']): void {
  Object.assign(change.life.petitions[0], { rejection: vote, outcome: 'REJECTED' });
  change.life.periods = [];
  change.end({ cause: 'rejection', why: 'Rejected', comment: vote.comment }, vote.userId);
}

function rejectAddition(change: Change, { vote }: Commands['reject']): void {
  const petition = Object.assign(latestPetition(change.life), { rejection: vote, outcome: 'REJECTED' });
  Object.assign(change.life, { phase: 'live', remark: undefined });
  const text = withComment(`Rejected the ${petition.subject.toLowerCase()}`, vote.comment);
  change.note(text, { event: 'RejectAccessRequest', by: vote.userId, petition });
}

function review(change: Change, { by, comment }: Remark): void {
  Object.assign(change.life, { phase: 'inReview', wasReviewed: true });
  change.note(withComment('In review', comment), { event: 'ReviewAccessRequest', by });
}

function say(title: string, nextPhase = (life: Lifecycle): Phase => life.phase): Step<'ask' | 'answer'> {
  return (change, { by, comment }) => {
    change.life.phase = nextPhase(change.life);
    change.note(withComment(title, comment), { event: 'InteractionAccessRequest', by });
  };
}

function revoke(change: Change, { by, comment }: Remark): void {
  change.end({ cause: 'revocation', why: 'Revoked', comment }, by);
}

function close(change: Change, { by, comment, why = 'Closed by the operator' }: Commands['close']): void {
  change.end({ cause: 'closure', why, comment }, by);
}

function newPetition(given: Pick<Petition, 'subject' | 'operator' | 'seconds' | 'reason'>, now: number): Petition {
  return { ...given, askedAt: now, approvals: [], required: 1, counted: [] };
}

function addPetition({ life, world }: Change, given: Parameters<typeof newPetition>[0], phase: Phase): Petition {
  if (life.petitions.length >= MOST_PETITIONS)
    throw new Refusal(`it has had ${MOST_PETITIONS - 1} extensions and shares; raise a new request`);
  life.petitions.push(newPetition(given, world.now));
  life.phase = phase;
  return latestPetition(life);
}

function extend(change: Change, { by, seconds, comment = '' }: Commands['extend']): void {
  const [{ operator }] = change.life.petitions;
  const petition = addPetition(change, { subject: 'EXTENSION', operator, seconds, reason: comment }, 'extending');
  const text = withComment(`Asked for ${formatDuration(seconds)} more`, comment);
  change.note(text, { event: 'ExtendAccessRequest', by, petition });
  submit(change, petition);
}

function share(change: Change, { by, guest, comment = '' }: Commands['share']): void {
  const { life, world } = change;
  if (accessAt(life, world.now).some(({ operator }) => operator === guest))
    throw new Refusal('that operator has access already');
  const petition = addPetition(change, { subject: 'SHARE', operator: guest, seconds: 0, reason: comment }, 'sharing');
  change.note(withComment(`Asked to share it with ${guest}`, comment), { event: 'AddSharedOperator', by, petition });
  submit(change, petition);
}

type Row = { readonly [Name in CommandName]?: Step<Name> } & {
  /** What the clock and the current terms do to it. */
  readonly pass?: (change: Change) => void;
};

const TALK = { ask: say('Question'), answer: say('Message from the operator') };
const UNDECIDED = {
  ...TALK,
  pass: passWaiting,
  approve,
  reject: rejectAccess,
  close,
  ask: say('Question', () => 'questioned'),
};
const LIVE = { ...TALK, pass: passLive, revoke, close };

/** Everything that can happen to a request. What is not listed for its phase is refused. */
export const TRANSITIONS: Record<Phase, Row> = {
  waiting: { ...UNDECIDED, review },
  inReview: UNDECIDED,
  questioned: { ...UNDECIDED, review, answer: say('Answer', (life) => (life.wasReviewed ? 'inReview' : 'waiting')) },
  scheduled: { ...TALK, pass: passScheduled, approve, reject: rejectAccess, revoke, close },
  live: { ...LIVE, extend, share },
  extending: { ...LIVE, approve, reject: rejectAddition },
  sharing: { ...LIVE, approve, reject: rejectAddition },
  ending: { pass: passEnding },
  ended: {},
};

export interface Outcome {
  readonly life: Lifecycle;
  readonly notes: readonly Note[];
}

export interface Application {
  readonly operator: string;
  readonly actions: readonly string[];
  readonly seconds: number;
  readonly reason: string;
  readonly start?: number;
}

export function raise({ operator, actions, seconds, reason, start }: Application, world: World): Outcome {
  const first = newPetition({ subject: 'ACCESS', operator, seconds, reason }, world.now);
  const change = new Change(
    { phase: 'waiting', actions, requestedStart: start, petitions: [first], periods: [], guests: [] },
    world,
  );
  const [petition] = change.life.petitions;
  const text = withComment(`Asked for ${actions.join(', ')} for ${formatDuration(seconds)}`, reason);
  change.note(text, { event: 'CreateAccessRequest', by: operator, petition });
  submit(change, petition);
  return change;
}

/** Brings a request up to date with the clock and the terms. Doing so twice changes nothing more. */
export function settle(life: Lifecycle, world: World): Outcome {
  const change = new Change(life, world);
  TRANSITIONS[life.phase].pass?.(change);
  return change;
}

function describePhase(life: Lifecycle): string {
  if (life.phase === 'sharing') return `${stateOf(life)}, with a share that waits for a decision`;
  return life.phase === 'ending' ? `${stateOf(life)}, and its access is over` : stateOf(life);
}

/** Settles a request first, so that no command acts on a state that a late timer has yet to leave. */
export function apply<Name extends CommandName>(
  life: Lifecycle,
  name: Name,
  command: Commands[Name],
  world: World,
): Outcome {
  const change = new Change(life, world);
  TRANSITIONS[life.phase].pass?.(change);
  const step = TRANSITIONS[change.life.phase][name] as Step<Name> | undefined;
  if (!step) throw new Refusal(`it is ${describePhase(change.life)}`);
  step(change, command);
  TRANSITIONS[change.life.phase].pass?.(change);
  return change;
}
