import type { ObjectRef } from '../../model/rollouts';
import type { Database } from '../database/schema';
import { DELETED, type Stored } from '../database/table';
import { collectionOf } from '../estate/collections';
import { isVisible, mayAccess } from '../estate/permissions';
import type { Viewer } from '../http/route';
import type { ChangeRow, RolloutRow } from './tables';

export function changesOf(database: Database, { id }: RolloutRow): Promise<ChangeRow[]> {
  return database.selectFrom('rollout_changes').selectAll().where('rollout_id', '=', id).orderBy('object_id').execute();
}

export function currentRecord(database: Database, { kind, id }: ObjectRef): Promise<Stored | undefined> {
  return collectionOf(kind).table.get(database, id);
}

export function objectOf({ kind, object_id: id }: ChangeRow): ObjectRef {
  return { kind, id };
}

async function couldMake(call: Viewer, change: ChangeRow): Promise<boolean> {
  const collection = collectionOf(change.kind);
  const current = await currentRecord(call.database, objectOf(change));
  if (!current) return false;
  if (current.lifecycleState === DELETED) return mayAccess(call, collection, 'delete', current);
  if (change.is_created || !change.former_document) return mayAccess(call, collection, 'create', current);
  const former = JSON.parse(change.former_document) as Stored;
  const access = former.compartmentId === current.compartmentId ? 'update' : 'move';
  return (await mayAccess(call, collection, access, former)) && mayAccess(call, collection, access, current);
}

/** Finishing gives a rollout's writes their full effect, so it is for their author and whoever could make them all. */
export async function mayFinish(call: Viewer, rollout: RolloutRow, changes: readonly ChangeRow[]): Promise<boolean> {
  if (rollout.author_id === call.caller.id) return true;
  for (const change of changes) if (!(await couldMake(call, change))) return false;
  return true;
}

/** A key that only reads has to see that the estate is between two versions. */
export async function maySee(call: Viewer, rollout: RolloutRow, changes: readonly ChangeRow[]): Promise<boolean> {
  for (const change of changes) {
    const record = await currentRecord(call.database, objectOf(change));
    if (!record || !(await isVisible(call, collectionOf(change.kind), record)))
      return mayFinish(call, rollout, changes);
  }
  return true;
}

export async function couldCreateAny(call: Viewer, objects: readonly ObjectRef[]): Promise<boolean> {
  for (const object of objects) {
    const record = await currentRecord(call.database, object);
    if (record && (await mayAccess(call, collectionOf(object.kind), 'create', record))) return true;
  }
  return false;
}
