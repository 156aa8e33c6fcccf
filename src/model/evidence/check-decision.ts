import { verify } from 'node:crypto';
import { ACCESS_SERVICE } from '../api';
import { parseJsonObject } from '../json';
import { ACCESS_REQUEST } from '../kinds/access-request';
import { bodyDigest, REQUEST_TARGET } from '../signing';
import { Flaw } from './flaw';
import type { DecisionLine, PetitionLine, Proof } from './format';
import { type KeyRing, sha256Fingerprint } from './keys';

function signedHeader({ signedText }: Pick<Proof, 'signedText'>, name: string): string | undefined {
  const line = signedText.split('\n').find((each) => each.startsWith(`${name}: `));
  return line?.slice(name.length + 2);
}

/** The method and path that were signed, spelled as the backend's router reads them. */
export function signedCall(proof: Pick<Proof, 'signedText'>): string {
  const call = (signedHeader(proof, REQUEST_TARGET) ?? '').replace(/[?#].*/, '').replace(/ https?:\/\/[^/]*/, ' ');
  return call.replace(/\/$/, '').replace(/%([0-7][0-9a-f])/gi, (_, hex: string) => Buffer.from(hex, 'hex').toString());
}

/** The OCID covers the access itself. What was asked for later is told apart by its number, or else by the time. */
function isAbout(petition: PetitionLine, proof: Proof, body: Buffer): boolean {
  const named = parseJsonObject(new TextDecoder().decode(body))?.decisionId;
  if (typeof named === 'string' && named !== '') return named === String(petition.number);
  const date = signedHeader(proof, 'x-date') ?? signedHeader(proof, 'date') ?? '';
  // An HTTP date has whole seconds.
  return petition.subject === 'ACCESS' || Date.parse(date) + 999 >= Date.parse(petition.time);
}

function ownerOf({ userId, userName = userId }: DecisionLine, proof: Proof): string {
  const { keyCreatedBy, keyCreatorName = keyCreatedBy } = proof;
  const creator = keyCreatedBy === userId ? 'that user' : (keyCreatorName ?? 'the installation');
  return `${userName} (added by ${creator})`;
}

/** Returns the fingerprint of the key that signed it, if one did. */
export function checkDecision(
  decision: DecisionLine,
  petition: PetitionLine,
  requestId: string,
  ring: KeyRing,
): string | undefined {
  const { method, action, proof } = decision;
  if ((method === 'key') !== Boolean(proof))
    throw new Flaw('a decision has a proof if it was made by key, and only then');
  if (method === 'session' && ring.pins.approver)
    throw new Flaw("this decision is not signed, and approvers' keys were pinned");
  if (!proof) return undefined;
  const key = ring.admit('approver', proof.publicKey, ownerOf(decision, proof));
  if (!verify('sha256', Buffer.from(proof.signedText, 'latin1'), key, Buffer.from(proof.signature, 'base64')))
    throw new Flaw("the approver's signature is wrong");
  if (signedCall(proof) !== `post ${ACCESS_SERVICE.basePath}${ACCESS_REQUEST.path}/${requestId}/action/${action}`)
    throw new Flaw(`what the approver signed is not to ${action} this request`);
  const body = Buffer.from(proof.body, 'base64');
  if (signedHeader(proof, 'x-content-sha256') !== bodyDigest(body))
    throw new Flaw('the body is not the one that the approver signed');
  if (!isAbout(petition, proof, body)) throw new Flaw(`the approver did not sign for petition ${petition.number}`);
  return sha256Fingerprint(key);
}
