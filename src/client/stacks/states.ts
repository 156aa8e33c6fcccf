import { UserError } from '../../model/errors';
import { isOcid } from '../../model/ocid';
import {
  type SharedStateView,
  type StateLock,
  type StatePlace,
  type StateVersion,
  TERRAFORM_STATE,
} from '../../model/stacks/state';
import { quote } from '../../model/text';
import type { Client } from '../client';
import { collectionPath, objectPath } from '../paths';

export function sharedStatePath({ id }: Pick<SharedStateView, 'id'>, rest = ''): string {
  return `${objectPath(TERRAFORM_STATE, id)}${rest}`;
}

export async function findSharedState(
  client: Client,
  { compartmentId, name }: StatePlace,
): Promise<SharedStateView | undefined> {
  if (isOcid(name))
    return (await client.request<SharedStateView>({ method: 'GET', path: sharedStatePath({ id: name }) })).body;
  return (await client.list<SharedStateView>(collectionPath(TERRAFORM_STATE), { compartmentId, name }))[0];
}

export async function requireSharedState(client: Client, place: StatePlace): Promise<SharedStateView> {
  const state = await findSharedState(client, place);
  if (!state) throw new UserError(`there is no shared state ${quote(place.name)}; "opctl state list" shows them`);
  return state;
}

/** `history` is the path of the versions of a shared state, or of a stack's. */
export async function readStateVersion(client: Client, history: string, version = 'latest'): Promise<Buffer> {
  const path = `${history}/${encodeURIComponent(version)}`;
  const { body } = await client.request<StateVersion & { tfStateBase64Encoded: string }>({ method: 'GET', path });
  return Buffer.from(body.tfStateBase64Encoded, 'base64');
}

async function post(client: Client, path: string, body: object): Promise<SharedStateView> {
  return (await client.request<SharedStateView>({ method: 'POST', path, body })).body;
}

async function findOrCreate(client: Client, place: StatePlace): Promise<SharedStateView> {
  return (await findSharedState(client, place)) ?? post(client, collectionPath(TERRAFORM_STATE), place);
}

/** Makes the shared state if it is not there yet. */
export async function uploadState(
  client: Client,
  place: StatePlace,
  content: Buffer,
  isForced = false,
): Promise<SharedStateView> {
  const path = sharedStatePath(await findOrCreate(client, place), '/versions');
  return post(client, path, { tfStateBase64Encoded: content.toString('base64'), isForced });
}

/** Makes the shared state if it is not there yet, since its team may not. */
export async function delegateState(
  client: Client,
  place: StatePlace,
  compartmentId: string,
): Promise<SharedStateView> {
  return post(client, sharedStatePath(await findOrCreate(client, place), '/actions/delegate'), { compartmentId });
}

export function unlockState(client: Client, state: SharedStateView, lock: StateLock): Promise<SharedStateView> {
  return post(client, sharedStatePath(state, '/actions/unlock'), { lockId: lock.id });
}
