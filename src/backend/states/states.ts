import { decodeText } from '../../model/encoding';
import { newOcid } from '../../model/ocid';
import { LARGEST_STATE, type StateLock, TERRAFORM_STATE, withSerial } from '../../model/stacks/state';
import { countOf, quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { getRoute, listRoute, objectReply, type Scope } from '../collections/read-routes';
import { checkCompartmentIsLive, commit, loadFor } from '../collections/records';
import { createRoute, deleteRoute, loadForWrite } from '../collections/write-routes';
import { conflict, invalid } from '../http/errors';
import { bodyOf, flagParameter, requiredParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { readState, type Snapshot, snapshotOf, storeState } from './history';
import { historyRoutes } from './history-routes';
import { findState, isFoundIn, targetAt } from './lookup';
import { unpack } from './packing';
import { prepared } from './prepared';
import { lockOf, type SharedState, sharedStates } from './tables';

export const LARGEST_ENCODED_STATE = Math.ceil(LARGEST_STATE / 3) * 4 + 2 ** 16;

export const UPLOAD = {
  tfStateBase64Encoded: { type: 'string', mode: 'required', description: 'The state file.' },
  isForced: { type: 'boolean', mode: 'optional', description: 'Whether it replaces a newer or unrelated state.' },
} as const;

export function describeLock({ id, userName, who, timeCreated }: StateLock): string {
  return `locked by ${userName} on ${quote(who)} since ${timeCreated}, with the lock ${id}`;
}

export const stateCollection: Collection<typeof TERRAFORM_STATE, SharedState> = {
  kind: TERRAFORM_STATE,
  table: sharedStates,
  need: needsFrom({
    list: ['TERRAFORM_STATE_INSPECT'],
    get: ['TERRAFORM_STATE_READ'],
    create: ['TERRAFORM_STATE_CREATE'],
    update: ['TERRAFORM_STATE_UPDATE'],
    delete: ['TERRAFORM_STATE_DELETE'],
  }),
  variables: (_, { name }) => ({ 'target.state.name': name }),
  create: (_, draft) => ({ ...draft, id: newOcid('opctlstate') }),
  derive: ({ now }, record) => ({ lock: lockOf(record, now) }),

  async check(call, record) {
    const other = await findState(call.database, record);
    if (other && other.id !== record.id)
      throw conflict(`The terraform state ${quote(record.name)} already exists: ${other.id}.`, ['name']);
    return record;
  },

  async checkRemoval(call, record) {
    const lock = lockOf(record, call.now);
    if (lock) throw conflict(`The state is ${describeLock(lock)}.`);
    const count = record.latest?.resourceCount ?? 0;
    if (count > 0 && !flagParameter(call, 'isForced'))
      throw conflict(`The state still manages ${countOf(count, 'object')}. Destroy them first, or force it.`);
    return record;
  },
};

/** A state is only ever followed by a later one of its own line, written by whoever holds the lock. */
async function checkSuccession(call: Call, state: SharedState, next: Snapshot, lockId?: string): Promise<void> {
  const lock = lockOf(state, call.now);
  if (lock && (lock.id !== lockId || lock.userId !== call.caller.id))
    throw conflict(`The state is ${describeLock(lock)}.`);
  if (!lock && lockId) throw conflict('The lock has been taken away, or has expired.');
  const { latest } = state;
  if (!latest) return;
  const isSameLine = latest.lineage === next.lineage;
  if (!isSameLine && latest.resourceCount > 0)
    throw conflict(`The state is of the lineage ${latest.lineage}, and this one of ${next.lineage}.`);
  if (!isSameLine || next.serial > latest.serial) return;
  // Terraform sends a state again if it has missed the answer.
  const stored = await readState(call.database, state.id, latest.version);
  if (!stored?.equals(await unpack(next.content)))
    throw conflict(`The state is at serial ${latest.serial}, and this one only at ${next.serial}.`);
}

async function save(call: Call, state: SharedState, next: Snapshot, runId?: string): Promise<SharedState> {
  const author = { createdBy: call.caller.id, createdByName: call.caller.name };
  return sharedStates.save(call.database, { ...state, latest: await storeState(call, state.id, next, author, runId) });
}

export async function advance(call: Call, state: SharedState, next: Snapshot, lockId?: string): Promise<SharedState> {
  await checkSuccession(call, state, next, lockId);
  // The time tells this lock from an earlier one that was given the same id.
  return save(call, state, next, lockId && `${lockId} ${state.lock?.timeCreated} ${call.caller.id}`);
}

export function decodeBase64(text: string, path: readonly string[]): Buffer {
  if (/[^A-Za-z0-9+/=\s]/.test(text)) throw invalid(path, 'is not base64');
  return Buffer.from(text, 'base64');
}

interface Upload {
  readonly next: Snapshot;
  /** Set where it is forced: the serial that it is to follow. */
  readonly follows?: number;
}

async function readUpload(call: Call): Promise<Upload> {
  const { latest } = await loadFor(call, stateCollection, 'update');
  const { tfStateBase64Encoded, isForced } = bodyOf(call, UPLOAD);
  const text = decodeText(decodeBase64(tfStateBase64Encoded, ['tfStateBase64Encoded']), 'the state');
  const next = await snapshotOf(text, 'The file');
  if (!isForced || !latest) return { next };
  // A higher serial makes every plan that was saved before stale.
  const serial = Math.max(next.serial, latest.serial + 1);
  return { next: await snapshotOf(withSerial(text, serial), 'The file'), follows: latest.serial };
}

async function upload(call: Call, { next, follows }: Upload): Promise<Reply> {
  const state = await loadForWrite(call, stateCollection, 'update');
  const overrides = follows !== undefined && follows === state.latest?.serial;
  return objectReply(
    call,
    stateCollection,
    await advance(call, overrides ? { ...state, latest: undefined } : state, next),
  );
}

export const UNLOCK_FIELDS = { lockId: { type: 'string', mode: 'required', description: 'The lock to end.' } } as const;

async function unlock(call: Call): Promise<Reply> {
  const state = await loadForWrite(call, stateCollection, 'update');
  const { lockId } = bodyOf(call, UNLOCK_FIELDS);
  const lock = lockOf(state, call.now);
  if (lock && lock.id !== lockId) throw conflict(`The state is now ${describeLock(lock)}.`);
  return objectReply(call, stateCollection, await sharedStates.save(call.database, { ...state, lock: undefined }));
}

export const DELEGATION_FIELDS = {
  compartmentId: { type: 'string', mode: 'required', format: 'ocid', description: 'Whose policies are to govern it.' },
} as const;

/**
 * Hands a state to a compartment, while every run goes on finding it where it was made. Whoever can write a state can
 * make its next deploy delete objects, so this takes the right to create it there, which no delegation gives.
 */
async function delegate(call: Call): Promise<Reply> {
  const previous = await loadForWrite(call, stateCollection, 'delete');
  const { compartmentId } = bodyOf(call, DELEGATION_FIELDS);
  const { name, delegatedFrom: origin = previous.compartmentId } = previous;
  const need = stateCollection.need('create');
  call.gate.require(need, targetAt({ compartmentId: origin, name }));
  call.gate.require({ ...need, path: ['compartmentId'] }, targetAt({ compartmentId, name }));
  checkCompartmentIsLive(call, compartmentId);
  const record = { ...previous, compartmentId, delegatedFrom: compartmentId === origin ? undefined : origin };
  return objectReply(call, stateCollection, await commit(call, stateCollection, record, previous));
}

/** Asking for one name takes the permission on that state alone. */
async function listScope(call: Call): Promise<Scope<SharedState>> {
  const compartmentId = requiredParameter(call, 'compartmentId');
  const { name } = call.query;
  if (name !== undefined) {
    const place = (await findState(call.database, { compartmentId, name })) ?? { compartmentId, name };
    call.gate.require(stateCollection.need('list'), targetAt(place));
    return { where: { compartmentId: place.compartmentId } };
  }
  call.gate.require(stateCollection.need('list'), { compartmentId });
  return {
    where: {},
    keep: (state) => isFoundIn(state, compartmentId) && call.gate.allows('TERRAFORM_STATE_INSPECT', targetAt(state)),
  };
}

const { path } = endpoint(stateCollection, 'get');

export const sharedStateRoutes: Route[] = [
  listRoute(stateCollection, listScope),
  ...[getRoute, createRoute, deleteRoute].map((build) => build(stateCollection)),
  ...historyRoutes(`${path}/versions`, 'TerraformState', (call) => loadFor(call, stateCollection, 'get')),
  {
    ...{ method: 'POST', path: `${path}/versions`, operation: 'UploadTerraformState' },
    largestBody: LARGEST_ENCODED_STATE,
    ...prepared(readUpload, upload),
  },
  { method: 'POST', path: `${path}/actions/unlock`, operation: 'ForceUnlockTerraformState', handle: unlock },
  { method: 'POST', path: `${path}/actions/delegate`, operation: 'DelegateTerraformState', handle: delegate },
];
