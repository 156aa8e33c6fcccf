import { deliveryPolicyOf, retryDurationOf } from '../../model/delivery-policy';
import { parseJsonObject } from '../../model/json';
import { SUBSCRIPTION } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { type Collection, needsFrom } from '../collections/collection';
import { etagOf } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { DELETED } from '../database/table';
import type { Route } from '../http/route';
import { cancelDeliveries, shownEndpoint } from './outbox';
import { newSigningSecret } from './signing';
import { type Subscription, subscriptions } from './tables';
import { loadTopicFor } from './topics';

/** Only the text is stored. An object that merely repeats what was read must not undo a change to the text. */
function policyText({ deliveryPolicy, deliverPolicy }: Subscription, previous?: Subscription): string | undefined {
  const duration = deliveryPolicy?.backoffRetryPolicy?.maxRetryDuration;
  if (!deliveryPolicy || duration === retryDurationOf(previous?.deliverPolicy)) return deliverPolicy;
  return duration === undefined ? undefined : deliveryPolicyOf(duration);
}

export const subscriptionCollection: Collection<typeof SUBSCRIPTION, Subscription> = {
  kind: SUBSCRIPTION,
  table: subscriptions,
  need: needsFrom({
    list: ['ONS_SUBSCRIPTION_INSPECT'],
    get: ['ONS_SUBSCRIPTION_READ'],
    create: ['ONS_SUBSCRIPTION_CREATE'],
    update: ['ONS_SUBSCRIPTION_UPDATE'],
    delete: ['ONS_SUBSCRIPTION_DELETE'],
    move: ['ONS_SUBSCRIPTION_MOVE'],
  }),
  create: ({ now }, draft) => ({
    ...draft,
    id: newOcid('onssubscription'),
    createdTime: now.getTime(),
    signingSecret: draft.protocol === 'EMAIL' ? undefined : newSigningSecret(),
  }),
  derive: (_, record, view) => ({
    etag: etagOf(record),
    endpoint: view === 'summary' ? shownEndpoint(record) : record.endpoint,
    deliveryPolicy: parseJsonObject(record.deliverPolicy ?? ''),
  }),

  async check(call, record, previous) {
    if (!previous) await loadTopicFor(call, 'ONS_TOPIC_SUBSCRIBE', record.topicId, ['topicId']);
    return { ...record, deliverPolicy: policyText(record, previous), deliveryPolicy: undefined };
  },

  async afterSave({ database }, { id, lifecycleState }) {
    if (lifecycleState !== DELETED) return;
    await cancelDeliveries(database, { source_id: id }, 'The subscription was deleted.');
  },
};

export const subscriptionRoutes: Route[] = standardRoutes(subscriptionCollection);
