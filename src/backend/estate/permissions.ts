import { Gate } from '../auth/gate';
import type { Access, Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { targetOf } from '../collections/records';
import type { Stored } from '../database/table';
import type { Viewer } from '../http/route';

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
