import { createHash } from 'node:crypto';
import type { Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { HTTP_BACKEND_PATH, LARGEST_STATE, type StateLock } from '../../model/stacks/state';
import { printable } from '../../model/text';
import { createObject } from '../collections/write-routes';
import { ApiError, invalid } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { readState, type Snapshot, snapshotOf } from './history';
import { findState, targetAt } from './lookup';
import { prepared } from './prepared';
import { advance, stateCollection } from './states';
import { lockOf, type SharedState, sharedStates } from './tables';
import { identifyByTicket, termsOf } from './tickets';

const LONGEST_NOTE = 200;

/** Terraform takes a 404 for an empty state, and would create everything anew. So a refusal here is a 403. */
async function forbidding<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 404) throw error;
    throw new ApiError(403, 'NotAllowed', error.message, error.extras);
  }
}

function find(call: Call, access: 'get' | 'update'): Promise<SharedState | undefined> {
  const { compartmentId = '', name = '' } = call.params;
  return forbidding(async () => {
    call.gate.admit(access === 'get' || termsOf(call.incoming).access === 'write', 'a ticket for writing');
    call.gate.admit(call.tree.get(compartmentId) !== undefined, 'a compartment that exists');
    const state = await findState(call.database, { compartmentId, name });
    call.gate.require(stateCollection.need(access), targetAt(state ?? { compartmentId, name }));
    return state;
  });
}

async function findOrCreate(call: Call): Promise<SharedState> {
  return (await find(call, 'update')) ?? forbidding(() => createObject(call, stateCollection, { ...call.params }));
}

async function get(call: Call): Promise<Reply> {
  const state = await find(call, 'get');
  const body = state?.latest && (await readState(call.database, state.id, state.latest.version));
  return body ? { status: 200, body, headers: { 'content-type': 'application/json' } } : { status: 204 };
}

async function readUpload(call: Call): Promise<Snapshot> {
  await find(call, 'update');
  const { body, headers } = call.incoming;
  const digest = headers['content-md5'];
  if (digest && digest !== createHash('md5').update(body).digest('base64'))
    throw invalid(['Content-MD5'], 'does not match the body');
  return snapshotOf(body.toString(), 'The body');
}

async function put(call: Call, next: Snapshot): Promise<Reply> {
  await advance(call, await findOrCreate(call), next, call.query.ID);
  return { status: 200 };
}

function lockInfoOf({ incoming }: Call): Values & { ID: string } {
  const info = parseJsonObject(incoming.body.toString());
  if (typeof info?.ID === 'string' && /^[\w-]{1,100}$/.test(info.ID)) return { ...info, ID: info.ID };
  throw invalid(['ID'], 'is missing; to end the lock of another run, use "opctl state unlock"');
}

/** In the form that Terraform reads, and with the status on which `-lock-timeout` waits. */
function lockedReply({ id, operation, userName, who, timeCreated }: StateLock): Reply {
  return { status: 423, body: { ID: id, Operation: operation, Who: `${userName} (${who})`, Created: timeCreated } };
}

async function lock(call: Call): Promise<Reply> {
  const state = await findOrCreate(call);
  const { caller, database, incoming, now } = call;
  const { ID: id, Operation, Who } = lockInfoOf(call);
  const held = lockOf(state, now);
  if (held) return held.id === id && held.userId === caller.id ? { status: 200 } : lockedReply(held);
  const note = (value: unknown): string => printable(typeof value === 'string' ? value.slice(0, LONGEST_NOTE) : '');
  const holder = {
    userId: caller.id,
    userName: caller.name,
    operation: note(Operation),
    who: note(Who),
    runId: note(call.query.runId) || undefined,
  };
  const timeExpires = new Date(termsOf(incoming).expires * 1000).toISOString();
  await sharedStates.save(database, { ...state, lock: { id, ...holder, timeCreated: now.toISOString(), timeExpires } });
  return { status: 200 };
}

async function unlock(call: Call): Promise<Reply> {
  const state = await find(call, 'update');
  const { ID: id } = lockInfoOf(call);
  const held = state && lockOf(state, call.now);
  if (held && held.id !== id) return lockedReply(held);
  if (held) await sharedStates.save(call.database, { ...state, lock: undefined });
  return { status: 200 };
}

const path = `${HTTP_BACKEND_PATH}/:compartmentId/:name`;
const TICKETED = { identify: identifyByTicket, keepsTerms: true, takesBytes: true } as const;

/** Terraform's `http` state backend. */
export const httpBackendRoutes: Route[] = [
  { ...TICKETED, method: 'GET', path, operation: 'ReadTerraformState', handle: get },
  {
    ...{ ...TICKETED, method: 'POST', path, operation: 'WriteTerraformState', largestBody: LARGEST_STATE },
    ...prepared(readUpload, put),
  },
  { ...TICKETED, method: 'POST', path: `${path}/lock`, operation: 'LockTerraformState', handle: lock },
  { ...TICKETED, method: 'DELETE', path: `${path}/lock`, operation: 'UnlockTerraformState', handle: unlock },
];
