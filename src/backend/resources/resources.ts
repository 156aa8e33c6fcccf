import { isDeepStrictEqual } from 'node:util';
import { actionNamesFor } from '../../model/actions';
import type { Values } from '../../model/fields';
import { preApprovedByBuiltInDefault } from '../../model/governance';
import { ASSIGNMENT, NODE, RESOURCE } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { RESOURCE_TYPE_NAMES } from '../../model/resource-types';
import { quote } from '../../model/text';
import { parseInstant, rfc3339Problem } from '../../model/time';
import { machinePermission } from '../../policy/permissions';
import { assignments } from '../assignments/tables';
import type { Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { listRoute, objectReply, type Scope } from '../collections/read-routes';
import { checkNameIsFree, commit, loadFor, presentRecord } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { applyChanges, loadForWrite } from '../collections/write-routes';
import { governorOf } from '../controls/in-force';
import type { Control } from '../controls/tables';
import { conflict, invalid } from '../http/errors';
import { requiredParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { nodes } from '../nodes/tables';
import { FormerEstate } from '../rollouts/former-estate';
import { findNamesakes, findResource } from './find';
import { type Resource, resources } from './tables';

const ACCESSES = {
  list: ['INSPECT', 'inspect'],
  get: ['READ', 'read'],
  update: ['UPDATE', 'use'],
  create: ['CREATE', 'manage'],
  delete: ['DELETE', 'manage'],
  move: ['MOVE', 'manage'],
} as const;

/** A maintenance window can stand in for approval, so it belongs to whoever may switch that on. */
async function authorizeMaintenanceWindows(call: Call, { id, compartmentId }: Resource): Promise<void> {
  const live = await assignments.find(call.database, { resourceId: id });
  for (const target of live.length > 0 ? live : [{ compartmentId }]) {
    call.gate.require({ permissions: ['OPERATOR_CONTROL_ASSIGNMENT_UPDATE'], path: ['maintenanceWindows'] }, target);
  }
}

export const resourceCollection: Collection<typeof RESOURCE, Resource> = {
  kind: RESOURCE,
  table: resources,
  need(access, record) {
    const [suffix, verb] = ACCESSES[access];
    const types = record ? [record.resourceType] : RESOURCE_TYPE_NAMES;
    return {
      permissions: types.map((type) => machinePermission(type, suffix)),
      wording: `"${verb}" on the resource's type`,
    };
  },
  create: (_, draft) => ({ ...draft, id: draft.existingId ?? newOcid(draft.resourceType.toLowerCase()) }),

  async check(call, record, previous) {
    const earlier = previous ? undefined : await resources.get(call.database, record.id);
    if (earlier?.lifecycleState === 'ACTIVE') throw conflict('That OCID is already registered.', ['existingId']);
    await checkNameIsFree(call, resourceCollection, record, { compartmentId: record.compartmentId });
    if (!isDeepStrictEqual(record.maintenanceWindows, previous?.maintenanceWindows ?? [])) {
      await authorizeMaintenanceWindows(call, record);
    }
    return { ...record, revision: earlier?.revision ?? record.revision };
  },

  async blockers({ database }, record) {
    const stillHas = `The resource ${quote(record.name)} still has the`;
    const assigned = (await assignments.find(database, { resourceId: record.id })).map(({ id }) => ({
      kind: ASSIGNMENT.name,
      id,
      message: `${stillHas} assignment ${id}.`,
    }));
    const parts = (await nodes.find(database, { resourceId: record.id })).map(({ id, name }) => ({
      kind: NODE.name,
      id,
      name,
      message: `${stillHas} node ${quote(name)}.`,
    }));
    return [...assigned, ...parts];
  },

  async afterSave({ database }, { id, compartmentId, name: resourceName }, previous) {
    for (const node of await nodes.find(database, { resourceId: id })) {
      await nodes.save(database, { ...node, compartmentId, resourceName });
    }
    if (!previous || previous.compartmentId === compartmentId) return;
    for (const assignment of await assignments.find(database, { resourceId: id })) {
      await assignments.save(database, { ...assignment, resourceCompartmentId: compartmentId });
    }
  },
};

/** Each type has its own permission, so a list shows the types that the caller may inspect. */
function listScope(call: Call): Scope<Resource> {
  const target = { compartmentId: requiredParameter(call, 'compartmentId') };
  const need = resourceCollection.need('list');
  const held = need.permissions.filter((permission) => call.gate.allows(permission, target));
  call.gate.require(held.length > 0 ? { permissions: held } : need, target);
  return { where: target, keep: ({ resourceType }) => held.includes(machinePermission(resourceType, 'INSPECT')) };
}

async function update(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, resourceCollection, 'get');
  const record = applyChanges(RESOURCE, previous, call.body);
  const withoutWindows = (resource: Resource): string => JSON.stringify({ ...resource, maintenanceWindows: [] });
  const changesOnlyWindows =
    withoutWindows(record) === withoutWindows(previous) &&
    !isDeepStrictEqual(record.maintenanceWindows, previous.maintenanceWindows);
  if (!changesOnlyWindows) call.gate.require(resourceCollection.need('update', previous), previous);
  return objectReply(call, resourceCollection, await commit(call, resourceCollection, record, previous));
}

function preApprovedBy(control: Control | undefined, { resourceType }: Resource): readonly string[] {
  if (!control) return preApprovedByBuiltInDefault(resourceType);
  if (!control.isFullyPreApproved) return control.preApprovedOpActionList;
  return [...actionNamesFor(resourceType), ...(control.customActionNames ?? [])];
}

/** What was pre-approved before any unfinished deploy. Nothing is returned if there is none. */
async function formerlyPreApproved({ database }: Call, id: string, time: Date): Promise<readonly string[] | undefined> {
  const former = await FormerEstate.of(database);
  if (!former) return undefined;
  const resource = await resources.get(former.database, id);
  return resource ? preApprovedBy((await governorOf(former.database, resource, time, database)).control, resource) : [];
}

async function getControlInForce(call: Call): Promise<Reply> {
  const resource = await loadFor(call, resourceCollection, 'get');
  const { at = call.now.toISOString() } = call.query;
  const problem = rfc3339Problem(at);
  if (problem) throw invalid(['at'], problem);
  const time = new Date(parseInstant(at) ?? call.now);
  const { control, assignment } = await governorOf(call.database, resource, time);
  if (control) call.gate.require({ permissions: ['OPERATOR_CONTROL_READ'] }, control);
  const before = await formerlyPreApproved(call, resource.id, time);
  const window = assignment?.isEnforcedAlways ? 'PERMANENT' : 'WINDOW';
  const fallback = control ? 'DEFAULT' : 'BUILT_IN_DEFAULT';
  return {
    status: 200,
    body: {
      source: assignment ? window : fallback,
      operatorControlId: control?.id,
      operatorControlAssignmentId: assignment?.id,
      preApprovedOpActionList: preApprovedBy(control, resource).filter((action) => before?.includes(action) ?? true),
    },
  };
}

function mayInspect({ gate }: Call, resource: Resource): boolean {
  return resourceCollection.need('list', resource).permissions.every((permission) => gate.allows(permission, resource));
}

function summaryOf(call: Call, resource: Resource): Values {
  call.gate.require(resourceCollection.need('list', resource), resource);
  return presentRecord(call, resourceCollection, resource, 'summary');
}

async function lookUp(call: Call): Promise<Reply> {
  const resource = await findResource(call, requiredParameter(call, 'resource'), (each) => mayInspect(call, each));
  return { status: 200, body: summaryOf(call, resource) };
}

/** A removed resource is shown to those who may inspect it where it last was, and with the tags that it last had. */
async function listNamesakes(call: Call): Promise<Reply> {
  const found = await findNamesakes(call, requiredParameter(call, 'resource'), (each) => mayInspect(call, each));
  return { status: 200, body: { items: found.map((resource) => summaryOf(call, resource)) } };
}

export const resourceRoutes: Route[] = standardRoutes(
  resourceCollection,
  listRoute(resourceCollection, listScope),
  { ...endpoint(resourceCollection, 'update'), handle: update },
  {
    method: 'GET',
    path: `${endpoint(resourceCollection, 'get').path}/controlInForce`,
    operation: 'GetControlInForce',
    handle: getControlInForce,
  },
  { method: 'GET', path: `${RESOURCE.service.basePath}/resourceLookup`, operation: 'LookUpResource', handle: lookUp },
  {
    method: 'GET',
    path: `${RESOURCE.service.basePath}/resourceNamesakes`,
    operation: 'ListResourceNamesakes',
    handle: listNamesakes,
  },
);
