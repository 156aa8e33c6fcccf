import type { ObjectRef, Rollout } from '../../model/rollouts';
import { DELETED } from '../database/table';
import type { Viewer } from '../http/route';
import { users } from '../identity/tables';
import { changesOf, currentRecord, mayFinish, maySee, objectOf } from './rights';
import { type ChangeRow, type RolloutRow, waitsOf } from './tables';

export interface OpenRollout {
  readonly row: RolloutRow;
  readonly changes: readonly ChangeRow[];
}

/** Oldest first: those of these stacks that the caller may finish, or without names, all that the caller may see. */
export async function findRollouts(call: Viewer, stacks?: readonly string[]): Promise<OpenRollout[]> {
  const all = call.database.selectFrom('rollouts').selectAll().orderBy('started_at').orderBy('id');
  const found: OpenRollout[] = [];
  for (const row of await (stacks ? all.where('stack', 'in', stacks) : all).execute()) {
    const changes = await changesOf(call.database, row);
    if (await (stacks ? mayFinish : maySee)(call, row, changes)) found.push({ row, changes });
  }
  return found;
}

async function liveCreations({ database }: Viewer, changes: readonly ChangeRow[]): Promise<ObjectRef[]> {
  const created: ObjectRef[] = [];
  for (const object of changes.filter((change) => change.is_created).map(objectOf))
    if ((await currentRecord(database, object))?.lifecycleState !== DELETED) created.push(object);
  return created;
}

/** The API's view, in which the rollouts that several users began for one stack are one. */
export async function listRollouts(call: Viewer, stacks?: readonly string[]): Promise<Rollout[]> {
  const byStack = new Map<string, Rollout>();
  for (const { row, changes } of await findRollouts(call, stacks)) {
    const earlier = byStack.get(row.stack);
    const author = await users.get(call.database, row.author_id);
    byStack.set(row.stack, {
      stack: row.stack,
      created: [...(earlier?.created ?? []), ...(await liveCreations(call, changes))],
      waitsFor: earlier ? earlier.waitsFor.filter((peer) => waitsOf(row).includes(peer)) : waitsOf(row),
      changeCount: (earlier?.changeCount ?? 0) + changes.length,
      startedBy: [...(earlier?.startedBy ?? []), author?.name ?? row.author_id],
      timeStarted: earlier?.timeStarted ?? row.started_at,
    });
  }
  return [...byStack.values()];
}
