import { type AccessMatrix, MATRIX_PATH, type MatrixRow, type PermissionsView } from '../../model/console/matrix';
import * as kinds from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import type { Permission } from '../../policy/permissions';
import { Matrix, type ResourceRow } from '../../review/access/matrix';
import { groupBy } from '../../review/collections';
import { buildEstate } from '../../review/estate/build';
import type { Estate, Resource } from '../../review/estate/estate';
import { readApiObjects } from '../../review/sources/api';
import { rangesOf } from '../../review/words';
import { customActions } from '../actions/tables';
import { assignmentCollection } from '../assignments/assignments';
import type { Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { fieldsOf, targetOf } from '../collections/records';
import { controlCollection } from '../controls/controls';
import type { Stored } from '../database/table';
import type { Call, Reply, Route } from '../http/route';
import { compartments, groups, memberships, policies, users } from '../identity/tables';
import { resourceCollection } from '../resources/resources';
import { gateFor } from './overview';

type Source = readonly [Kind, Pick<Collection['table'], 'find'>];

const DIRECTORY: readonly Source[] = [
  [kinds.COMPARTMENT, compartments],
  [kinds.USER, users],
  [kinds.GROUP, groups],
  [kinds.MEMBERSHIP, memberships],
  [kinds.POLICY, policies],
];
const FLEET: readonly Source[] = [
  [kinds.CUSTOM_ACTION, customActions],
  ...[resourceCollection, controlCollection, assignmentCollection].map(({ kind, table }): Source => [kind, table]),
];

async function loadObjects({ database }: Call, sources: readonly Source[]): Promise<Map<Kind, Stored[]>> {
  const found = new Map<Kind, Stored[]>();
  for (const [kind, table] of sources) found.set(kind, await table.find(database, {}));
  return found;
}

function estateOf(objects: ReadonlyMap<Kind, readonly Stored[]>): Estate {
  const all = [...objects].flatMap(([kind, records]) => records.map((record) => ({ kind, values: fieldsOf(record) })));
  return buildEstate(readApiObjects(all));
}

/** Who may do what follows from all of these together, so it is shown only to those who could list them all. */
function mayReadDirectory(call: Call): boolean {
  const may = (operation: string, permission: Permission, compartmentId = call.tenancyId): boolean =>
    gateFor(call, operation).allows(permission, { compartmentId });
  const places = call.tree.all().filter(({ isDeleted }) => !isDeleted);
  return (
    may('ListUsers', 'USER_INSPECT') &&
    may('ListGroups', 'GROUP_INSPECT') &&
    may('ListUserGroupMemberships', 'USER_INSPECT') &&
    may('ListUserGroupMemberships', 'GROUP_INSPECT') &&
    places.every(
      ({ id }) => may('ListPolicies', 'POLICY_READ', id) && may('ListCompartments', 'COMPARTMENT_INSPECT', id),
    )
  );
}

/** The ids of those that the caller could not read one by one. */
async function hiddenAmong<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  objects: ReadonlyMap<Kind, readonly Stored[]>,
): Promise<string[]> {
  const gate = gateFor(call, endpoint(collection, 'get').operation);
  const hidden = [];
  for (const record of (objects.get(collection.kind) ?? []) as readonly T[]) {
    const target = await targetOf(call, collection, record);
    if (!collection.need('get', record).permissions.every((each) => gate.allows(each, target))) hidden.push(record.id);
  }
  return hidden;
}

function withoutMachine(row: ResourceRow, showsApprovers: boolean): Omit<MatrixRow, 'machines' | 'title'> {
  const { compartment, type, from, to, control, basis, preApproved, needsApproval, approvals } = row;
  const { maintenanceApproval, maxDuration } = row;
  const approvers = showsApprovers
    ? row.approvers.map(({ name, isConditional }) => ({ name, isConditional }))
    : undefined;
  return {
    ...{ compartment, type, from, to, control, basis, preApproved, needsApproval, approvals, approvers },
    ...{ maintenanceApproval, maxDuration },
  };
}

/** Worked out from everything, so that it is true, and then cut down to the machines of which the caller may read all. */
async function machines(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const objects = await loadObjects(call, [...DIRECTORY, ...FLEET]);
  const hidden = new Set([
    ...(await hiddenAmong(call, resourceCollection, objects)),
    ...(await hiddenAmong(call, assignmentCollection, objects)),
    ...(await hiddenAmong(call, controlCollection, objects)),
  ]);
  const estate = estateOf(objects);
  const isReadable = (resource: Resource): boolean => {
    const { assignments, type } = resource;
    const fallback = assignments.some(({ window }) => !window) ? [] : [estate.defaultFor(type)];
    const parts = [resource, ...assignments, ...assignments.map(({ control }) => control), ...fallback];
    return parts.every(({ id }) => !hidden.has(id));
  };
  const showsApprovers = mayReadDirectory(call);
  const rows = new Matrix(estate, call.now).resourceRows(estate.resources.filter(isReadable));
  const alike = groupBy(rows, (row) => JSON.stringify(withoutMachine(row, showsApprovers)));
  const body: AccessMatrix = {
    showsApprovers,
    items: [...alike].map(([terms, some]) => {
      const names = some.map(({ resource }) => resource);
      return { title: rangesOf(names), machines: names, ...(JSON.parse(terms) as ReturnType<typeof withoutMachine>) };
    }),
  };
  return { status: 200, body };
}

async function permissions(call: Call): Promise<Reply> {
  call.gate.admit(
    mayReadDirectory(call),
    '"inspect" on all users, groups and compartments, and "read" on all policies',
  );
  const estate = estateOf(await loadObjects(call, DIRECTORY));
  const body: PermissionsView = { items: new Matrix(estate, call.now).permissionRows() };
  return { status: 200, body };
}

export const matrixRoutes: Route[] = [
  { method: 'GET', path: `${MATRIX_PATH}/machines`, operation: 'GetAccessMatrix', handle: machines },
  { method: 'GET', path: `${MATRIX_PATH}/permissions`, operation: 'GetPermissionMatrix', handle: permissions },
];
