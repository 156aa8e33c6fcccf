import { LOG, LOG_GROUP } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { compartmentScope, listRoute } from '../collections/read-routes';
import { checkNameIsFree } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { flagParameter } from '../http/input';
import type { Route } from '../http/route';
import { type LogGroup, logGroups, logs } from './tables';

export const logGroupCollection: Collection<typeof LOG_GROUP, LogGroup> = {
  kind: LOG_GROUP,
  table: logGroups,
  need: needsFrom({
    list: ['LOG_GROUP_INSPECT'],
    get: ['LOG_GROUP_READ'],
    create: ['LOG_GROUP_CREATE'],
    update: ['LOG_GROUP_UPDATE'],
    move: ['LOG_GROUP_UPDATE'],
    delete: ['LOG_GROUP_DELETE'],
  }),
  variables: (_, { id }) => ({ 'target.loggroup.id': id }),
  create: (_, draft) => ({ ...draft, id: newOcid('loggroup') }),

  async check(call, record) {
    await checkNameIsFree(call, logGroupCollection, record, { compartmentId: record.compartmentId });
    return { ...record, timeLastModified: call.now.toISOString() };
  },

  blockers: async ({ database }, record) =>
    (await logs.find(database, { logGroupId: record.id })).map(({ id, displayName }) => ({
      kind: LOG.name,
      id,
      name: displayName,
      message: `The log group ${quote(record.displayName)} still holds the log ${quote(displayName)}.`,
    })),

  async afterSave({ database }, { id, compartmentId }, previous) {
    if (!previous || previous.compartmentId === compartmentId) return;
    for (const log of await logs.find(database, { logGroupId: id }, { includesRemoved: true })) {
      await logs.save(database, { ...log, compartmentId });
    }
  },
};

export const logGroupRoutes: Route[] = standardRoutes(
  logGroupCollection,
  listRoute(logGroupCollection, (call) =>
    compartmentScope(call, logGroupCollection, flagParameter(call, 'isCompartmentIdInSubtree')),
  ),
);
