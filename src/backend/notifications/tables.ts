import type { EVENTS_RULE, SUBSCRIPTION, TOPIC } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type Topic = RecordFor<typeof TOPIC>;

export type Subscription = RecordFor<typeof SUBSCRIPTION> & {
  /** Only a webhook has one. */
  readonly signingSecret?: string;
  /** After a rotation it signs too for a while, so that the receiver has time to change over. */
  readonly formerSecret?: { readonly secret: string; readonly until: string };
};

export type EventsRule = RecordFor<typeof EVENTS_RULE> & {
  /** Who saved it last. It publishes only what that user may read. */
  readonly authorId: string;
};

export const topics = new Table<Topic>('topics', 'name');
export const subscriptions = new Table<Subscription>('subscriptions', 'protocol', ['topicId']);
export const rules = new Table<EventsRule>('event_rules', 'displayName');
