import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { isValues } from '../../model/fields';
import { API_KEY } from '../../model/kinds';
import type { Enrolled } from '../../model/nodes/link';
import { isOcid } from '../../model/ocid';
import type { Caller } from '../auth/callers';
import { DELETED, newObject } from '../database/table';
import { conflict, invalid, notAuthenticated } from '../http/errors';
import { bodyOf, parseBody } from '../http/input';
import type { Call, Incoming, Reply } from '../http/route';
import type { Moment } from '../http/services';
import { identifyKey } from '../identity/api-keys';
import { apiKeys } from '../identity/tables';
import { markTermsChanged } from '../requests/terms-revision';
import { signalResource } from './signals';
import { type Node, nodes } from './tables';

const LIFETIME_MILLISECONDS = 3_600_000;
const BAD_TOKEN = 'The enrolment token is unknown, used or over an hour old; "opctl node token" makes another.';

function digestOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** Only a digest is kept, and a new token replaces the one before. */
export async function issueToken({ database, now }: Moment, node: Node): Promise<Reply> {
  const token = `${node.id}:${randomBytes(32).toString('base64url')}`;
  const expiresAt = new Date(now.getTime() + LIFETIME_MILLISECONDS).toISOString();
  await nodes.save(database, { ...node, enrolment: { digest: digestOf(token), expiresAt } });
  return { status: 200, body: { token, timeExpires: expiresAt }, isSecret: true };
}

export async function identifyByToken(incoming: Incoming, { database, now }: Moment): Promise<Caller> {
  const body = parseBody(incoming.body);
  const token = isValues(body) && typeof body.token === 'string' ? body.token : '';
  const [id = ''] = token.split(':');
  const node = isOcid(id) ? await nodes.getLive(database, id) : undefined;
  const { digest, expiresAt = '' } = node?.enrolment ?? {};
  const fits = digest !== undefined && timingSafeEqual(Buffer.from(digest), Buffer.from(digestOf(token)));
  if (!node || !fits || expiresAt < now.toISOString()) throw notAuthenticated(BAD_TOKEN);
  return { type: 'node', id, name: node.name, groups: [] };
}

/** The key stays on record, for the evidence that it has signed. */
export async function retireKey({ database, now, caller }: Call, { keyId = '', resourceId }: Node): Promise<void> {
  const key = await apiKeys.getLive(database, keyId);
  if (key) {
    const removal = { lifecycleState: DELETED, timeOfDeletion: now.toISOString(), removedBy: caller.id } as const;
    await apiKeys.save(database, { ...key, ...removal });
    await markTermsChanged(database);
  }
  await signalResource(database, resourceId);
}

/**
 * Whoever held the key may also hold a token, and may have reported a false address, so those go too. The node's
 * holdings stay: its requests wait until it has been enrolled again and confirms, or is removed.
 */
export async function revokeKey(call: Call, node: Node): Promise<Node> {
  await retireKey(call, node);
  const forgotten = { keyId: undefined, enrolment: undefined, address: undefined, hostKey: undefined };
  return nodes.save(call.database, { ...node, ...forgotten, windingUp: undefined });
}

export const ENROLMENT_FIELDS = {
  token: { type: 'string', mode: 'required', description: 'From the node.' },
  publicKey: API_KEY.fields.keyValue,
  replacedNodeId: {
    type: 'string',
    mode: 'optional',
    format: 'ocid',
    description: 'The node that the machine has been so far. It must have been removed.',
  },
} as const;

/** A node cannot tell its removal from a revoked key or a wrong clock, so the backend says whether it may be replaced. */
async function requireRemoved({ database }: Moment, nodeId: string): Promise<void> {
  if ((await nodes.get(database, nodeId))?.lifecycleState === DELETED) return;
  const message = 'that node has not been removed from this backend; remove it, or choose another folder';
  throw invalid(['replacedNodeId'], message);
}

/** Enrolling again replaces the node's key, which cuts off whoever holds the old one. */
export async function redeemToken(call: Call, node: Node): Promise<Reply> {
  const { database, tenancyId: tenancy, now } = call;
  const { publicKey: keyValue, replacedNodeId } = bodyOf(call, ENROLMENT_FIELDS);
  const key = identifyKey(tenancy, node.id, keyValue);
  const { enrolment } = node;
  if (!enrolment || (enrolment.usedBy ?? key.id) !== key.id) throw notAuthenticated(BAD_TOKEN);
  if (replacedNodeId) await requireRemoved(call, replacedNodeId);
  if ((await apiKeys.get(database, key.id))?.lifecycleState === DELETED)
    throw conflict('That key has been revoked or replaced; enrol with a new one.', ['publicKey']);
  await retireKey(call, node);
  await apiKeys.save(database, {
    ...{ ...key, keyValue, userId: node.id, compartmentId: tenancy, createdBy: node.id },
    ...newObject(now),
  });
  await nodes.save(database, { ...node, keyId: key.id, enrolment: { ...enrolment, usedBy: key.id } });
  const { id: nodeId, name, layer, resourceName = '' } = node;
  return { status: 200, body: { nodeId, name, layer, resourceName, tenancy } satisfies Enrolled };
}
