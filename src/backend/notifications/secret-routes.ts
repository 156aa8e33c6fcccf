import { OPCTL_SERVICE } from '../../model/api';
import { loadForWrite } from '../collections/write-routes';
import { conflict } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { withNewSecret } from './signing';
import { subscriptionCollection } from './subscriptions';
import { type Subscription, subscriptions } from './tables';

const BASE = `${OPCTL_SERVICE.basePath}/subscriptions/:id`;

/** Whoever holds the secret can forge messages, so even reading it takes the permission to update. */
async function loadWebhook(call: Call): Promise<[Subscription, secret: string]> {
  const subscription = await loadForWrite(call, subscriptionCollection, 'update');
  if (!subscription.signingSecret) throw conflict('Only webhooks are signed, and this subscription sends mail.');
  return [subscription, subscription.signingSecret];
}

function secretReply({ id, signingSecret }: Subscription): Reply {
  return { status: 200, body: { secret: signingSecret }, headers: { 'cache-control': 'no-store' }, objectId: id };
}

export const secretRoutes: Route[] = [
  {
    method: 'GET',
    path: `${BASE}/signingSecret`,
    operation: 'GetSigningSecret',
    handle: async (call) => secretReply((await loadWebhook(call))[0]),
  },
  {
    method: 'POST',
    path: `${BASE}/actions/rotateSigningSecret`,
    operation: 'RotateSigningSecret',
    async handle(call): Promise<Reply> {
      const [subscription, former] = await loadWebhook(call);
      return secretReply(await subscriptions.save(call.database, withNewSecret(subscription, former, call.now)));
    },
  },
];
