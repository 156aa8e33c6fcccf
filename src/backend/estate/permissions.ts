import { COMPARTMENT } from '../../model/kinds';
import { Gate } from '../auth/gate';
import type { Access, Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { targetOf } from '../collections/records';
import type { Stored } from '../database/table';
import type { Viewer } from '../http/route';
import { isAccessible } from '../identity/compartments';

/** Whether IAM would let the caller make another operation on an object. In a deleted compartment, its parent decides. */
export async function mayAccess(
  call: Viewer,
  collection: Collection,
  access: Access,
  record: Stored,
): Promise<boolean> {
  const gate = new Gate(call.authorizer, call.caller, endpoint(collection, access).operation, call.now);
  const target = await targetOf(call, collection, record);
  const place = call.tree.lineage(target.compartmentId).find(({ isDeleted }) => !isDeleted);
  const { permissions } = collection.need(access, record);
  if (!place || permissions.length === 0) return false;
  return permissions.every((permission) => gate.allows(permission, { ...target, compartmentId: place.id }));
}

/** Whether the caller may know of an object. Any access within a compartment shows that it exists. */
export async function isVisible(call: Viewer, collection: Collection, record: Stored): Promise<boolean> {
  const gate = new Gate(call.authorizer, call.caller, endpoint(collection, 'list').operation, call.now);
  if (collection.kind === COMPARTMENT && isAccessible({ gate, tree: call.tree }, record)) return true;
  return (await mayAccess(call, collection, 'list', record)) || mayAccess(call, collection, 'get', record);
}
