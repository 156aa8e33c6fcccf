import { layersOf } from '../../model/actions';
import { NODE } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { compartmentScope, listRoute, objectReply, type Scope } from '../collections/read-routes';
import { checkEtag, checkNameIsFree, loadFor } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { loadForWrite } from '../collections/write-routes';
import { DELETED } from '../database/table';
import { invalid } from '../http/errors';
import { flagParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { resources } from '../resources/tables';
import { issueToken, retireKey, revokeKey } from './enrolment';
import { abandon } from './holdings';
import { connectionOf, type Node, nodes } from './tables';
import { beginWindingUp } from './winding-up';

const collection: Collection<typeof NODE, Node> = {
  kind: NODE,
  table: nodes,
  need: needsFrom({
    list: ['OPERATOR_NODE_INSPECT'],
    get: ['OPERATOR_NODE_READ'],
    update: ['OPERATOR_NODE_UPDATE'],
    create: ['OPERATOR_NODE_CREATE'],
    delete: ['OPERATOR_NODE_DELETE'],
  }),

  async create({ database }, draft) {
    const { compartmentId = draft.compartmentId, name } = (await resources.getLive(database, draft.resourceId)) ?? {};
    return { ...draft, id: newOcid('opctlnode'), compartmentId, resourceName: name, turn: 0 };
  },

  async check(call, record) {
    const resource = await resources.getLive(call.database, record.resourceId);
    if (!resource) throw invalid(['resourceId'], 'there is no such resource');
    const layers = layersOf([resource.resourceType]);
    if (!layers.includes(record.layer))
      throw invalid(['layer'], `the layers of ${resource.resourceType} are ${layers.join(', ')}`);
    await checkNameIsFree(call, collection, record, { resourceId: resource.id });
    return record;
  },

  async afterSave(call, record) {
    if (record.lifecycleState !== DELETED) return;
    await retireKey(call, record);
    await abandon(call, record);
    await beginWindingUp(call, record);
  },

  derive: ({ now }, record) => ({ connection: connectionOf(record, now) }),
};

export { collection as nodeCollection };

const withRemoved: typeof collection = { ...collection, showsRemoved: true };

function listScope(call: Call): Scope<Node> {
  return compartmentScope(call, collection, flagParameter(call, 'compartmentIdInSubtree'));
}

function list(call: Call): Promise<Reply> {
  return listRoute(flagParameter(call, 'includeRemoved') ? withRemoved : collection, listScope).handle(call);
}

/** It takes the right to remove the node, and works on a removed one too, which may still be winding up. */
async function revoke(call: Call): Promise<Reply> {
  const node = await loadFor(call, withRemoved, 'delete');
  checkEtag(call, node);
  return objectReply(call, collection, await revokeKey(call, node));
}

export const nodeRoutes: Route[] = standardRoutes(
  collection,
  { ...endpoint(collection, 'list'), handle: list },
  {
    method: 'POST',
    path: `${endpoint(collection, 'get').path}/actions/issueToken`,
    operation: 'IssueNodeToken',
    keepsTerms: true,
    // A token hands over the node's identity, which is as much as creating it.
    handle: async (call) => issueToken(call, await loadForWrite(call, collection, 'create')),
  },
  {
    method: 'POST',
    path: `${endpoint(collection, 'get').path}/actions/revokeKey`,
    operation: 'RevokeNodeKey',
    handle: revoke,
  },
);
