import { AUDIT_SERVICE } from '../../model/api';
import { pageOfJournal } from '../collections/journal';
import { invalid } from '../http/errors';
import { readTimeParameter, requiredParameter } from '../http/input';
import { pageReply } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';

async function listEvents(call: Call): Promise<Reply> {
  const compartmentId = requiredParameter(call, 'compartmentId');
  call.gate.require({ permissions: ['AUDIT_EVENT_READ'] }, { compartmentId });
  const time = (name: string): string => readTimeParameter(name, requiredParameter(call, name));
  const [start, end] = [time('startTime'), time('endTime')];
  if (end < start) throw invalid(['endTime'], 'is before startTime');
  const { items, next } = await pageOfJournal(
    call,
    call.database
      .selectFrom('events')
      .selectAll()
      .where((row) => row('compartment_id', '=', compartmentId).or('former_compartment_id', '=', compartmentId))
      .where('created_at', '>=', start)
      .where('created_at', '<', end),
  );
  return pageReply(AUDIT_SERVICE, { items: items.map(({ document }): unknown => JSON.parse(document)), next });
}

export const eventRoutes: Route[] = [
  { method: 'GET', path: `${AUDIT_SERVICE.basePath}/auditEvents`, operation: 'ListEvents', handle: listEvents },
];
