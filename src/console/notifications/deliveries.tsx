import type { VNode } from 'preact';
import type { Delivery } from '../../model/delivery';
import { EVENT_TITLES, type EventName } from '../../model/event-types';
import { countOf } from '../../model/text';
import { ActionButton } from '../components/form';
import { Badge } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Ago, Typed } from '../components/text';
import { announce } from '../components/toast';
import { getPage, post } from '../lib/api';
import { useLoad } from '../lib/load';
import { type Collection, ownPath } from '../lib/paths';
import type { Look } from '../lib/words';

const LOOKS: Record<Delivery['state'], Look> = {
  PENDING: ['Waiting', 'waiting'],
  DELIVERED: ['Delivered', 'good'],
  FAILED: ['Failed', 'bad'],
  CANCELED: ['Canceled', 'neutral'],
};

export function eventTitle(type: string): string {
  return EVENT_TITLES[type.slice(type.lastIndexOf('.') + 1) as EventName] ?? type;
}

/** The latest messages of a subscription or a control, and why any has not arrived. */
export function Deliveries({
  collection,
  id,
  mayRetry,
}: {
  collection: Collection;
  id: string;
  mayRetry: boolean;
}): VNode {
  const loading = useLoad(
    () => getPage<Delivery>(ownPath(collection, id, 'deliveries'), { sortOrder: 'DESC', limit: '10' }),
    [id],
    3,
  );
  async function retry(): Promise<void> {
    const { count } = await post<{ count: number }>(ownPath(collection, id, 'actions', 'retryDeliveries'));
    announce(`Sending ${countOf(count, 'message')} again.`);
    loading.reload();
  }
  return (
    <Loaded from={loading}>
      {({ items }) =>
        items.length === 0 ? (
          <p class="muted">Nothing has been sent yet.</p>
        ) : (
          <>
            <Table
              label="Latest messages"
              rows={items}
              keyOf={(delivery) => delivery.id}
              columns={{
                Message: ({ eventType, endpoint }) => (
                  <>
                    {eventType ? eventTitle(eventType) : 'A published message'}
                    {collection === 'operatorControls' && (
                      <small>
                        <Typed text={endpoint} />
                      </small>
                    )}
                  </>
                ),
                State: ({ state, problem }) => (
                  <>
                    <Badge look={LOOKS[state]} />
                    {problem && state !== 'DELIVERED' && (
                      <small>
                        <Typed text={problem} />
                      </small>
                    )}
                  </>
                ),
                When: ({ timeCreated }) => <Ago time={timeCreated} />,
              }}
            />
            {mayRetry && items.some(({ state }) => state === 'PENDING' || state === 'FAILED') && (
              <ActionButton onPress={retry}>Send again now</ActionButton>
            )}
          </>
        )
      }
    </Loaded>
  );
}
