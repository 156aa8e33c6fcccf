import { bodyDigest, type Signable } from '../../model/signing';
import { loadCaller } from '../auth/callers';
import type { Directory } from '../auth/directory';
import { Gate } from '../auth/gate';
import { verifySignature } from '../auth/signature';
import type { Database } from '../database/schema';
import { lockForWriting } from '../tenancy/tenancy';
import { notAuthorizedOrNotFound } from './errors';
import { parseBody, readParameters } from './input';
import { oncePerToken } from './retry-tokens';
import type { Call, Reply, Route } from './route';

export interface Incoming extends Signable {
  readonly params: unknown;
  readonly query: unknown;
  readonly body: Buffer;
}

export interface Services {
  readonly database: Database;
  readonly directory: Directory;
  readonly clock: () => Date;
}

async function runAuthorized(route: Route, call: Call): Promise<Reply> {
  const reply = await route.handle(call);
  // A handler that forgot to ask must fail closed: this discards its answer and rolls back its writes.
  if (!call.gate.hasGranted) throw new Error(`${route.operation} did not authorize its caller`);
  return reply;
}

async function run(
  route: Route,
  request: Incoming,
  keyId: string,
  { database, directory, clock }: Services,
): Promise<Reply> {
  const now = clock();
  const caller = await loadCaller(database, keyId);
  if (caller.type !== 'user') {
    throw notAuthorizedOrNotFound("this is for the customer's users.", { reason: `${caller.id} is an operator` });
  }
  const authorizer = await directory.authorizer(database);
  const call: Call = {
    database,
    now,
    caller,
    gate: new Gate(authorizer, caller, route.operation, now),
    tenancyId: authorizer.tree.root.id,
    tree: authorizer.tree,
    params: readParameters(request.params),
    query: readParameters(request.query),
    body: parseBody(request.body),
    ifMatch: request.headers['if-match']?.toString(),
  };
  const token = route.method === 'POST' && request.headers['opc-retry-token']?.toString();
  if (!token) return runAuthorized(route, call);
  return oncePerToken(call, token, `${request.target} ${bodyDigest(request.body)}`, () => runAuthorized(route, call));
}

/** The one way into every route: authenticates, and returns a write's reply only after its commit. */
export async function dispatch(route: Route, request: Incoming, services: Services): Promise<Reply> {
  const keyId = await verifySignature(services.database, request, services.clock());
  if (route.method === 'GET') return run(route, request, keyId, services);
  return services.database.transaction().execute(async (database) => {
    await lockForWriting(database);
    return run(route, request, keyId, { ...services, database });
  });
}
