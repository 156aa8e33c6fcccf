import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterFile } from './files';

// Its own pages for development would load a font from the internet.
const FORM = '<!doctype html><title>Provider</title><form><input name="account" aria-label="Account"></form>';

/**
 * The npm package oidc-provider on loopback. It is under another name than backends are, so that browsers take it for
 * another site. `accounts` has the claims of each, and `register` must be called before anyone signs in.
 */
export async function openIdProvider(accounts) {
  const { Provider } = WORKER.require('oidc-provider');
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterFile(() => (server.closeAllConnections(), server.close()));
  const issuer = `http://localhost:${server.address().port}`;

  function register(client) {
    const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
    const settings = {
      clients: [client],
      jwks: { keys: [key] },
      cookies: { keys: ['for tests'] },
      claims: { email: ['email', 'email_verified'], profile: ['preferred_username'] },
      features: { devInteractions: { enabled: false } },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    };
    // It takes only objects of its own realm for plain ones.
    const plain = (value) => WORKER.require('node:v8').deserialize(WORKER.require('node:v8').serialize(value));
    const provider = new Provider(
      issuer,
      Object.assign(plain(settings), {
        pkce: Object.assign(plain({}), { required: () => true }),
        findAccount: (_, accountId) => ({ accountId, claims: () => plain({ sub: accountId, ...accounts[accountId] }) }),
      }),
    );
    const serve = provider.callback();
    server.on('request', async (request, response) => {
      const { pathname, searchParams } = new URL(request.url, issuer);
      if (!pathname.startsWith('/interaction/')) return serve(request, response);
      const accountId = searchParams.get('account');
      if (!accountId) return response.setHeader('content-type', 'text/html').end(FORM);
      if (!(accountId in accounts)) return provider.interactionFinished(request, response, { error: 'access_denied' });
      const grant = new provider.Grant({ accountId, clientId: client.client_id });
      grant.addOIDCScope('openid email profile');
      await provider.interactionFinished(request, response, {
        login: { accountId },
        consent: { grantId: await grant.save() },
      });
    });
  }
  return { issuer, register };
}
