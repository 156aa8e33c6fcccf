import { IDENTITY_SERVICE } from '../../model/api';
import { DEEPEST_COMPARTMENT } from '../../model/compartment-tree';
import {
  ASSIGNMENT,
  COMPARTMENT,
  CONTROL,
  EVENTS_RULE,
  LOG_GROUP,
  POLICY,
  RESOURCE,
  SUBSCRIPTION,
  TOPIC,
} from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import { newOcid } from '../../model/ocid';
import type { Blocker } from '../../model/removals';
import { STACK } from '../../model/stacks/stack';
import { TERRAFORM_STATE } from '../../model/stacks/state';
import { quote } from '../../model/text';
import { ALL_PERMISSIONS, permissionsOf } from '../../policy/permissions';
import { assignments } from '../assignments/tables';
import { markDirectoryChanged } from '../auth/directory';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { compartmentScope, listRoute, objectReply, type Scope } from '../collections/read-routes';
import { checkCompartmentIsLive, checkEtag, checkNameIsFree, commit } from '../collections/records';
import { createRoute, destinationOf, loadForWrite, removeObject, updateRoute } from '../collections/write-routes';
import { controls } from '../controls/tables';
import { DELETED, type Stored, type Table } from '../database/table';
import { conflict, invalid, limitExceeded } from '../http/errors';
import { choiceParameter, flagParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { logGroups } from '../logging/tables';
import { rules, subscriptions, topics } from '../notifications/tables';
import { resources } from '../resources/tables';
import { stacks } from '../saved-stacks/tables';
import { sharedStates } from '../states/tables';
import { recordWork } from '../work-requests/work-requests';
import { checkStatementLimit } from './safeguards';
import { type Compartment, compartments, policies } from './tables';

const CONTENTS: readonly (readonly [kind: Kind, title: string, table: Pick<Table<Stored>, 'find'>])[] = [
  [COMPARTMENT, 'compartment', compartments],
  [POLICY, 'policy', policies],
  [RESOURCE, 'resource', resources],
  [CONTROL, 'operator control', controls],
  [ASSIGNMENT, 'assignment', assignments],
  [LOG_GROUP, 'log group', logGroups],
  [TOPIC, 'topic', topics],
  [SUBSCRIPTION, 'subscription', subscriptions],
  [EVENTS_RULE, 'events rule', rules],
  [STACK, 'stack', stacks],
  [TERRAFORM_STATE, 'Terraform state', sharedStates],
];

const INSPECTING = permissionsOf('all-resources', ['inspect']);

export function isAccessible({ gate, tree }: Pick<Call, 'gate' | 'tree'>, { id, compartmentId = id }: Stored): boolean {
  // A compartment that this very request made is not in the tree yet, and has only what it inherits.
  const target = { compartmentId: tree.get(id) ? id : compartmentId };
  return INSPECTING.some((permission) => gate.allows(permission, target));
}

const collection: Collection<typeof COMPARTMENT, Compartment> = {
  kind: COMPARTMENT,
  table: compartments,
  showsRemoved: true,
  operations: { move: 'MoveCompartment' },
  need: needsFrom({
    list: ['COMPARTMENT_INSPECT'],
    get: ['COMPARTMENT_INSPECT'],
    create: ['COMPARTMENT_CREATE'],
    update: ['COMPARTMENT_UPDATE'],
    move: ['COMPARTMENT_UPDATE'],
    delete: ['COMPARTMENT_DELETE'],
  }),
  create: (_, draft) => ({ ...draft, id: newOcid('compartment') }),
  derive: (call, record) => ({ isAccessible: isAccessible(call, record) }),

  async check(call, record) {
    if (record.compartmentId === undefined) return record;
    await checkNameIsFree(call, collection, record, { compartmentId: record.compartmentId });
    const depth = call.tree.lineage(record.compartmentId).length - 1 + call.tree.heaviestPath(record.id, () => 1);
    if (depth > DEEPEST_COMPARTMENT)
      throw limitExceeded(`Compartments nest at most ${DEEPEST_COMPARTMENT} deep.`, ['compartmentId']);
    return record;
  },

  async blockers({ database, tenancyId }, record) {
    const found: Blocker[] = [];
    for (const [kind, title, table] of record.id === tenancyId ? [] : CONTENTS) {
      for (const { id } of await table.find(database, { compartmentId: record.id })) {
        const message = `The compartment ${quote(record.name)} still holds the ${title} ${id}.`;
        found.push({ kind: kind.name, id, message });
      }
    }
    return found;
  },

  async checkRemoval(call, record) {
    if (record.id === call.tenancyId) throw conflict('The tenancy cannot be deleted.');
    return record;
  },

  afterSave: (call) => markDirectoryChanged(call.database),
};

function listScope(call: Call): Scope<Compartment> {
  const { where, keep } = compartmentScope(call, collection, flagParameter(call, 'compartmentIdInSubtree'));
  const showsAll = choiceParameter(call, 'accessLevel', ['ANY', 'ACCESSIBLE']) !== 'ACCESSIBLE';
  return { where, keep: (record) => (keep?.(record) ?? true) && (showsAll || isAccessible(call, record)) };
}

/** Unlike a change, a look at a compartment can be granted from inside it. */
async function loadToRead(call: Call, need = collection.need('get')): Promise<Compartment> {
  const record = await compartments.get(call.database, call.params.id ?? '');
  if (!record) throw call.gate.missing(need);
  call.gate.require(need, { compartmentId: record.id, definedTags: record.definedTags });
  return record;
}

/** A move changes which policies reach everything inside, so it takes every permission above both places. */
async function move(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, collection, 'move');
  const compartmentId = destinationOf(call, COMPARTMENT);
  const need = { permissions: ALL_PERMISSIONS, wording: '"manage all-resources" above both compartments' };
  const shared = call.tree
    .lineage(compartmentId)
    .find(({ id }) => id !== previous.id && call.tree.isWithin(previous.id, id));
  call.gate.require(need, { compartmentId: shared?.id ?? compartmentId });
  if (call.tree.isWithin(compartmentId, previous.id))
    throw invalid(['compartmentId'], 'a compartment cannot move into itself');
  checkCompartmentIsLive(call, compartmentId);
  const record = await commit(call, collection, { ...previous, compartmentId }, previous);
  await checkStatementLimit(call);
  return recordWork(call, COMPARTMENT, 'move', record);
}

