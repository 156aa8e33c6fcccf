import { OPCTL_SERVICE } from '../../model/api';
import { isValues } from '../../model/fields';
import { CONTROL, LOG } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import type { Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { getRoute, listRoute, type Scope } from '../collections/read-routes';
import { checkNameIsFree, checkNotRemoved, commit, loadFor } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { applyChanges, destinationOf, loadForWrite, writeReply } from '../collections/write-routes';
import { controlCollection } from '../controls/controls';
import { conflict } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { logGroupCollection } from './log-groups';
import { type Log, logGroups, logs } from './tables';

const SOURCE_PATH = ['configuration', 'source', 'resource'];

/** A log receives everything that operators type under a control, so starting one takes the right to edit that. */
async function checkSource(call: Call, controlId: string): Promise<void> {
  checkNotRemoved(CONTROL, await loadFor(call, controlCollection, 'update', controlId, SOURCE_PATH), SOURCE_PATH);
  const other = await logs.findOne(call.database, { controlId });
  if (other) throw conflict(`The control already has a log: ${other.id}.`, SOURCE_PATH);
}

const collection: Collection<typeof LOG, Log> = {
  kind: LOG,
  table: logs,
  operations: { move: 'ChangeLogLogGroup' },
  need: (access) => logGroupCollection.need(access),
  variables: (_, { logGroupId }) => ({ 'target.loggroup.id': logGroupId }),

  async create({ database, tenancyId }, draft) {
    // Without a group there is no compartment, and nothing is allowed in none.
    const compartmentId = (await logGroups.getLive(database, draft.logGroupId))?.compartmentId ?? '';
    return { ...draft, id: newOcid('log'), tenancyId, compartmentId, controlId: draft.configuration?.source.resource };
  },

  async check(call, record, previous) {
    if (!previous && record.controlId) await checkSource(call, record.controlId);
    await checkNameIsFree(call, collection, record, { logGroupId: record.logGroupId });
    return {
      ...record,
      lifecycleState: record.isEnabled ? 'ACTIVE' : 'INACTIVE',
      timeLastModified: call.now.toISOString(),
    };
  },
};

async function listScope(call: Call): Promise<Scope<Log>> {
  const { id } = await loadFor(call, logGroupCollection, 'list', call.params.logGroupId);
  const { sourceService, sourceResource } = call.query;
  return {
    where: { logGroupId: id, ...(sourceResource && { controlId: sourceResource }) },
    keep: ({ configuration }) => !sourceService || configuration?.source.service === sourceService.toLowerCase(),
  };
}

/** Oracle's update names only the part of the configuration that can change, so the rest is filled in. */
async function update(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, collection, 'update');
  const { configuration: current } = previous;
  let body = call.body;
  if (current && isValues(body) && isValues(body.configuration) && isValues(body.configuration.source)) {
    const source = { ...current.source, ...body.configuration.source };
    body = { ...body, configuration: { ...current, ...body.configuration, source } };
  }
  return writeReply(
    call,
    collection,
    'update',
    await commit(call, collection, applyChanges(LOG, previous, body), previous),
  );
}

async function move(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, collection, 'move');
  const { id, compartmentId } = await loadFor(call, logGroupCollection, 'update', destinationOf(call, LOG), [
    'logGroupId',
  ]);
  return writeReply(
    call,
    collection,
    'move',
    await commit(call, collection, { ...previous, logGroupId: id, compartmentId }, previous),
  );
}

export { collection as logCollection };

export const logRoutes: Route[] = standardRoutes(
  collection,
  listRoute(collection, listScope),
  { ...endpoint(collection, 'update'), handle: update },
  { ...endpoint(collection, 'move'), handle: move },
  // Oracle's path names the group, so it cannot find a log that someone has moved.
  { ...getRoute(collection), path: `${OPCTL_SERVICE.basePath}/logs/:id` },
);
