import { ASSIGNMENT, NODE } from '../../model/kinds';
import type { FinishedStack } from '../../model/rollouts';
import { assignments } from '../assignments/tables';
import { markDirectoryChanged } from '../auth/directory';
import type { Database } from '../database/schema';
import { recordEvent } from '../events/record';
import type { Viewer } from '../http/route';
import { signalResource } from '../nodes/signals';
import { nodes } from '../nodes/tables';
import { markTermsChanged } from '../requests/terms-revision';
import { findRollouts, type OpenRollout } from './listing';
import { outdatedPeers, recordRevision } from './revisions';
import { changesOf } from './rights';
import { type ChangeRow, type RolloutRow, WAITS_FOR_NONE, waitsOf } from './tables';

/** A held node gets no grants, and a held assignment may still name a syslog server. */
async function signalNodes(
  database: Database,
  { kind, object_id: id, former_document: former }: ChangeRow,
): Promise<void> {
  const table = kind === NODE.name ? nodes : kind === ASSIGNMENT.name && former ? assignments : undefined;
  const record = await table?.get(database, id);
  if (record) await signalResource(database, record.resourceId);
}

/** Forgets the old version, so that the current one alone decides. What was abandoned stays held. */
async function release(database: Database, row: RolloutRow): Promise<void> {
  const changes = await changesOf(database, row);
  await database.deleteFrom('rollout_changes').where('rollout_id', '=', row.id).where('is_abandoned', '=', 0).execute();
  if (changes.some((change) => change.is_abandoned))
    await database.updateTable('rollouts').set({ waits_for: WAITS_FOR_NONE }).where('id', '=', row.id).execute();
  else await database.deleteFrom('rollouts').where('id', '=', row.id).execute();
  for (const change of changes) await signalNodes(database, change);
  await markDirectoryChanged(database);
  await markTermsChanged(database);
}

async function releaseOrHold(database: Database, row: RolloutRow, waitsFor: readonly string[]): Promise<void> {
  if (waitsFor.length === 0) return release(database, row);
  const names = JSON.stringify([...new Set(waitsFor)].sort());
  await database.updateTable('rollouts').set({ waits_for: names }).where('id', '=', row.id).execute();
}

async function markAbandoned(
  database: Database,
  { row, changes }: OpenRollout,
  ids: ReadonlySet<string>,
): Promise<void> {
  for (const change of changes) {
    const isAbandoned = change.is_created && ids.has(change.object_id) ? 1 : 0;
    if (isAbandoned === change.is_abandoned) continue;
    await database
      .updateTable('rollout_changes')
      .set({ is_abandoned: isAbandoned })
      .where('object_id', '=', change.object_id)
      .where('rollout_id', '=', row.id)
      .execute();
  }
}

/** A rollout that waited for a stack now waits for whatever that stack waits for. */
async function passOnWaits(database: Database, waitsByStack: ReadonlyMap<string, readonly string[]>): Promise<void> {
  const waiting = await database.selectFrom('rollouts').selectAll().where('waits_for', '!=', WAITS_FOR_NONE).execute();
  for (const row of waiting.filter((each) => waitsOf(each).some((peer) => waitsByStack.has(peer)))) {
    const inherited = waitsOf(row).flatMap((peer) => waitsByStack.get(peer) ?? [peer]);
    const others = inherited.filter((peer) => peer !== row.stack);
    await releaseOrHold(database, row, others);
  }
}

function recordForcedFinish(call: Viewer, stack: string, changeCount: number): Promise<void> {
  return recordEvent(call, {
    name: 'ForceFinishRollout',
    compartmentId: call.tenancyId,
    resourceId: call.tenancyId,
    resourceName: stack,
    message: `${call.caller.name} let an unfinished deploy of the stack ${stack} take effect.`,
    additionalDetails: { stack, changeCount: String(changeCount) },
  });
}

/** Ends the rollouts of these stacks that the caller may finish, or has them wait for their peers. Call it within a write. */
export async function finishRollouts(call: Viewer, finished: readonly FinishedStack[]): Promise<void> {
  const { database } = call;
  const byStack = new Map(finished.map(({ stack }): [string, OpenRollout[]] => [stack, []]));
  for (const rollout of await findRollouts(call, [...byStack.keys()])) byStack.get(rollout.row.stack)?.push(rollout);

  const spokenFor = new Set<string>();
  for (const each of finished) {
    const changes = byStack.get(each.stack)?.flatMap((rollout) => rollout.changes) ?? [];
    if (each.isForced && changes.length > 0) await recordForcedFinish(call, each.stack, changes.length);
    if (await recordRevision(call, each, changes)) spokenFor.add(each.stack);
  }
  const waitsByStack = new Map<string, string[]>();
  for (const each of finished) {
    const outdated = await outdatedPeers(database, each);
    const waitsFor = outdated.filter((peer) => !spokenFor.has(peer));
    if (spokenFor.has(each.stack)) waitsByStack.set(each.stack, waitsFor);
    for (const rollout of byStack.get(each.stack) ?? []) {
      await markAbandoned(database, rollout, new Set(each.abandoned));
      await releaseOrHold(database, rollout.row, waitsFor);
    }
  }
  await passOnWaits(database, waitsByStack);
}
