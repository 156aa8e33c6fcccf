import { isValues } from '../../model/fields';
import { fingerprintOf } from '../../model/keys';
import { API_KEY } from '../../model/kinds';
import type { Need } from '../auth/gate';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { listRoute, objectReply } from '../collections/read-routes';
import { targetOf } from '../collections/records';
import { createObject, removeObject } from '../collections/write-routes';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import { conflict, limitExceeded } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { checkAnAdministratorRemains } from './safeguards';
import { type ApiKey, apiKeys, users } from './tables';
import { userCollection } from './users';

const MOST_KEYS = 3;

/** The fields that follow from a key and its owner. */
export function identifyKey(
  tenancyId: string,
  userId: string,
  keyValue: string,
): Pick<ApiKey, 'id' | 'keyId' | 'fingerprint'> {
  const fingerprint = fingerprintOf(keyValue);
  const id = `${tenancyId}/${userId}/${fingerprint}`;
  return { id, keyId: id, fingerprint };
}

export async function checkRoomForKey(database: Database, record: ApiKey): Promise<void> {
  const keys = await apiKeys.find(database, { userId: record.userId });
  if (keys.some(({ id }) => id === record.id))
    throw conflict(`The user already has the key ${record.fingerprint}.`, ['keyValue']);
  if (keys.length >= MOST_KEYS) throw limitExceeded(`A user can have ${MOST_KEYS} API keys; delete one first.`);
}

const collection: Collection<typeof API_KEY, ApiKey> = {
  kind: API_KEY,
  table: apiKeys,
  operations: { create: 'UploadApiKey' },
  need: needsFrom({
    list: ['USER_READ'],
    create: ['USER_UPDATE', 'USER_APIKEY_ADD'],
    delete: ['USER_UPDATE', 'USER_APIKEY_REMOVE'],
  }),
  create: ({ tenancyId, caller }, draft) => ({
    ...draft,
    ...identifyKey(tenancyId, draft.userId, draft.keyValue),
    createdBy: caller.id,
  }),

  async variables(call, { userId }) {
    const owner = await users.get(call.database, userId);
    return owner && userCollection.variables?.(call, owner);
  },

  async check({ database }, record) {
    await checkRoomForKey(database, record);
    return record;
  },

  async afterSave(call, record) {
    if (record.lifecycleState === DELETED) await checkAnAdministratorRemains(call);
  },
};

/** Keys are governed through their user, who must be one of the customer's and never an operator. */
async function authorizeOwner(call: Call, need: Need): Promise<string> {
  const owner = await users.getLive(call.database, call.params.userId ?? '');
  if (!owner) throw call.gate.missing(need);
  call.gate.require(need, await targetOf(call, userCollection, owner));
  return owner.id;
}

async function upload(call: Call): Promise<Reply> {
  const userId = await authorizeOwner(call, collection.need('create'));
  const { key, ...others } = isValues(call.body) ? call.body : { key: undefined };
  return objectReply(call, collection, await createObject(call, collection, { ...others, userId, keyValue: key }));
}

async function remove(call: Call): Promise<Reply> {
  const userId = await authorizeOwner(call, collection.need('delete'));
  await removeObject(call, collection, `${call.tenancyId}/${userId}/${call.params.id}`);
  return { status: 204 };
}

export { collection as apiKeyCollection };

export const apiKeyRoutes: Route[] = [
  listRoute(collection, async (call) => ({ where: { userId: await authorizeOwner(call, collection.need('list')) } })),
  { ...endpoint(collection, 'create'), handle: upload },
  { ...endpoint(collection, 'delete'), handle: remove },
];
