import { OPCTL_SERVICE } from '../../model/api';
import { type Delivery, DELIVERY_STATES } from '../../model/delivery';
import type { Kind } from '../../model/kinds/kind';
import { pascalCase } from '../../model/text';
import type { Collection } from '../collections/collection';
import { pageOfJournal } from '../collections/journal';
import { loadFor } from '../collections/records';
import { loadForWrite } from '../collections/write-routes';
import type { DeliveryRow } from '../database/schema';
import type { Stored } from '../database/table';
import { choiceParameter } from '../http/input';
import { pageReply } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';

function presentDelivery(row: DeliveryRow): Delivery {
  const { id, state, protocol, endpoint, attempts } = row;
  return {
    ...{ id, state, protocol, endpoint, attempts },
    messageId: row.message_id,
    eventType: row.event_type ?? undefined,
    problem: row.problem ?? undefined,
    timeCreated: row.created_at,
    timeOfLastAttempt: row.last_attempt_at ?? undefined,
    timeOfNextAttempt: state === 'PENDING' && row.due_at ? row.due_at : undefined,
  };
}

async function listDeliveries(call: Call, { id }: Stored): Promise<Reply> {
  const state = choiceParameter(call, 'state', DELIVERY_STATES);
  const all = call.database.selectFrom('deliveries').selectAll().where('source_id', '=', id);
  const { items, next } = await pageOfJournal(call, state ? all.where('state', '=', state) : all);
  return pageReply(OPCTL_SERVICE, { items: items.map(presentDelivery), next });
}

async function retryDeliveries({ database }: Call, { id }: Stored): Promise<Reply> {
  const { numUpdatedRows } = await database
    .updateTable('deliveries')
    .set({ state: 'PENDING', due_at: '' })
    .where('source_id', '=', id)
    .where('state', 'in', ['PENDING', 'FAILED'])
    .executeTakeFirstOrThrow();
  return { status: 200, body: { count: Number(numUpdatedRows) } };
}

/** What a subscription or a control has sent is for those who may read it; those who may update it can send again. */
export function deliveryRoutes<T extends Stored>(collection: Collection<Kind, T>): Route[] {
  const base = `${OPCTL_SERVICE.basePath}${collection.kind.path}/:id`;
  const subject = `${pascalCase(collection.kind.name)}Deliveries`;
  return [
    {
      method: 'GET',
      path: `${base}/deliveries`,
      operation: `List${subject}`,
      handle: async (call) => listDeliveries(call, await loadFor(call, collection, 'get')),
    },
    {
      method: 'POST',
      path: `${base}/actions/retryDeliveries`,
      operation: `Retry${subject}`,
      handle: async (call) => retryDeliveries(call, await loadForWrite(call, collection, 'update')),
    },
  ];
}
