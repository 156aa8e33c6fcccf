import { OPCTL_SERVICE } from '../../model/api';
import { BULK_KINDS, BULK_READ_PATH } from '../../model/bulk-read';
import { notOneOf } from '../../model/text';
import { presentRecord } from '../collections/records';
import { invalid } from '../http/errors';
import { requiredParameter } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { collectionOf } from './collections';
import { mayAccess } from './permissions';

const KIND_NAMES = BULK_KINDS.map(({ name }) => name);

/** A compartment's objects of one kind, each as a `GET` of it would show it. Those that it would refuse are left out. */
async function readObjects(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const kind = requiredParameter(call, 'kind');
  if (!KIND_NAMES.includes(kind)) throw invalid(['kind'], notOneOf(kind, KIND_NAMES));
  const collection = collectionOf(kind);
  const where = { compartmentId: requiredParameter(call, 'compartmentId') };
  const slice = { ...readPaging(call, OPCTL_SERVICE), where, includesRemoved: false };
  const page = await pageOfTable(call, collection.table, slice, (record) => mayAccess(call, collection, 'get', record));
  return pageReply(OPCTL_SERVICE, { ...page, items: page.items.map((each) => presentRecord(call, collection, each)) });
}

export const bulkReadRoute: Route = {
  method: 'GET',
  path: BULK_READ_PATH,
  operation: 'ReadObjects',
  handle: readObjects,
};
