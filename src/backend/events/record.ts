import { nextJournalId } from '../collections/journal';
import type { Call } from '../http/route';
import type { Moment } from '../http/services';
import { announce } from '../notifications/announce';
import { envelopeOf } from './envelope';
import type { EventFacts } from './facts';

/**
 * Stores an event, and the notifications that it causes, in the transaction of its change. Only a call by one of the
 * customer's users is described in it. Events take their order from these calls, so await each before the next.
 */
export async function recordEvent(cause: Moment | Call, facts: EventFacts): Promise<void> {
  const event = envelopeOf(cause, facts);
  await cause.database
    .insertInto('events')
    .values({
      id: await nextJournalId(cause.database, 'events'),
      compartment_id: facts.compartmentId,
      former_compartment_id: facts.formerCompartmentId ?? null,
      created_at: event.eventTime,
      document: JSON.stringify(event),
    })
    .execute();
  await announce(cause, event, facts);
}
