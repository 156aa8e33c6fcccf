import type { Kind } from '../../model/kinds/kind';
import type { Stored, Where } from '../database/table';
import { choiceParameter, requiredParameter } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import type { Collection } from './collection';
import { endpoint } from './operations';
import { etagOf, loadFor, presentRecord } from './records';

/** Oracle's clients may filter by these. Our writes finish at once, so nothing is ever in them. */
const STATES_NEVER_SEEN = ['CREATING', 'UPDATING', 'DELETING', 'INACTIVE', 'FAILED'];

/** The records that a list may show, decided together with the caller's right to list them. */
export interface Scope<T> {
  readonly where: Where;
  readonly keep?: (record: T) => boolean;
}

type Scoper<T> = (call: Call) => Promise<Scope<T>> | Scope<T>;

export function objectReply<T extends Stored>(call: Call, collection: Collection<Kind, T>, record: T): Reply {
  return {
    status: 200,
    body: presentRecord(call, collection, record),
    headers: { etag: etagOf(record) },
    objectId: record.id,
  };
}

export function getRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  return {
    ...endpoint(collection, 'get'),
    handle: async (call) => objectReply(call, collection, await loadFor(call, collection, 'get')),
  };
}

export function readFilters(call: Call, { filters, fields }: Kind): Where {
  return Object.fromEntries(
    Object.entries(filters).flatMap(([parameter, field]) => {
      const own = fields[field]?.values;
      const choices = own && field === 'lifecycleState' ? [...new Set([...own, ...STATES_NEVER_SEEN])] : own;
      const value = choices ? choiceParameter(call, parameter, choices) : call.query[parameter];
      return value === undefined ? [] : [[field, value]];
    }),
  );
}

/** The compartment in the query, or with `withSubtree` all those below it too in which the caller may list. */
export function compartmentScope<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  withSubtree = false,
): Scope<T> {
  const top = requiredParameter(call, 'compartmentId');
  const need = collection.need('list');
  call.gate.require(need, { compartmentId: top });
  if (!withSubtree) return { where: { compartmentId: top } };
  return {
    where: {},
    keep: ({ compartmentId = '' }) =>
      call.tree.isWithin(compartmentId, top) &&
      need.permissions.every((each) => call.gate.allows(each, { compartmentId })),
  };
}

export function listRoute<T extends Stored>(
  collection: Collection<Kind, T>,
  scopeOf: Scoper<T> = (call): Scope<T> => compartmentScope(call, collection),
): Route {
  const { kind, table, showsRemoved = false } = collection;
  return {
    ...endpoint(collection, 'list'),
    async handle(call): Promise<Reply> {
      const scope = await scopeOf(call);
      const where = { ...readFilters(call, kind), ...scope.where };
      const slice = { ...readPaging(call, kind.service), where, includesRemoved: showsRemoved };
      const { items, next } = await pageOfTable(call, table, slice, scope.keep);
      return pageReply(kind.service, {
        items: items.map((record) => presentRecord(call, collection, record, 'summary')),
        next,
      });
    },
  };
}