async function recover(call: Call): Promise<Reply> {
  const need = { permissions: ['COMPARTMENT_RECOVER'] } as const;
  const previous = await compartments.get(call.database, call.params.id ?? '');
  if (!previous) throw call.gate.missing(need);
  const { compartmentId = call.tenancyId, definedTags } = previous;
  call.gate.require(need, { compartmentId, definedTags });
  checkEtag(call, previous);
  if (previous.lifecycleState !== DELETED) throw conflict('The compartment is ACTIVE.');
  checkCompartmentIsLive(call, compartmentId);
  return objectReply(
    call,
    collection,
    await commit(call, collection, { ...previous, lifecycleState: 'ACTIVE' }, previous),
  );
}

async function getTenancy(call: Call): Promise<Reply> {
  const need = { permissions: ['TENANCY_INSPECT'] } as const;
  if (call.params.id !== call.tenancyId) throw call.gate.missing(need);
  const { id, name, description, freeformTags, definedTags } = await loadToRead(call, need);
  return { status: 200, body: { id, name, description, freeformTags, definedTags } };
}

export { collection as compartmentCollection };

export const compartmentRoutes: Route[] = [
  listRoute(collection, listScope),
  createRoute(collection),
  updateRoute(collection),
  { ...endpoint(collection, 'get'), handle: async (call) => objectReply(call, collection, await loadToRead(call)) },
  { ...endpoint(collection, 'move'), handle: move },
  {
    ...endpoint(collection, 'delete'),
    handle: async (call) => recordWork(call, COMPARTMENT, 'delete', await removeObject(call, collection)),
  },
  {
    method: 'POST',
    path: `${endpoint(collection, 'get').path}/actions/recoverCompartment`,
    operation: 'RecoverCompartment',
    handle: recover,
  },
  { method: 'GET', path: `${IDENTITY_SERVICE.basePath}/tenancies/:id`, operation: 'GetTenancy', handle: getTenancy },
];
