import { randomBytes } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import type { Subscription } from './tables';

const OVERLAP_MILLISECONDS = 24 * 3_600_000;

export function newSigningSecret(): string {
  return `whsec_${randomBytes(32).toString('base64')}`;
}

export function withNewSecret(subscription: Subscription, former: string, now: Date): Subscription {
  const until = new Date(now.getTime() + OVERLAP_MILLISECONDS).toISOString();
  return { ...subscription, signingSecret: newSigningSecret(), formerSecret: { secret: former, until } };
}

/** The headers of the Standard Webhooks specification. */
export function signatureHeaders(
  { signingSecret = '', formerSecret }: Subscription,
  messageId: string,
  now: Date,
  body: string,
): Record<string, string> {
  const isOverlapping = formerSecret && now.toISOString() < formerSecret.until;
  const secrets = [signingSecret, ...(isOverlapping ? [formerSecret.secret] : [])];
  return {
    'webhook-id': messageId,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(messageId, now, body)).join(' '),
  };
}
