import { MEMBERSHIP } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { type Collection, needsFrom } from '../collections/collection';
import { getRoute, listRoute } from '../collections/read-routes';
import { createRoute, deleteRoute } from '../collections/write-routes';
import { DELETED } from '../database/table';
import { conflict } from '../http/errors';
import type { Call, Route } from '../http/route';
import { groupCollection } from './groups';
import { checkAnAdministratorRemains, checkIsInTenancy } from './safeguards';
import { groups, type Membership, memberships, users } from './tables';
import { userCollection } from './users';

const INSPECT_BOTH = ['USER_INSPECT', 'GROUP_INSPECT'] as const;
const UPDATE_BOTH = ['USER_UPDATE', 'GROUP_UPDATE'] as const;

const collection: Collection<typeof MEMBERSHIP, Membership> = {
  kind: MEMBERSHIP,
  table: memberships,
  operations: { create: 'AddUserToGroup', delete: 'RemoveUserFromGroup' },
  need: needsFrom({ list: INSPECT_BOTH, get: INSPECT_BOTH, create: UPDATE_BOTH, delete: UPDATE_BOTH }),
  create: (_, draft) => ({ ...draft, id: newOcid('groupmembership') }),

  async variables(call, { userId, groupId }) {
    const [user, group] = [await users.get(call.database, userId), await groups.get(call.database, groupId)];
    return {
      ...(user && (await userCollection.variables?.(call, user))),
      ...(group && (await groupCollection.variables?.(call, group))),
    };
  },

  async check(call, record) {
    const { userId, groupId } = record;
    checkIsInTenancy(call, record);
    await authorizeBothSides(call, record);
    const twin = await memberships.findOne(call.database, { userId, groupId });
    if (twin) throw conflict(`The user is already in the group: ${twin.id}.`);
    return record;
  },

  async checkRemoval(call, record) {
    await authorizeBothSides(call, record);
    return record;
  },

  async afterSave(call, record) {
    if (record.lifecycleState === DELETED) await checkAnAdministratorRemains(call);
  },
};

/** A membership has no tags of its own, so a denial that tests those of the user or the group is asked about here. */
async function authorizeBothSides(call: Call, record: Membership): Promise<void> {
  const variables = await collection.variables?.(call, record);
  const sides = [
    { path: ['userId'], permissions: ['USER_UPDATE'], side: await users.getLive(call.database, record.userId) },
    { path: ['groupId'], permissions: ['GROUP_UPDATE'], side: await groups.getLive(call.database, record.groupId) },
  ] as const;
  for (const { side, ...need } of sides) {
    if (!side) throw call.gate.missing(need);
    call.gate.require(need, { compartmentId: call.tenancyId, definedTags: side.definedTags, variables });
  }
}

export { collection as membershipCollection };

export const membershipRoutes: Route[] = [listRoute, getRoute, createRoute, deleteRoute].map((build) =>
  build(collection),
);
