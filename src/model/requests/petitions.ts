import { formatDuration } from '../duration';
import { type Change, Refusal } from './change';
import { endOf, formatTime, type Lifecycle, type Petition, plannedStart, startOf } from './request';
import {
  automaticProblem,
  type Claim,
  type Horizon,
  horizon,
  inEitherWorld,
  lengthProblem,
  operatorProblem,
  outdatedProblem,
  termsAt,
  titleOfTerms,
  whileHeld,
  type World,
} from './terms';

/** When the access that a petition asks for would begin. The control in force then decides it. */
export function beginningOf(life: Lifecycle, { subject }: Petition, now: number): number {
  if (subject === 'ACCESS') return Math.max(now, plannedStart(life));
  return subject === 'EXTENSION' ? (endOf(life) ?? now) : now;
}

/** How far a claim reaches: automatic access lasts while it would be given again, any other while its operator is permitted. */
export function reachOf(world: World, claim: Claim, from: number, to: number, isAutomatic: boolean): Horizon {
  return horizon(world, from, to, (time) =>
    inEitherWorld(world, (each) =>
      isAutomatic ? automaticProblem(each, time, claim) : operatorProblem(each, time, claim.operator),
    ),
  );
}

/** A petition under the terms in force at `from`. */
export class Hearing {
  private readonly to: number;
  private readonly claim: Claim;

  constructor(
    private readonly change: Change,
    private readonly petition: Petition,
    private readonly from: number = beginningOf(change.life, petition, change.world.now),
  ) {
    const { life, world } = change;
    const { subject, seconds, operator } = petition;
    this.to = subject === 'SHARE' ? (endOf(life) ?? from) : from + seconds * 1000;
    const start = subject === 'ACCESS' ? from : (startOf(life) ?? from);
    this.claim = { actions: life.actions, operator, totalSeconds: (this.to - start) / 1000 };

    const terms = termsAt(world, from);
    petition.control = { id: terms.id, name: terms.operatorControlName, message: terms.systemMessage };
    petition.required = terms.numberOfApprovers;
    petition.counted = petition.approvals.filter((vote) => world.counts(vote, terms)).map(({ userId }) => userId);
  }

  /** What no approval can overcome. */
  get obstacle(): Refusal | undefined {
    const { world } = this.change;
    const { former } = world;
    const obstacle = this.obstacleIn(world);
    if (obstacle || !former) return obstacle;
    const earlier = former.novelty ? new Refusal(former.novelty) : this.obstacleIn(former);
    return earlier && new Refusal(whileHeld(former, earlier.message), earlier.concerns, true);
  }

  get hasEnoughApprovals(): boolean {
    return !this.obstacle && new Set(this.petition.counted).size >= this.petition.required && !this.formerShortfall;
  }

  /** Why approvals that are enough today were not enough before an unfinished deploy. */
  get formerShortfall(): string | undefined {
    const { approvals, counted, required } = this.petition;
    const { former } = this.change.world;
    if (!former || counted.length < required) return undefined;
    const terms = termsAt(former, this.from);
    const count = approvals.filter((vote) => former.counts(vote, terms)).length;
    if (count >= terms.numberOfApprovers) return undefined;
    const tally = `${count} of ${terms.numberOfApprovers}`;
    return whileHeld(former, `it also takes the earlier approvers of ${titleOfTerms(terms)} (${tally} so far)`);
  }

  get whyNotAutomatic(): string | undefined {
    return inEitherWorld(
      this.change.world,
      (world) => outdatedProblem(world) ?? automaticProblem(world, this.from, this.claim),
    );
  }

  /** Keeps the reason why the petition waits up to date. */
  explainWait(): void {
    const { approvals, counted } = this.petition;
    const lost = approvals.length > counted.length && 'an approval no longer counts';
    const reasons = [
      this.obstacle ? `it cannot be approved: ${this.obstacle.message}` : this.whyNotAutomatic,
      lost,
      this.formerShortfall,
    ];
    this.change.life.remark = reasons.filter(Boolean).join('; ') || undefined;
  }

  /** Gives what the petition asks for, as far as it reaches, and describes that. */
  grant(isAutomatic: boolean): string {
    const { life, world } = this.change;
    const { petition, from } = this;
    const { until, why } = reachOf(world, this.claim, from, this.to, isAutomatic);
    petition.outcome = isAutomatic ? 'AUTOMATIC' : 'APPROVED';
    const earlier = world.former && termsAt(world.former, from);
    if (earlier) petition.formerControl = { id: earlier.id, recordsOutput: earlier.isOutputRecorded ?? false };
    life.phase = petition.subject === 'ACCESS' && from > world.now ? 'scheduled' : 'live';
    const early = why && `it ends sooner than asked, since from then on ${why}`;
    const end = [formatTime(until), early].filter(Boolean).join('; ');
    if (petition.subject === 'SHARE') {
      life.guests.push({ operator: petition.operator, isAutomatic, until: why ? until : undefined });
      life.remark = undefined;
      return `access for ${petition.operator} until ${end}`;
    }
    life.periods = [...(petition.subject === 'ACCESS' ? [] : life.periods), { from, to: until, isAutomatic }];
    life.remark = early;
    if (petition.subject === 'ACCESS') return `access from ${formatTime(from)} until ${end}`;
    return `${formatDuration((until - from) / 1000)} more, until ${end}`;
  }

  private obstacleIn(world: World): Refusal | undefined {
    const barred = operatorProblem(world, this.from, this.claim.operator);
    if (barred) return new Refusal(barred, 'operator');
    const tooLong = lengthProblem(termsAt(world, this.from), this.claim.totalSeconds);
    return tooLong ? new Refusal(tooLong, 'duration') : undefined;
  }
}

/** Hears a new petition: refuses it, approves it automatically, or leaves it to wait. */
export function submit(change: Change, petition: Petition): void {
  const hearing = new Hearing(change, petition);
  if (hearing.obstacle) throw hearing.obstacle;
  if (hearing.whyNotAutomatic) return hearing.explainWait();
  change.note(`Approved automatically: ${hearing.grant(true)}`, { event: 'AutoApproveAccessRequest', petition });
}
