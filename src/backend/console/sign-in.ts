import type { FastifyInstance, FastifyReply } from 'fastify';
import { SESSION_PATHS, type SignInOptions } from '../../model/console/sign-in';
import { isValues, type Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { notAuthenticated } from '../http/errors';
import { parseBody } from '../http/input';
import type { Incoming } from '../http/route';
import { type Moment, momentOf, type Services, write } from '../http/services';
import { Throttle } from '../operations/throttle';
import { holderOfClaims } from './claims';
import { clearedCookie, cookieOf, readCookie } from './cookies';
import { holderOfLink } from './links';
import { type Attempt, OpenIdProvider } from './oidc';
import type { Holder } from './passes';
import { beginSession, endSession, noteActivity, refuseOtherSites } from './sessions';

const LARGEST_BODY = 16 * 1024;
const ATTEMPT_SECONDS = 600;
/** For each address. Anyone can make the backend call its provider, which must not be flooded that way. */
const PROVIDER_CALLS_PER_SECOND = 10;

type Visit = Pick<Incoming, 'headers' | 'origin' | 'ip'> & { readonly body: Values };
type Handler = (visit: Visit, reply: FastifyReply) => Promise<object>;

function readAttempt(cookie = ''): Attempt {
  const { verifier, state, nonce } = parseJsonObject(cookie) ?? {};
  if (typeof verifier === 'string' && typeof state === 'string' && typeof nonce === 'string')
    return { verifier, state, nonce };
  throw notAuthenticated('This sign-in was begun in another browser, or over 10 minutes ago; try again.');
}

/** Beginning, keeping and ending sessions. These give access to no object, so IAM has no part in them. */
export function addSignIn(app: FastifyInstance, services: Services): void {
  const { site, database, throttle } = services;
  const { oidc } = site.settings;

  function on(method: 'GET' | 'POST' | 'DELETE', url: string, handle: Handler): void {
    app.route({
      ...{ method, url, bodyLimit: LARGEST_BODY },
      handler({ headers, ip, protocol, host, body: bytes }, reply) {
        const visit = { headers, ip, origin: `${protocol}://${host}` };
        refuseOtherSites(site, visit);
        // Activity counts against its session's owner.
        if (url !== SESSION_PATHS.activity) throttle.admit(ip);
        const body = Buffer.isBuffer(bytes) ? parseBody(bytes) : {};
        return handle({ ...visit, body: isValues(body) ? body : {} }, reply.header('cache-control', 'no-store'));
      },
    });
  }

  async function signIn(visit: Visit, reply: FastifyReply, who: (moment: Moment) => Promise<Holder>): Promise<object> {
    const { cookie, token } = await write(services, async (moment) =>
      beginSession(site, moment, visit, await who(moment)),
    );
    void reply.header('set-cookie', cookie);
    return { token };
  }

  on('GET', SESSION_PATHS.options, async (): Promise<SignInOptions> => ({
    origin: site.url.origin,
    provider: oidc?.issuer.host,
  }));
  on('POST', SESSION_PATHS.link, async (visit, reply) => {
    const token = String(visit.body.token);
    // A stranger is turned away before the write lock is taken.
    await holderOfLink(await momentOf(services), token);
    return signIn(visit, reply, (moment) => holderOfLink(moment, token, { spend: true }));
  });
  on('POST', SESSION_PATHS.activity, async (visit) => {
    await noteActivity(services, visit);
    return {};
  });
  on('DELETE', SESSION_PATHS.session, async (visit, reply) => {
    await endSession(site, database, visit);
    void reply.header('set-cookie', clearedCookie(site, 'session'));
    return {};
  });

  if (!oidc) return;
  const provider = new OpenIdProvider(oidc, site);
  const providerCalls = new Throttle(PROVIDER_CALLS_PER_SECOND);
  on('POST', SESSION_PATHS.oidcStart, async ({ body, ip }, reply) => {
    providerCalls.admit(ip);
    const { url, attempt } = await provider.start(body.isAfresh === true);
    void reply.header('set-cookie', cookieOf(site, 'oidc', JSON.stringify(attempt), ATTEMPT_SECONDS));
    return { url };
  });
  on('POST', SESSION_PATHS.oidcFinish, async (visit, reply) => {
    const attempt = readAttempt(readCookie(site, 'oidc', visit.headers));
    providerCalls.admit(visit.ip);
    void reply.header('set-cookie', clearedCookie(site, 'oidc'));
    const claims = await provider.finish(String(visit.body.query), attempt);
    return signIn(visit, reply, (moment) => holderOfClaims(moment.database, oidc.claim, claims));
  });
}
