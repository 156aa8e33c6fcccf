import { formatDuration } from '../duration';
import type { Change } from './change';
import { Hearing, reachOf } from './petitions';
import { endOf, formatTime, isLive, latestPetition, type Lifecycle, plannedStart, startOf } from './request';
import { type Claim, horizon, termsAt, type World } from './terms';

/** How long a petition waits for a decision, counted from when it was made or from its start if that is later. */
export const LAPSE_SECONDS = 24 * 3600;
/** How long the nodes have to confirm an ending before it counts as failed. */
export const CONFIRMATION_SECONDS = 45;

function lapseOf(life: Lifecycle): number {
  const { subject, askedAt } = latestPetition(life);
  return Math.max(askedAt, subject === 'ACCESS' ? plannedStart(life) : 0) + LAPSE_SECONDS * 1000;
}

function claimOf(life: Lifecycle, operator: string, end: number): Claim {
  return { actions: life.actions, operator, totalSeconds: (end - (startOf(life) ?? end)) / 1000 };
}

/** Shortens access to what the terms now allow. What has been cut never comes back. */
function cutPeriods(change: Change): void {
  const { life, world } = change;
  for (const [index, period] of life.periods.entries()) {
    if (period.to <= Math.max(period.from, world.now)) continue;
    const claim = claimOf(life, life.petitions[0].operator, period.to);
    const { until, why } = reachOf(world, claim, Math.max(period.from, world.now), period.to, period.isAutomatic);
    if (!why) continue;
    period.to = until;
    life.periods = life.periods.slice(0, index + 1);
    life.remark = `it ends sooner than asked, since from then on ${why}`;
    return change.note(`Access now ends at ${formatTime(until)}: ${why}`);
  }
}

function cutGuests(change: Change, end: number): void {
  const { life, world } = change;
  for (const guest of life.guests) {
    const to = Math.min(guest.until ?? end, end);
    if (to <= world.now) continue;
    const { until, why } = reachOf(world, claimOf(life, guest.operator, to), world.now, to, guest.isAutomatic);
    if (!why) continue;
    guest.until = until;
    change.note(`Access for ${guest.operator} now ends at ${formatTime(until)}: ${why}`);
  }
}

/** Looser terms never approve what waits: a person has been asked, and may be about to say no. */
export function passWaiting(change: Change): void {
  const { life, world } = change;
  if (world.isResourceRemoved) return change.end({ cause: 'expiry', why: 'Lapsed: the resource has been removed' });
  if (world.now >= lapseOf(life))
    return change.end({ cause: 'expiry', why: `Lapsed: undecided after ${formatDuration(LAPSE_SECONDS)}` });
  new Hearing(change, life.petitions[0]).explainWait();
}

/** Until access begins, its approval must hold under the terms as they are now. */
export function passScheduled(change: Change): void {
  const { life, world } = change;
  const [petition] = life.petitions;
  const hearing = new Hearing(change, petition, plannedStart(life));
  const isStillAutomatic = petition.outcome === 'AUTOMATIC' && !hearing.whyNotAutomatic;
  if (!hearing.hasEnoughApprovals && !isStillAutomatic) {
    Object.assign(life, { phase: 'waiting', periods: [] });
    petition.outcome = undefined;
    hearing.explainWait();
    change.note(`Needs approval again: ${life.remark ?? 'its control has changed'}`, { event: 'ReviewAccessRequest' });
    return passWaiting(change);
  }
  const access = hearing.grant(!hearing.hasEnoughApprovals);
  if (!isLive(life)) return;
  if (world.now < (endOf(life) ?? 0)) change.note(`Started: ${access}`, { event: 'StartAccessRequest' });
  passLive(change);
}

export function passLive(change: Change): void {
  const { life, world } = change;
  const wasCut = life.phase === 'live' && life.remark;
  const before = endOf(life);
  cutPeriods(change);
  const end = endOf(life) ?? 0;
  if (world.now >= end) {
    const remark = wasCut || end !== before ? life.remark : undefined;
    return change.end({ cause: 'expiry', why: remark ? `Expired: ${remark}` : 'Expired' });
  }
  cutGuests(change, end);
  if (life.phase === 'live') return;
  const petition = latestPetition(life);
  if (world.now < lapseOf(life)) return new Hearing(change, petition).explainWait();
  Object.assign(life, { phase: 'live', remark: undefined });
  petition.outcome = 'LAPSED';
  change.note(`The ${petition.subject.toLowerCase()} lapsed: undecided after ${formatDuration(LAPSE_SECONDS)}`);
}

export function passEnding(change: Change): void {
  const { life, world } = change;
  if (world.holders.length === 0) {
    Object.assign(life, { phase: 'ended', remark: undefined });
    return change.note('Every enrolled node has confirmed that access is gone');
  }
  life.remark = `no confirmation yet from ${world.holders.join(', ')}`;
  if (!life.ending || life.ending.hasFailed || world.now < life.ending.at + CONFIRMATION_SECONDS * 1000) return;
  life.ending.hasFailed = true;
  change.note(`Failed to close: ${life.remark}`);
}

/** When time alone will next change a request, if ever. */
export function nextDue(life: Lifecycle, world: World): number | undefined {
  const { phase, ending } = life;
  if (ending) return phase === 'ended' || ending.hasFailed ? undefined : ending.at + CONFIRMATION_SECONDS * 1000;
  if (phase === 'scheduled') return startOf(life);
  const deadline = Math.min(endOf(life) ?? Infinity, phase === 'live' ? Infinity : lapseOf(life));
  const terms = termsAt(world, world.now);
  // Another control may ask for other approvers.
  return horizon(world, world.now, deadline, (time) => (termsAt(world, time) === terms ? undefined : 'changes')).until;
}
