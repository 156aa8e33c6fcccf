import { randomUUID } from 'node:crypto';
import type { Path } from '../../model/errors';
import { TOPIC } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import type { Permission } from '../../policy/permissions';
import { type Collection, needsFrom } from '../collections/collection';
import { checkNameIsFree, etagOf, loadFor } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { DELETED } from '../database/table';
import { invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import { invalidateRetryTokens } from '../http/retry-tokens';
import type { Call, Reply, Route } from '../http/route';
import { cancelDeliveries, enqueue, parcelsForTopic } from './outbox';
import { subscriptions, type Topic, topics } from './tables';

const LARGEST_MESSAGE_BYTES = 64 * 1024;

export const topicCollection: Collection<typeof TOPIC, Topic> = {
  kind: TOPIC,
  table: topics,
  need: needsFrom({
    list: ['ONS_TOPIC_INSPECT'],
    get: ['ONS_TOPIC_READ'],
    create: ['ONS_TOPIC_CREATE'],
    update: ['ONS_TOPIC_UPDATE'],
    delete: ['ONS_TOPIC_DELETE'],
    move: ['ONS_TOPIC_MOVE'],
  }),
  create(_, draft) {
    const id = newOcid('onstopic');
    return { ...draft, id, topicId: id };
  },
  derive: ({ incoming }, record) => ({ apiEndpoint: incoming.origin, etag: etagOf(record) }),

  async check(call, record) {
    await checkNameIsFree(call, topicCollection, record, {});
    return record;
  },

  async afterSave({ database }, { id, lifecycleState }) {
    if (lifecycleState !== DELETED) return;
    for (const subscription of await subscriptions.find(database, { topicId: id })) {
      await subscriptions.save(database, { ...subscription, lifecycleState: DELETED });
      await invalidateRetryTokens(database, subscription.id);
      await cancelDeliveries(database, { source_id: subscription.id }, 'The topic was deleted.');
    }
  },
};

/** Loads a topic for publishing or subscribing. `path` is the field that named it, if the URL did not. */
export function loadTopicFor(call: Call, permission: Permission, id?: string, path?: Path): Promise<Topic> {
  return loadFor(call, { ...topicCollection, need: () => ({ permissions: [permission] }) }, 'get', id, path);
}

export const MESSAGE_FIELDS = {
  title: { type: 'string', mode: 'optional', maxLength: 255, description: 'The subject of mail.' },
  body: { type: 'string', mode: 'required', description: 'Plain text.' },
} as const;

async function publish(call: Call): Promise<Reply> {
  const topic = await loadTopicFor(call, 'ONS_TOPIC_PUBLISH');
  const { title = `Message on ${topic.name}`, body } = bodyOf(call, MESSAGE_FIELDS);
  if (Buffer.byteLength(body) > LARGEST_MESSAGE_BYTES) throw invalid(['body'], 'is over 64 KB');
  const message = { id: randomUUID(), title, body };
  await enqueue(call, await parcelsForTopic(call.database, topic.id, message));
  return { status: 202, body: { messageId: message.id, timeStamp: call.now.toISOString() } };
}

export const topicRoutes: Route[] = standardRoutes(topicCollection, {
  method: 'POST',
  path: `${TOPIC.service.basePath}${TOPIC.path}/:id/messages`,
  operation: 'PublishMessage',
  handle: publish,
});
