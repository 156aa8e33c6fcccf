import { type Ending, isLive, latestPetition, type Lifecycle, type Petition } from './request';
import { type RequestState, stateOf } from './states';
import type { World } from './terms';

export type RequestEvent =
  | `${'Create' | 'AutoApprove' | 'Approve' | 'Reject' | 'Revoke' | 'Expired' | 'Closed' | 'Extend'}AccessRequest`
  | `${'Review' | 'Interaction' | 'Start'}AccessRequest`
  | 'AddSharedOperator'
  | 'OperatorLogin'
  | 'OperatorLogout'
  | 'AuditRecordsLost';

/** One line of a request's history. */
export interface Note {
  readonly text: string;
  readonly event?: RequestEvent;
  /** A user's id or an operator's alias. Without it, the service acted by itself. */
  readonly by?: string;
  readonly petition?: Petition;
  /** For its event. */
  readonly details?: Readonly<Record<string, string>>;
  readonly state: RequestState;
}

/** A step that the request's state or its control rules out. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly concerns: 'state' | 'operator' | 'duration' | 'start' = 'state',
    /** Whether only an unfinished deploy stands in the way. */
    readonly isHeld = false,
  ) {
    super(message);
  }
}

const ENDING_EVENTS = {
  rejection: 'RejectAccessRequest',
  revocation: 'RevokeAccessRequest',
  closure: 'ClosedAccessRequest',
  expiry: 'ExpiredAccessRequest',
} as const;

export function withComment(text: string, comment?: string): string {
  return comment ? `${text}: ${comment}` : text;
}

/** A private copy of a lifecycle that steps work on, with the history that they add. */
export class Change {
  readonly life: Lifecycle;
  readonly notes: Note[] = [];

  constructor(
    life: Lifecycle,
    readonly world: World,
  ) {
    this.life = JSON.parse(JSON.stringify(life)) as Lifecycle;
  }

  note(text: string, about: Omit<Note, 'text' | 'state'> = {}): void {
    this.notes.push({ text, ...about, state: stateOf(this.life) });
  }

  /** Access stops at once. The final state waits for the nodes. */
  end(ending: Omit<Ending, 'at'>, by?: string): void {
    const { life, world } = this;
    life.phase = isLive(life) && world.holders.length > 0 ? 'ending' : 'ended';
    life.ending = { ...ending, at: world.now };
    life.periods = life.periods.filter(({ from }) => from <= world.now);
    for (const period of life.periods) period.to = Math.min(period.to, world.now);
    latestPetition(life).outcome ??= 'LAPSED';
    life.remark = undefined;
    this.note(withComment(ending.why, ending.comment), { event: ENDING_EVENTS[ending.cause], by });
  }
}
