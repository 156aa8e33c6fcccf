import { signedCall } from '../../model/evidence/check-decision';
import type { DecisionLine, PetitionLine } from '../../model/evidence/format';
import { formatTime, type Petition, type Vote } from '../../model/requests/request';
import type { Database } from '../database/schema';
import { users } from '../identity/tables';
import { type SignedDecision, signedDecisions, type StoredRequest } from '../requests/tables';

export interface Heard {
  readonly petition: PetitionLine;
  readonly decisions: readonly DecisionLine[];
}

export type UserNames = (id?: string) => Promise<string | undefined>;

/** Finds the customer's users, removed ones too, and never an operator. */
export function userNames(database: Database): UserNames {
  const known = new Map<string, string | undefined>();
  return async (id = '') => {
    if (!known.has(id)) known.set(id, (await users.get(database, id))?.name);
    return known.get(id);
  };
}

function isVote({ keyId, createdAt }: SignedDecision, vote: Vote): boolean {
  return !vote.signIn && keyId === vote.keyId && createdAt === formatTime(vote.at);
}

function actionOf(signed: SignedDecision): DecisionLine['action'] {
  return signedCall(signed).endsWith('/reject') ? 'reject' : 'approve';
}

async function signedPart(signed: SignedDecision, nameOf: UserNames): Promise<Omit<DecisionLine, 'counts'>> {
  const { userId, createdAt: time, keyId, publicKey, keyCreatedBy, signedText, body, signature } = signed;
  const keyCreatorName = await nameOf(keyCreatedBy);
  return {
    ...{ type: 'decision', action: actionOf(signed), method: 'key', userId, userName: await nameOf(userId), time },
    proof: { keyId, publicKey, keyCreatedBy, keyCreatorName, signedText, body, signature },
  };
}

/** A user who decides again replaces their vote. The earlier signature stays, and is shown as not counting. */
async function decisionsOn(petition: Petition, all: SignedDecision[], nameOf: UserNames): Promise<DecisionLine[]> {
  const { approvals, rejection, counted, outcome } = petition;
  const unmatched = new Set(all);
  const decisions: DecisionLine[] = [];
  for (const vote of [...approvals, ...(rejection ? [rejection] : [])]) {
    const { userId, comment, signIn } = vote;
    const action = vote === rejection ? 'reject' : 'approve';
    const signed = all.find((each) => isVote(each, vote) && actionOf(each) === action);
    if (signed) unmatched.delete(signed);
    decisions.push({
      ...{ type: 'decision', action, method: 'session', counts: vote === rejection || counted.includes(userId) },
      ...{ userId, userName: await nameOf(userId), time: formatTime(vote.at), comment, signIn },
      ...(signed && (await signedPart(signed, nameOf))),
    });
  }
  for (const signed of unmatched) decisions.push({ ...(await signedPart(signed, nameOf)), counts: false });
  decisions.sort((one, other) => Date.parse(one.time ?? '') - Date.parse(other.time ?? ''));
  const automatic = { type: 'decision', action: 'approve', method: 'automatic', counts: true } as const;
  return outcome === 'AUTOMATIC' ? [automatic, ...decisions] : decisions;
}

/** Each thing that was asked for, with who decided it and how. */
export async function hearingsOf(database: Database, { id, life }: StoredRequest): Promise<Heard[]> {
  const [signed, nameOf] = [await signedDecisions.find(database, { accessRequestId: id }), userNames(database)];
  const heard: Heard[] = [];
  for (const [index, petition] of life.petitions.entries()) {
    const { subject, askedAt, operator: operatorId, seconds, reason, control, required, outcome } = petition;
    const own = signed.filter((each) => each.petition === index);
    heard.push({
      petition: {
        ...{ type: 'petition', number: index + 1, subject, time: formatTime(askedAt), operatorId, seconds, reason },
        ...{ controlId: control?.id, controlName: control?.name, required, outcome },
      },
      decisions: await decisionsOn(petition, own, nameOf),
    });
  }
  return heard;
}
