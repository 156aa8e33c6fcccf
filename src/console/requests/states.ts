import type { AccessRequest } from '../../model/kinds/access-request';
import type { RequestState } from '../../model/requests/states';
import { type Choice, type Look, lookOf } from '../lib/words';

const LOOKS = {
  APPROVALWAITING: ['Waiting for approval', 'waiting'],
  INREVIEW: ['In review', 'waiting'],
  MOREINFO: ['Question asked', 'waiting'],
  APPROVEDFORFUTURE: ['Approved for later', 'info'],
  APPROVED: ['Live', 'good'],
  PREAPPROVED: ['Live, pre-approved', 'good'],
  EXTENDING: ['Live, extension waits', 'waiting'],
  REVOKING: ['Being revoked', 'info'],
  COMPLETING: ['Being closed', 'info'],
  REVOKEFAILED: ['Revocation unconfirmed', 'bad'],
  CLOSEFAILED: ['Closing unconfirmed', 'bad'],
  EXPIRYFAILED: ['Expiry unconfirmed', 'bad'],
  REJECTED: ['Rejected', 'neutral'],
  REVOKED: ['Revoked', 'neutral'],
  COMPLETED: ['Closed', 'neutral'],
  EXPIRED: ['Expired', 'neutral'],
} as const satisfies Partial<Record<RequestState, Look>>;

export const STATE_CHOICES: readonly Choice[] = Object.entries(LOOKS).map(([state, [label]]) => [state, label]);

export const SEVERITY_TITLES = { S1: 'S1, critical', S2: 'S2, high', S3: 'S3, medium', S4: 'S4, low' } as const;

export function stateLook({ lifecycleState, pendingDecision }: AccessRequest): Look {
  return pendingDecision === 'SHARE' ? ['Live, share waits', 'waiting'] : lookOf(LOOKS, lifecycleState);
}
