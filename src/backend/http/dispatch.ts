import { bodyDigest } from '../../model/signing';
import type { Caller } from '../auth/callers';
import { Gate } from '../auth/gate';
import { badCredentials, verifySignature } from '../auth/signature';
import { type Signers, StoredSigners } from '../auth/signers';
import { withSession } from '../console/sessions';
import { markTermsChanged } from '../requests/terms-revision';
import { ApiError, notAuthorizedOrNotFound } from './errors';
import { parseBody, readParameters } from './input';
import { oncePerToken } from './retry-tokens';
import type { Call, Incoming, Reply, Route } from './route';
import { type Moment, momentOf, type Services, write } from './services';

const AUDIENCES: Record<Caller['type'], string> = {
  user: "the customer's users",
  operator: "the vendor's operators",
  node: 'node agents',
};

async function runAuthorized(route: Route, call: Call): Promise<Reply> {
  const reply = await route.handle(call);
  // A handler that forgot to ask must fail closed: this discards its answer and rolls back its writes.
  if (!call.gate.hasGranted) throw new Error(`${route.operation} did not authorize its caller`);
  return reply;
}

function signersFor(route: Route, usual: Signers, moment: Pick<Moment, 'database' | 'now'>): Signers {
  return route.signers?.(usual, moment) ?? usual;
}

async function callOf(
  route: Route,
  incoming: Incoming,
  keyId: string,
  moment: Moment,
  signers: Signers = new StoredSigners(moment.database),
): Promise<Call> {
  const { database, authorizer, now } = moment;
  const { audience = 'user' } = route;
  const caller = await (route.identify?.(incoming, moment) ?? signersFor(route, signers, moment).caller(keyId));
  if (!caller) throw badCredentials(`the owner of ${keyId} is not active`);
  if (audience !== 'anyone' && caller.type !== audience)
    throw notAuthorizedOrNotFound(`this is for ${AUDIENCES[audience]}.`, {
      reason: `the caller is one of ${AUDIENCES[caller.type]}`,
      isToOperator: caller.type === 'operator',
    });
  return {
    database,
    authorizer,
    now,
    caller,
    keyId: caller.session?.keyId ?? keyId,
    incoming,
    gate: new Gate(authorizer, caller, route.operation, now),
    tenancyId: authorizer.tree.root.id,
    tree: authorizer.tree,
    params: readParameters(incoming.params),
    query: readParameters(incoming.query, route.repeatedParameter),
    // One command in a node's records can have half a million arguments.
    body: route.takesBytes ? undefined : parseBody(incoming.body, caller.type === 'node' ? Infinity : undefined),
    ifMatch: incoming.headers['if-match']?.toString(),
  };
}

async function run(route: Route, incoming: Incoming, keyId: string, moment: Moment): Promise<Reply> {
  const call = await callOf(route, incoming, keyId, moment);
  const token = route.method === 'POST' && !route.onlyReads && incoming.headers['opc-retry-token']?.toString();
  if (!token) return runAuthorized(route, call);
  return oncePerToken(call, token, `${incoming.target} ${bodyDigest(incoming.body)}`, () => runAuthorized(route, call));
}

async function read(route: Route, incoming: Incoming, services: Services): Promise<Reply> {
  const { database, directory, clock, throttle } = services;
  const { authorizer, signers } = await directory.forReading(database);
  const now = clock();
  const keyId = await verifySignature(signersFor(route, signers, { database, now }), incoming, now);
  throttle.admit(keyId);
  const call = await callOf(route, incoming, keyId, { database, authorizer, now }, signers);
  if (!route.hold) return runAuthorized(route, call);
  await route.hold(call, services);
  const later = await directory.forReading(database);
  const moment = { database, authorizer: later.authorizer, now: clock() };
  return runAuthorized(route, await callOf(route, incoming, keyId, moment, later.signers));
}

async function refuse(error: unknown, services: Services): Promise<never> {
  if (error instanceof ApiError && error.extras.record) await write(services, error.extras.record);
  throw error;
}

/** The one way into every route: authenticates, and returns a write's reply only after its commit. */
export async function dispatch(asked: Route, incoming: Incoming, services: Services): Promise<Reply> {
  const route = withSession(asked, incoming, services.site);
  if (route.method === 'GET' && !route.identify) return read(route, incoming, services);
  const { database } = services;
  const now = services.clock();
  const signers = signersFor(route, new StoredSigners(database), { database, now });
  const keyId = route.identify ? '' : await verifySignature(signers, incoming, now);
  if (keyId) services.throttle.admit(keyId);
  // A stranger is turned away before the write lock is taken.
  const known = await route.identify?.(incoming, await momentOf(services));
  // All of a person's sessions, tickets and jobs count together, so making another gains nothing.
  if (known && known.type !== 'node') services.throttle.admit(known.id);
  await route.hold?.(await callOf(route, incoming, keyId, await momentOf(services)), services);
  if (route.method === 'GET' || route.onlyReads) return run(route, incoming, keyId, await momentOf(services));
  const reply = await write(services, async (moment) => {
    if (!route.keepsTerms) await markTermsChanged(moment.database);
    return run(route, incoming, keyId, moment);
  }).catch((error: unknown) => refuse(error, services));
  if (reply.refusal) return refuse(reply.refusal, services);
  return reply;
}
