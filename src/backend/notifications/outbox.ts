import { journalIdAfter, nextJournalId } from '../collections/journal';
import type { Database, DeliveryRow } from '../database/schema';
import type { Moment } from '../http/services';
import type { Message } from './message';
import { type Subscription, subscriptions } from './tables';

const ROWS_PER_INSERT = 100;

/** One message on its way to one receiver. */
export interface Parcel extends Pick<DeliveryRow, 'protocol' | 'receiver' | 'endpoint'> {
  /** The subscription or control that asks for it. */
  readonly source: { readonly id: string; readonly compartmentId: string };
  readonly message: Message;
  /** Why it can never be sent. It is recorded all the same. */
  readonly problem?: string;
}

/** An endpoint without the parts that tend to be credentials: the query of a URL, and the path of Slack's. */
export function shownEndpoint({ protocol, endpoint }: Subscription): string {
  if (protocol === 'EMAIL') return endpoint;
  const { origin, search } = new URL(endpoint);
  if (protocol === 'SLACK') return `${origin}/****`;
  return search ? `${endpoint.slice(0, endpoint.indexOf('?'))}?****` : endpoint;
}

export function mailParcel(source: Parcel['source'], address: string, message: Message): Parcel {
  return { source, message, protocol: 'EMAIL', receiver: address.toLowerCase(), endpoint: address };
}

export async function parcelsForTopic(database: Database, topicId: string, message: Message): Promise<Parcel[]> {
  return (await subscriptions.find(database, { topicId })).map((source) =>
    source.protocol === 'EMAIL'
      ? mailParcel(source, source.endpoint, message)
      : { source, message, protocol: source.protocol, receiver: source.id, endpoint: shownEndpoint(source) },
  );
}

/** Stores the first parcel for each receiver. Call it within a write. */
export async function enqueue({ database, now }: Moment, parcels: readonly Parcel[]): Promise<void> {
  const firsts = new Map<string, Parcel>();
  for (const parcel of parcels) if (!firsts.has(parcel.receiver)) firsts.set(parcel.receiver, parcel);
  if (firsts.size === 0) return;
  const firstId = await nextJournalId(database, 'deliveries');
  const rows = [...firsts.values()].map(({ source, message, problem, ...destination }, index): DeliveryRow => ({
    ...destination,
    id: journalIdAfter(firstId, index),
    compartment_id: source.compartmentId,
    created_at: now.toISOString(),
    state: problem ? 'CANCELED' : 'PENDING',
    source_id: source.id,
    message_id: message.id,
    event_type: message.event?.eventType ?? null,
    message: problem ? null : JSON.stringify(message),
    attempts: 0,
    due_at: '',
    leased_until: '',
    last_attempt_at: null,
    problem: problem ?? null,
  }));
  while (rows.length > 0) await database.insertInto('deliveries').values(rows.splice(0, ROWS_PER_INSERT)).execute();
}

/** Whoever is taken off a list gets nothing more, not even what was waiting. */
export async function cancelDeliveries(
  database: Database,
  which: Pick<DeliveryRow, 'source_id'> & Partial<Pick<DeliveryRow, 'receiver'>>,
  why: string,
): Promise<void> {
  await database
    .updateTable('deliveries')
    .set({ state: 'CANCELED', message: null, problem: why })
    .where((row) => row.and(which))
    .where('state', 'in', ['PENDING', 'FAILED'])
    .execute();
}
