import type { Ending, Lifecycle } from './request';

/** Every state in Oracle's API. Lists can be filtered by any of them; `stateOf` gives those that occur. */
export const REQUEST_STATES = [
  'CREATED',
  'APPROVALWAITING',
  'INREVIEW',
  'MOREINFO',
  'APPROVEDFORFUTURE',
  'APPROVED',
  'PREAPPROVED',
  'EXTENDING',
  'EXTENDED',
  'EXTENSIONREJECTED',
  'DEPLOYED',
  'DEPLOYFAILED',
  'UNDEPLOYED',
  'UNDEPLOYFAILED',
  'REVOKING',
  'COMPLETING',
  'REVOKEFAILED',
  'CLOSEFAILED',
  'EXPIRYFAILED',
  'REJECTED',
  'REVOKED',
  'COMPLETED',
  'EXPIRED',
] as const;

export type RequestState = (typeof REQUEST_STATES)[number];

const PENDING = {
  waiting: 'APPROVALWAITING',
  inReview: 'INREVIEW',
  questioned: 'MOREINFO',
  scheduled: 'APPROVEDFORFUTURE',
  extending: 'EXTENDING',
} as const;

// Oracle has no state for "expiring", so such a request keeps its live state until the nodes have confirmed.
const ENDINGS: Record<Ending['cause'], { during?: RequestState; failed?: RequestState; done: RequestState }> = {
  rejection: { done: 'REJECTED' },
  revocation: { during: 'REVOKING', failed: 'REVOKEFAILED', done: 'REVOKED' },
  closure: { during: 'COMPLETING', failed: 'CLOSEFAILED', done: 'COMPLETED' },
  expiry: { failed: 'EXPIRYFAILED', done: 'EXPIRED' },
};

export function isAutoApproved({ petitions: [{ outcome }] }: Lifecycle): boolean {
  return outcome === 'AUTOMATIC';
}

export function stateOf(life: Lifecycle): RequestState {
  const { phase, ending } = life;
  if (phase in PENDING) return PENDING[phase as keyof typeof PENDING];
  const live = isAutoApproved(life) ? 'PREAPPROVED' : 'APPROVED';
  if (!ending) return live;
  const { during = live, failed = during, done } = ENDINGS[ending.cause];
  if (phase === 'ended') return done;
  return ending.hasFailed ? failed : during;
}
