import { createHash } from 'node:crypto';
import { formatTime, openPetition } from '../../model/requests/request';
import { readSignature } from '../auth/signature';
import { newRecord } from '../database/table';
import { type ApiError, conflict, invalid } from '../http/errors';
import type { Call } from '../http/route';
import { apiKeys } from '../identity/tables';
import { decisionIdOf } from './present';
import { type SignedDecision, signedDecisions, type StoredRequest } from './tables';

export async function signedDecisionOf(call: Call, accessRequestId: string): Promise<SignedDecision> {
  const { database, incoming, keyId, caller, now } = call;
  const { text, value } = readSignature(incoming);
  const key = await apiKeys.get(database, keyId);
  return {
    id: createHash('sha256').update(`${keyId}\n${text}`).digest('hex'),
    ...{ accessRequestId, userId: caller.id, keyId, publicKey: key?.keyValue ?? '', keyCreatedBy: key?.createdBy },
    ...{ signedText: text, signature: value.toString('base64'), body: incoming.body.toString('base64') },
    ...newRecord(now),
  };
}

/** A decision in the console has no signed date to say what it is about, so it must name the petition that was shown. */
export function requireNamedDecision({ life }: StoredRequest, decisionId?: string): void {
  if (decisionId === undefined) throw invalid(['decisionId'], 'is required of a decision that is not signed');
  const petition = openPetition(life);
  if (petition && decisionId !== decisionIdOf(life))
    throw conflict(`Another decision waits by now, about the ${petition.subject.toLowerCase()}. Read that first.`);
}

/**
 * A signature counts once, and only for what was pending when it was made. The access itself needs no look at the
 * clock: nobody could have signed its OCID before it was asked for.
 */
export async function judgeSignature(
  call: Call,
  { life, lifecycleState }: StoredRequest,
  signed: SignedDecision,
  decisionId?: string,
): Promise<ApiError | 'repeated' | 'fresh'> {
  const petition = openPetition(life);
  if (!petition) return 'fresh';
  const refusal = (why: string): ApiError =>
    conflict(
      `The request is ${lifecycleState}, and this call is not about its ${petition.subject.toLowerCase()}: ${why}.`,
    );
  if (decisionId !== undefined && decisionId !== decisionIdOf(life))
    return refusal('decisionId names another decision');
  const earlier = await signedDecisions.get(call.database, signed.id);
  if (earlier)
    return earlier.petition === life.petitions.length - 1
      ? 'repeated'
      : refusal('its signature has been used; send it anew');
  if (petition.subject === 'ACCESS' || decisionId !== undefined) return 'fresh';
  // An HTTP date has whole seconds.
  const signedBy = readSignature(call.incoming).time + 999;
  return signedBy >= petition.askedAt
    ? 'fresh'
    : refusal(`it was signed before that was asked for, at ${formatTime(petition.askedAt)}; check your clock`);
}
