import { BLOCKERS_PATH, MOST_REMOVALS, type Removal } from '../../model/removals';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { invalid } from '../http/errors';
import { mayAccess } from './permissions';
import { collectionOf } from './collections';

export const REMOVAL_FIELDS = {
  items: {
    type: 'objects',
    mode: 'required',
    maxItems: MOST_REMOVALS,
    description: 'The objects that are to be deleted.',
    fields: {
      kind: { type: 'string', mode: 'required', maxLength: 64, description: 'Its kind, such as `operator_control`.' },
      id: { type: 'string', mode: 'required', maxLength: 1000, description: 'Its id.' },
    },
  },
} as const;

/** An object that the caller may not delete is answered as one that does not exist, with no blockers. */
async function listBlockers(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const known = new Set<string>();
  const items: Removal[] = [];
  for (const [index, { kind, id }] of bodyOf(call, REMOVAL_FIELDS).items.entries()) {
    const collection = collectionOf(kind, ['items', index, 'kind']);
    if (known.has(id)) throw invalid(['items', index, 'id'], 'is listed twice');
    known.add(id);
    const record = collection.blockers && (await collection.table.getLive(call.database, id));
    const isShown = record && (await mayAccess(call, collection, 'delete', record));
    items.push({ id, blockers: (isShown && (await collection.blockers?.(call, record))) || [] });
  }
  return { status: 200, body: { items } };
}

export const removalRoute: Route = {
  method: 'POST',
  path: BLOCKERS_PATH,
  operation: 'ListRemovalBlockers',
  onlyReads: true,
  handle: listBlockers,
};
