import type { Values } from '../../model/fields';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import { fieldsOf, present } from '../collections/records';
import { collectionOf } from '../estate/collections';
import { mayAccess } from '../estate/permissions';
import type { Viewer } from '../http/route';

/** An object of the estate as the API shows it, in a form that can be sent to another process. */
export interface LiveRecord {
  /** The name of its kind. */
  readonly kind: string;
  readonly values: Values;
  /** The viewer may not read it. */
  readonly isHidden: boolean;
}

export async function readLiveRecords(viewer: Viewer): Promise<LiveRecord[]> {
  const found: LiveRecord[] = [];
  for (const kind of ESTATE_KINDS) {
    const collection = collectionOf(kind.name);
    for (const record of await collection.table.find(viewer.database, {})) {
      // The vendor's keys are in the same table.
      if (viewer.tree.lineage(record.compartmentId ?? viewer.tenancyId).length === 0) continue;
      // An API key is read only as part of a list.
      const access = collection.need('get', record).permissions.length > 0 ? 'get' : 'list';
      const isHidden = !(await mayAccess(viewer, collection, access, record));
      found.push({ kind: kind.name, values: { ...present(kind, fieldsOf(record)), id: record.id }, isHidden });
    }
  }
  return found;
}
