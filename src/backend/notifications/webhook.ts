import { lookup } from 'node:dns';
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { type AddressRange, mayReach } from './addresses';
import type { Message } from './message';
import type { WebhookSettings } from './settings';
import { signatureHeaders } from './signing';
import { slackPayload } from './slack';
import type { Subscription } from './tables';

const contexts = new Map<string, SecureContext>();

/** It does not say what a name resolves to: those who subscribe are not to map the backend's network. */
function refusal(host: string): Error {
  return new Error(`${host} is not a public address, and the backend's --webhook-allow does not cover it`);
}

/** The socket connects to what this returns, so a name cannot resolve anew between the check and the connection. */
function guardedLookup(allowedRanges: readonly AddressRange[]): LookupFunction {
  return (host, options, done) =>
    lookup(host, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = found.filter(({ address }) => mayReach(address, allowedRanges));
      if (!allowed[0]) return done(refusal(host), []);
      return options.all ? done(null, allowed) : done(null, allowed[0].address, allowed[0].family);
    });
}

/** Kept, because it takes parsing all of Node's CAs. */
function trusting(ca: string): SecureContext {
  const context = contexts.get(ca) ?? createSecureContext({ ca: [...rootCertificates, ca] });
  contexts.set(ca, context);
  return context;
}

function bodyFor({ protocol }: Subscription, message: Message): string {
  const { id: messageId, title, body, event } = message;
  return JSON.stringify(protocol === 'SLACK' ? slackPayload(message) : (event ?? { messageId, title, body }));
}

export async function sendWebhook(
  { allowedRanges = [], ca }: WebhookSettings = {},
  subscription: Subscription,
  message: Message,
  { now, signal }: { readonly now: Date; readonly signal: AbortSignal },
): Promise<void> {
  const url = new URL(subscription.endpoint);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Node looks up names only.
  if (isIP(host) && !mayReach(host, allowedRanges)) throw refusal(host);
  const body = bodyFor(subscription, message);
  const options = {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      'user-agent': 'opctl',
      ...(message.link && { link: `<${message.link}>; rel="alternate"; type="text/html"` }),
      ...signatureHeaders(subscription, message.id, now, body),
    },
    // A shared agent could reuse a socket, or use a proxy, that the guard has not seen.
    agent: false,
    lookup: guardedLookup(allowedRanges),
    secureContext: ca ? trusting(ca) : undefined,
    signal,
  };
  const response = await new Promise<IncomingMessage>((resolve, reject) =>
    request(url, options, resolve).on('error', reject).end(body),
  );
  const { statusCode = 0 } = response.destroy();
  if (statusCode >= 200 && statusCode < 300) return;
  const isRedirect = statusCode >= 300 && statusCode < 400;
  throw new Error(`the receiver answered ${statusCode}${isRedirect ? ', and redirects are not followed' : ''}`);
}
