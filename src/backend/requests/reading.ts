import { ACCESS_SERVICE } from '../../model/api';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import { isOcid } from '../../model/ocid';
import { readFilters } from '../collections/read-routes';
import { present } from '../collections/records';
import type { Slice } from '../database/table';
import { invalid } from '../http/errors';
import { readTimeParameter } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { accessOnNodes } from '../nodes/access';
import { resourcesCalled } from '../resources/find';
import { requestReply } from './commands';
import { presentRequest } from './present';
import { threadKey, upToDate } from './store';
import { accessRequests, entries, type StoredRequest, type Thread } from './tables';

export const INSPECTING = 'OPERATOR_CONTROL_ACCESSREQUEST_INSPECT';

/** Reading takes the short name too. A decision does not: its signature must cover the OCID. */
export function findRequest({ database, params, incoming }: Call): Promise<StoredRequest | undefined> {
  const { id = '' } = params;
  return isOcid(id) || incoming.method !== 'GET'
    ? accessRequests.get(database, id)
    : accessRequests.findOne(database, { requestId: id });
}

function timeParameter({ query }: Call, name: string): number | undefined {
  const text = query[name];
  return text === undefined ? undefined : Date.parse(readTimeParameter(name, text));
}

function creationBounds(call: Call): Pick<Slice, 'createdFrom' | 'createdTo'> {
  const { numDays } = call.query;
  if (numDays !== undefined && !/^\d{1,4}$/.test(numDays)) throw invalid(['numDays'], 'must be from 0 to 9999');
  const recent = numDays === undefined ? 0 : call.now.getTime() - Number(numDays) * 86_400_000;
  const [from = 0, to] = [timeParameter(call, 'timeStart'), timeParameter(call, 'timeEnd')];
  return {
    createdFrom: new Date(Math.max(from, recent)).toISOString(),
    createdTo: to === undefined ? undefined : new Date(to).toISOString(),
  };
}

/**
 * A name finds the requests that were made under it, and all those of the resources that have it or had it when they
 * were removed. What a resource is called now is told only to those who may list requests where it now is.
 */
async function narrowToName(call: Call, name: string): Promise<NonNullable<Slice['narrow']>> {
  const { caller, gate } = call;
  const ids = (await resourcesCalled(call, name, { includesRemoved: true }))
    .filter(({ compartmentId }) => caller.type === 'operator' || gate.allows(INSPECTING, { compartmentId }))
    .map(({ id }) => id.toLowerCase());
  return (query) =>
    query.where((row) =>
      row.or([row('resource_name', '=', name.toLowerCase()), ...ids.map((id) => row('resource_id', '=', id))]),
    );
}

export async function listRequests(
  call: Call,
  scope: Pick<Slice, 'narrow'>,
  keep?: (request: StoredRequest) => boolean,
): Promise<Reply> {
  const { resourceId } = call.query;
  const { resourceName, ...filters } = readFilters(call, ACCESS_REQUEST);
  const where = { ...filters, ...(resourceId && { resourceId }) };
  const narrowings = [scope.narrow, resourceName === undefined ? undefined : await narrowToName(call, resourceName)];
  const slice: Slice = {
    ...readPaging(call, ACCESS_SERVICE),
    ...creationBounds(call),
    narrow: (all) => narrowings.reduce((query, narrow) => narrow?.(query) ?? query, all),
    where,
    includesRemoved: true,
  };
  const { items, next } = await pageOfTable(call, accessRequests, slice, keep);
  const summaries = items.map((request) => present(ACCESS_REQUEST, presentRequest(request), 'summary'));
  return pageReply(ACCESS_SERVICE, { items: summaries, next });
}

async function listThread(call: Call, { id }: StoredRequest, thread: Thread): Promise<Reply> {
  const oldestFirst = { ...call, query: { ...call.query, sortBy: 'name' } };
  const paging = readPaging(oldestFirst, { sortKeys: { time: 'time', name: 'name' } });
  const where = { thread: threadKey(id, thread) };
  const { items, next } = await pageOfTable(call, entries, { ...paging, where, includesRemoved: true });
  return pageReply(ACCESS_SERVICE, { items: items.map(({ shown }) => shown), next });
}

/** A request, its history and its conversation, for those whom `load` lets in. */
export function readingRoutes(
  base: string,
  audience: Route['audience'],
  load: (call: Call) => Promise<StoredRequest>,
): Route[] {
  const common = { method: 'GET', audience } as const;
  const threads = { history: 'ListAccessRequestHistories', interactions: 'ListInteractions' } as const;
  return [
    {
      ...common,
      path: `${base}/:id`,
      operation: 'GetAccessRequest',
      handle: async (call) => requestReply(await upToDate(call, await load(call))),
    },
    {
      ...common,
      path: `${base}/:id/nodes`,
      operation: 'ListAccessRequestNodes',
      handle: async (call) => pageReply(ACCESS_SERVICE, { items: await accessOnNodes(call, await load(call)) }),
    },
    ...(['history', 'interactions'] as const).map((thread): Route => ({
      ...common,
      path: `${base}/:id/${thread}`,
      operation: threads[thread],
      handle: async (call) => listThread(call, await load(call), thread),
    })),
  ];
}
