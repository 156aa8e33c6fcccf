import type { FinishedStack, ObjectRef } from '../../model/rollouts';
import { Gate } from '../auth/gate';
import type { Database } from '../database/schema';
import type { Viewer } from '../http/route';
import { couldCreateAny, objectOf } from './rights';
import type { ChangeRow, StackRevisionRow } from './tables';

const SAMPLES_OF_A_KIND = 3;

function readRevision(database: Database, stack: string): Promise<StackRevisionRow | undefined> {
  return database.selectFrom('stack_revisions').selectAll().where('stack', '=', stack).executeTakeFirst();
}

function sample(objects: readonly ObjectRef[]): ObjectRef[] {
  const byKind = new Map<string, ObjectRef[]>();
  for (const object of objects) {
    const kept = byKind.get(object.kind) ?? [];
    if (kept.length < SAMPLES_OF_A_KIND && kept.every(({ id }) => id !== object.id))
      byKind.set(object.kind, [...kept, object]);
  }
  return [...byKind.values()].flat();
}

/** A name under which nothing has been written yet belongs to its first writer, and to those who govern the tenancy. */
async function maySpeakFor(call: Viewer, known: readonly ObjectRef[], changes: readonly ChangeRow[]): Promise<boolean> {
  if (known.length > 0) return couldCreateAny(call, known);
  const gate = new Gate(call.authorizer, call.caller, 'CreatePolicy', call.now);
  return changes.length > 0 || gate.allows('POLICY_CREATE', { compartmentId: call.tenancyId });
}

/**
 * Records the version of a stack that has been deployed, and resolves to whether the caller may speak for that stack.
 * Other stacks wait on the record, so it is not for someone who could write nothing of what the stack has written.
 */
export async function recordRevision(
  call: Viewer,
  { stack, revision }: FinishedStack,
  changes: readonly ChangeRow[],
): Promise<boolean> {
  const { database, caller } = call;
  const earlier = await readRevision(database, stack);
  if (!earlier && revision === undefined && changes.length === 0) return true;
  const known = JSON.parse(earlier?.samples ?? '[]') as ObjectRef[];
  if (earlier?.author_id !== caller.id && !(await maySpeakFor(call, known, changes))) return false;
  const samples = JSON.stringify(sample([...changes.map(objectOf), ...known]));
  const row = { stack, revision: revision ?? null, author_id: caller.id, samples };
  await database
    .insertInto('stack_revisions')
    .values(row)
    .onConflict((conflict) => conflict.column('stack').doUpdateSet(row))
    .execute();
  return true;
}

/** The peers whose deployed version is known, and is not the one that a stack expects. */
export async function outdatedPeers(database: Database, { stack, peers = {} }: FinishedStack): Promise<string[]> {
  const outdated: string[] = [];
  for (const [peer, expected] of Object.entries(peers)) {
    const deployed = (await readRevision(database, peer))?.revision ?? expected;
    if (peer !== stack && deployed !== expected) outdated.push(peer);
  }
  return outdated;
}
