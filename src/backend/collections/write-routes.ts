import { isDeepStrictEqual } from 'node:util';
import { isValues, type Values } from '../../model/fields';
import { type Kind, parentField, readObject, ruleProblems } from '../../model/kinds/kind';
import { readChanges } from '../../model/read-values';
import { DELETED, newObject, type Stored } from '../database/table';
import { conflict, invalid, refuseProblems } from '../http/errors';
import { bodyOf } from '../http/input';
import { invalidateRetryTokens } from '../http/retry-tokens';
import type { Call, Reply, Route } from '../http/route';
import { recordWrite } from '../rollouts/record';
import { recordWork } from '../work-requests/work-requests';
import type { Collection, Draft } from './collection';
import { endpoint } from './operations';
import { objectReply } from './read-routes';
import { checkCompartmentIsLive, checkEtag, checkNotRemoved, commit, fieldsOf, loadFor, targetOf } from './records';

type Write = 'create' | 'update' | 'delete' | 'move';

export async function writeReply<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  write: Write,
  record: T,
): Promise<Reply> {
  if (collection.kind.service.usesWorkRequests) return recordWork(call, collection.kind, write, record);
  return write === 'create' || write === 'update' ? objectReply(call, collection, record) : { status: 204 };
}

/** Validates, authorizes and stores a new object. */
export async function createObject<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  input: unknown,
): Promise<T> {
  const { values, problems } = readObject(collection.kind, input);
  refuseProblems(problems);
  const compartmentId = values.compartmentId ?? call.tenancyId;
  const draft = { ...values, compartmentId, ...newObject(call.now) };
  const record = await collection.create(call, draft as unknown as Draft<Kind>);
  const target = { ...(await targetOf(call, collection, record)), definedTags: undefined };
  call.gate.require(collection.need('create', record), target);
  checkCompartmentIsLive(call, target.compartmentId);
  return commit(call, collection, record);
}

export function createRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  const parent = parentField(collection.kind);
  return {
    ...endpoint(collection, 'create'),
    async handle(call): Promise<Reply> {
      const input = parent && isValues(call.body) ? { ...call.body, [parent]: call.params[parent] } : call.body;
      return writeReply(call, collection, 'create', await createObject(call, collection, input));
    },
  };
}

/** Loads the object in the URL for a write, which a stale etag or an earlier removal rules out. */
export async function loadForWrite<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  access: Write | 'get',
): Promise<T> {
  const record = await loadFor(call, collection, access);
  checkEtag(call, record);
  checkNotRemoved(collection.kind, record);
  return record;
}

/** The record as an update leaves it. Fields that the body does not mention keep their values. */
export function applyChanges<T extends Stored>(kind: Kind, previous: T, body: unknown): T {
  const { values: changes, problems } = readChanges(kind.fields, body);
  refuseProblems(problems);
  for (const [name, value] of Object.entries(changes)) {
    if (isDeepStrictEqual(JSON.parse(JSON.stringify([value])), [fieldsOf(previous)[name] ?? null])) continue;
    if (kind.fields[name]?.immutable) throw invalid([name], 'cannot be changed after creation');
    if (kind.move?.field === name) throw invalid([name], `is changed with the action ${kind.move.action}`);
  }
  const record: Values = { ...fieldsOf(previous), ...changes };
  refuseProblems(ruleProblems(kind, record));
  return record as T;
}

export function updateRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  return {
    ...endpoint(collection, 'update'),
    async handle(call): Promise<Reply> {
      const previous = await loadForWrite(call, collection, 'update');
      const record = applyChanges(collection.kind, previous, call.body);
      return writeReply(call, collection, 'update', await commit(call, collection, record, previous));
    },
  };
}

/** Removing what is already removed, but still readable, changes nothing and succeeds. */
export async function removeObject<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  id?: string,
): Promise<T> {
  const previous = await loadFor(call, collection, 'delete', id);
  checkEtag(call, previous);
  if (previous.lifecycleState === DELETED) return previous;
  const [blocker] = (await collection.blockers?.(call, previous)) ?? [];
  if (blocker) throw conflict(blocker.message);
  const record = (await collection.checkRemoval?.(call, previous)) ?? previous;
  const removal = { lifecycleState: DELETED, timeOfDeletion: call.now.toISOString(), removedBy: call.caller.id };
  const saved = await collection.table.save(call.database, { ...record, ...removal });
  await recordWrite(call, collection, saved, previous);
  await invalidateRetryTokens(call.database, saved.id);
  await collection.afterSave?.(call, saved, previous);
  return saved;
}

export function deleteRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  return {
    ...endpoint(collection, 'delete'),
    handle: async (call) => writeReply(call, collection, 'delete', await removeObject(call, collection)),
  };
}

/** The id that the body of a move names. */
export function destinationOf(call: Call, { move }: Kind): string {
  const parameter = move?.parameter ?? '';
  const body: Values = bodyOf(call, {
    [parameter]: { type: 'string', mode: 'required', format: 'ocid', description: '' },
  });
  return String(body[parameter]);
}

/** A move takes the permission on both sides. */
export function moveRoute<T extends Stored>(collection: Collection<Kind, T>): Route {
  return {
    ...endpoint(collection, 'move'),
    async handle(call): Promise<Reply> {
      const previous = await loadForWrite(call, collection, 'move');
      const record = { ...previous, compartmentId: destinationOf(call, collection.kind) };
      const need = { ...collection.need('move', record), path: ['compartmentId'] };
      call.gate.require(need, await targetOf(call, collection, record));
      checkCompartmentIsLive(call, record.compartmentId);
      return writeReply(call, collection, 'move', await commit(call, collection, record, previous));
    },
  };
}
