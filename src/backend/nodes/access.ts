import type { NodeAccess } from '../../model/nodes/link';
import { accessAt, isOverFor } from '../../model/requests/request';
import { DELETED } from '../database/table';
import type { Call } from '../http/route';
import { participants, type StoredRequest } from '../requests/tables';
import { actionsOn } from './orders';
import { connectionOf, holdings, nodes } from './tables';

/** How a request stands on each node that it reaches. An operator sees only their own access. */
export async function accessOnNodes({ database, caller, now }: Call, request: StoredRequest): Promise<NodeAccess[]> {
  const own: Record<string, string> = caller.type === 'operator' ? { operatorId: caller.id } : {};
  const operators = await participants.find(database, { accessRequestId: request.id, ...own });
  const live = accessAt(request.life, now.getTime()).map(({ operator }) => operator);
  const held = await holdings.find(database, { accessRequestId: request.id }, { includesRemoved: true });
  const reached = (await nodes.find(database, { resourceId: request.resourceId })).filter(
    (node) => actionsOn(node, request).length > 0,
  );
  return reached.flatMap((node) =>
    operators.map(({ id: operatorId }): NodeAccess => {
      const { id: nodeId, name, layer, address, hostKey } = node;
      const holding = held.find((each) => each.nodeId === nodeId && each.grantId === operatorId);
      const { lifecycleState: reported = DELETED, account, problem } = holding ?? {};
      const common = { nodeId, name, layer, operatorId };
      const isLive = live.includes(operatorId);
      // A holding does not show that access has begun: it can be newer than `request`, or another replica's clock ahead.
      const isOver = isOverFor(request.life, operatorId, now.getTime());
      if (reported === DELETED && !isLive) return { ...common, state: isOver ? 'GONE' : 'WAITING' };
      if (connectionOf(node, now) !== 'CONNECTED') return { ...common, state: 'UNREACHABLE' };
      if (!isLive) return { ...common, state: isOver ? 'ENDING' : 'WAITING', problem };
      if (reported !== 'READY') return { ...common, state: reported === DELETED ? 'WAITING' : reported, problem };
      return { ...common, state: reported, account, address, hostKey };
    }),
  );
}
