import { MEMBERSHIP, USER } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { compartmentScope, listRoute, objectReply } from '../collections/read-routes';
import { checkNameIsFree, commit, targetOf } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { loadForWrite } from '../collections/write-routes';
import { DELETED } from '../database/table';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { checkAnAdministratorRemains, checkIsInTenancy } from './safeguards';
import { apiKeys, memberships, type User, users } from './tables';

export const userCollection: Collection<typeof USER, User> = {
  kind: USER,
  table: users,
  need: needsFrom({
    list: ['USER_INSPECT'],
    get: ['USER_INSPECT'],
    create: ['USER_CREATE'],
    update: ['USER_UPDATE'],
    delete: ['USER_DELETE'],
  }),
  variables: (_, { id, name }) => ({ 'target.user.id': id, 'target.user.name': name }),
  create: (_, draft) => ({ ...draft, id: newOcid('user'), isMfaActivated: false }),

  async check(call, record) {
    checkIsInTenancy(call, record);
    await checkNameIsFree(call, userCollection, record, { compartmentId: call.tenancyId });
    return record;
  },

  blockers: async ({ database }, record) =>
    (await memberships.find(database, { userId: record.id })).map(({ id, groupId }) => ({
      kind: MEMBERSHIP.name,
      id,
      message: `The user ${quote(record.name)} is still in the group ${groupId}.`,
    })),

  async checkRemoval({ database }, record) {
    for (const key of await apiKeys.find(database, { userId: record.id })) {
      await apiKeys.save(database, { ...key, lifecycleState: DELETED });
    }
    return record;
  },
};

export const USER_STATE_FIELDS = {
  blocked: { type: 'boolean', mode: 'required', description: 'Whether to refuse its keys.' },
} as const;

async function updateState(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, userCollection, 'update');
  call.gate.require({ permissions: ['USER_UNBLOCK'] }, await targetOf(call, userCollection, previous));
  const { blocked } = bodyOf(call, USER_STATE_FIELDS);
  const record = await commit(
    call,
    userCollection,
    { ...previous, lifecycleState: blocked ? 'INACTIVE' : 'ACTIVE' },
    previous,
  );
  await checkAnAdministratorRemains(call);
  return objectReply(call, userCollection, record);
}

export const userRoutes: Route[] = standardRoutes(
  userCollection,
  listRoute(userCollection, (call) => {
    const scope = compartmentScope(call, userCollection);
    // No user comes from an identity provider, so these filters match nobody.
    return call.query.identityProviderId || call.query.externalIdentifier
      ? { ...scope, keep: (): boolean => false }
      : scope;
  }),
  {
    method: 'PUT',
    path: `${endpoint(userCollection, 'get').path}/state`,
    operation: 'UpdateUserState',
    handle: updateState,
  },
);
