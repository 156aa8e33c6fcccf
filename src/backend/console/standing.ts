import { OPCTL_SERVICE } from '../../model/api';
import type { Standing } from '../../model/console/views';
import type { Kind } from '../../model/kinds/kind';
import type { Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { loadFor, targetOf } from '../collections/records';
import { DELETED, type Stored } from '../database/table';
import type { Call, Reply, Route } from '../http/route';
import { gateFor } from './overview';

/** Notes which objects Terraform writes. The client's own word is enough, since only a warning rests on it. */
export function notingTerraform(route: Route): Route {
  if (route.method === 'GET') return route;
  return {
    ...route,
    async handle(call) {
      const reply = await route.handle(call);
      if (!reply.objectId || !/terraform/i.test(call.incoming.headers['user-agent']?.toString() ?? '')) return reply;
      const row = { id: reply.objectId, user_name: call.caller.name, written_at: call.now.toISOString() };
      const insertion = call.database.insertInto('terraform_writes').values(row);
      await insertion.onConflict((conflict) => conflict.column('id').doUpdateSet(row)).execute();
      return reply;
    },
  };
}

async function standingOf<T extends Stored>(call: Call, collection: Collection<Kind, T>): Promise<Reply> {
  const record = await loadFor(call, collection, 'get');
  const target = await targetOf(call, collection, record);
  const may = (['update', 'move', 'delete'] as const).filter((access) => {
    const gate = gateFor(call, endpoint(collection, access).operation);
    const { permissions } = collection.need(access, record);
    return record.lifecycleState !== DELETED && permissions.every((each) => gate.allows(each, target));
  });
  const writes = call.database.selectFrom('terraform_writes').selectAll();
  const written = await writes.where('id', '=', record.id).executeTakeFirst();
  const body: Standing = { may, terraform: written && { time: written.written_at, userName: written.user_name } };
  return { status: 200, body };
}

export function standingRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  return {
    ...endpoint(collection, 'get'),
    path: `${OPCTL_SERVICE.basePath}${collection.kind.path}/:id/standing`,
    handle: (call) => standingOf(call, collection),
  };
}
