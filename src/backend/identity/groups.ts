import { GROUP, MEMBERSHIP } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { checkNameIsFree } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import type { Route } from '../http/route';
import { checkIsInTenancy } from './safeguards';
import { type Group, groups, memberships } from './tables';

export const groupCollection: Collection<typeof GROUP, Group> = {
  kind: GROUP,
  table: groups,
  need: needsFrom({
    list: ['GROUP_INSPECT'],
    get: ['GROUP_INSPECT'],
    create: ['GROUP_CREATE'],
    update: ['GROUP_UPDATE'],
    delete: ['GROUP_DELETE'],
  }),
  variables: ({ caller }, { id, name }) => ({
    'target.group.id': id,
    'target.group.name': name,
    'target.group.member': String(caller.groups.some((group) => group.id === id)),
  }),
  create: (_, draft) => ({ ...draft, id: newOcid('group') }),

  async check(call, record) {
    checkIsInTenancy(call, record);
    await checkNameIsFree(call, groupCollection, record, { compartmentId: call.tenancyId });
    return record;
  },

  blockers: async ({ database }, record) =>
    (await memberships.find(database, { groupId: record.id })).map(({ id, userId }) => ({
      kind: MEMBERSHIP.name,
      id,
      message: `The group ${quote(record.name)} still has the member ${userId}.`,
    })),
};

export const groupRoutes: Route[] = standardRoutes(groupCollection);
