import { Worker } from '../background/worker';
import { recordEvent } from '../events/record';
import { type Moment, type Services, write } from '../http/services';
import { holdings, type Node, nodes, SILENCE_MILLISECONDS } from './tables';

const NOTED_AT_ONCE = 50;

export async function announceNode(moment: Moment, node: Node, name: 'NodeSilent' | 'NodeReturned'): Promise<void> {
  const { id: nodeId, name: nodeName, compartmentId, resourceId, resourceName = '', timeLastSeen } = node;
  const held = await holdings.find(moment.database, { nodeId });
  const what = name === 'NodeSilent' ? `has been silent since ${timeLastSeen}` : 'is in touch again';
  await recordEvent(moment, {
    ...{ name, compartmentId, resourceId, resourceName, message: `The node ${nodeName} of ${resourceName} ${what}` },
    additionalDetails: { nodeId, nodeName, timeLastSeen, unconfirmedGrants: String(held.length) },
  });
}

function overdue({ database, now }: Pick<Moment, 'database' | 'now'>): Promise<Node[]> {
  return nodes.slice(database, {
    ...{ where: {}, includesRemoved: false, sortBy: 'time', isDescending: false, limit: NOTED_AT_ONCE },
    narrow: (query) => query.where('silent_at', '<=', now.toISOString().toLowerCase()),
  });
}

/** Makes an event of each node that stops reporting without having said so. */
export function silenceWorker(services: Services): Worker {
  // While the backend was down, no node could have been heard.
  const listensFrom = services.clock().getTime() + SILENCE_MILLISECONDS;
  async function step(): Promise<void> {
    const now = services.clock();
    if (now.getTime() < listensFrom || (await overdue({ ...services, now })).length === 0) return;
    await write(services, async (moment) => {
      for (const node of await overdue(moment))
        await announceNode(
          moment,
          await nodes.save(moment.database, { ...node, silentAt: undefined, isSilent: true }),
          'NodeSilent',
        );
    });
  }
  return new Worker('silence', step, services);
}
