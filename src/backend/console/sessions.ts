import { SESSION_HEADER } from '../../model/console/sign-in';
import type { JobView } from '../../model/stacks/job';
import type { Caller } from '../auth/callers';
import type { Database } from '../database/schema';
import { ApiError } from '../http/errors';
import type { Incoming, Route } from '../http/route';
import { type Moment, momentOf, type Services } from '../http/services';
import { cookieOf, readCookie } from './cookies';
import { digestOf, draftPass, type Holder, newSecret, ownerOf, timeAfter } from './passes';
import { requireInReach, requireJobInReach } from './reach';
import { type ConsoleSite, DEFAULT_IDLE_SECONDS, DEFAULT_SESSION_SECONDS } from './settings';

type Visit = Pick<Incoming, 'headers' | 'origin'>;

// Until a session is known, whoever is refused may be an operator, whose address must stay out of the log.
const UNLOGGED = { isToOperator: true };

export function refuseOtherSites(site: ConsoleSite, { headers, origin }: Visit): void {
  const { origin: from, 'sec-fetch-site': relation = 'same-origin' } = headers;
  const isOurs = from === undefined || from === origin || from === site.url.origin;
  if (isOurs && relation === 'same-origin' && headers[SESSION_HEADER] !== undefined) return;
  throw new ApiError(
    403,
    'NotAllowed',
    `Only the console's own pages may call this; open ${site.url.origin}.`,
    UNLOGGED,
  );
}

function idleAt({ settings }: ConsoleSite, now: Date): string {
  return timeAfter(now, settings.idleSeconds ?? DEFAULT_IDLE_SECONDS);
}

function sessionIdOf(site: ConsoleSite, { headers }: Visit): string {
  return digestOf(readCookie(site, 'session', headers) ?? '');
}

export async function endSession(site: ConsoleSite, database: Database, visit: Visit): Promise<void> {
  await database.deleteFrom('console_sessions').where('id', '=', sessionIdOf(site, visit)).execute();
}

/** Takes the place of the session that the browser had. Call it within a write. */
export async function beginSession(
  site: ConsoleSite,
  moment: Moment,
  visit: Visit,
  holder: Holder,
): Promise<{ cookie: string; token: string }> {
  const { sessionSeconds = DEFAULT_SESSION_SECONDS } = site.settings;
  await endSession(site, moment.database, visit);
  const { secret, row } = await draftPass(moment, 'console_sessions', holder, sessionSeconds);
  const token = newSecret();
  const session = { ...row, token_digest: digestOf(token), idle_at: idleAt(site, moment.now) };
  await moment.database.insertInto('console_sessions').values(session).execute();
  return { cookie: cookieOf(site, 'session', secret, sessionSeconds), token };
}

export async function callerOfSession(site: ConsoleSite, moment: Moment, visit: Visit): Promise<Caller> {
  refuseOtherSites(site, visit);
  const session = await moment.database
    .selectFrom('console_sessions')
    .selectAll()
    .where('id', '=', sessionIdOf(site, visit))
    .where('token_digest', '=', digestOf(String(visit.headers[SESSION_HEADER])))
    .where('idle_at', '>', moment.now.toISOString())
    .executeTakeFirst();
  const owner = session && (await ownerOf(moment, session));
  if (!owner) throw new ApiError(401, 'NotAuthenticated', 'The session has ended; sign in again.', UNLOGGED);
  const { id, key_id: keyId } = session;
  return { ...owner, session: { id: id.slice(0, 32), keyId, method: keyId ? 'link' : 'oidc' } };
}

/** Nothing else puts off the idle limit, so a page that merely polls cannot. */
export async function noteActivity(services: Services, visit: Visit): Promise<void> {
  const [{ site, throttle }, moment] = [services, await momentOf(services)];
  throttle.admit((await callerOfSession(site, moment, visit)).id);
  const sessions = moment.database.updateTable('console_sessions').set({ idle_at: idleAt(site, moment.now) });
  await sessions.where('id', '=', sessionIdOf(site, visit)).execute();
}

/** The route for this request: if that comes from the console, its session stands in for the signature. */
export function withSession(route: Route, { headers }: Incoming, site: ConsoleSite): Route {
  if (route.identify || headers[SESSION_HEADER] === undefined) return route;
  return {
    ...route,
    async identify(incoming, moment) {
      const caller = await callerOfSession(site, moment, incoming);
      requireInReach(route, caller);
      return caller;
    },
    async handle(call) {
      const reply = await route.handle(call);
      // Only now is it known which plan the job applies. A refusal rolls the job back before anything can run it.
      if (route.operation === 'CreateJob') await requireJobInReach(call.database, reply.body as JobView, call.caller);
      return { ...reply, headers: { ...reply.headers, 'cache-control': 'no-store' } };
    },
  };
}
