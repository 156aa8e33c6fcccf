import type { Client } from '../../client/client';
import { removalBlockers } from '../../client/removals';
import { finishRollouts, readRollout } from '../../client/rollouts';
import { UserError } from '../../model/errors';
import { remainingBlockers } from '../../model/removals';
import { FINISH_VARIABLE, type FinishedStack, type ObjectRef } from '../../model/rollouts';
import { readTally, removeTally, type Tally, writeTally } from './tally';
import { readTerraformCommand } from './terraform-command';

const MOST_BLOCKERS_SHOWN = 10;

export interface StackSettings extends Omit<FinishedStack, 'abandoned'> {
  readonly resourceCount?: number;
}

/** Follows one process of the provider through a plan or an apply, and finishes the stack's rollout after a whole one. */
export class Deploy {
  private readonly knownIds = new Set<string>();
  private readonly unchangedIds = new Set<string>();
  private readonly updatedIds = new Set<string>();
  private readonly deletions = new Map<string, ObjectRef>();
  private readonly releasedIds = new Set<string>();
  private createCount = 0;
  private readonly applied = { createCount: 0, updatedIds: new Set<string>(), deletedIds: new Set<string>() };
  private hasFailed = false;
  /** Set at the first write, which shows that this process applies. */
  private applying?: Promise<Tally | undefined>;
  private lost?: Promise<ObjectRef[]>;

  constructor(
    private readonly client: Client,
    private readonly settings: StackSettings,
  ) {}

  noteKnown(id: string): void {
    this.knownIds.add(id);
  }

  noteFailure(): void {
    this.hasFailed = true;
  }

  plannedCreate(): void {
    this.createCount++;
  }

  plannedUpdate(id: string, changes: boolean): void {
    (changes ? this.updatedIds : this.unchangedIds).add(id);
  }

  plannedDelete(object: ObjectRef): void {
    this.deletions.set(object.id, object);
  }

  plannedRelease(id: string): void {
    this.releasedIds.add(id);
  }

  created(id: string): void {
    this.knownIds.add(id);
    this.applied.createCount++;
  }

  updated(id: string): void {
    this.applied.updatedIds.add(id);
  }

  deleted(id: string): void {
    this.applied.deletedIds.add(id);
  }

  /** Every write waits for this, and none is made if a deletion of the plan is known to fail. */
  beforeWrite(): Promise<Tally | undefined> {
    if (!this.applying) return (this.applying = this.checkPlan());
    return this.applying.catch(() => {
      throw new UserError('Nothing has been changed; another error of this run says why.');
    });
  }

  /** What an earlier deploy of the stack made and the state has lost. Without the plan's tally that cannot be told. */
  lostObjects(): Promise<ObjectRef[]> {
    return (this.lost ??= this.beforeWrite().then(async (tally) => {
      const known = new Set(tally?.knownIds);
      const rollout = tally && (await readRollout(this.client, this.settings.stack));
      return rollout?.created.filter(({ id }) => !known.has(id)) ?? [];
    }));
  }

  /** Terraform is done with this process. */
  async close(): Promise<void> {
    const isFinisher = process.env[FINISH_VARIABLE] !== 'caller';
    if (!this.applying) return this.closePlan(isFinisher);
    const tally = await this.applying.catch(() => undefined);
    removeTally();
    if (isFinisher && tally && this.hasApplied(tally)) await this.finish(tally.knownIds);
  }

  private async checkPlan(): Promise<Tally | undefined> {
    const tally = readTally(this.settings.stack, this.settings.revision);
    if (!tally) return undefined;
    const writtenIds = new Set([...tally.updatedIds, ...tally.unplannedIds, ...tally.deletions.map(({ id }) => id)]);
    const removals = await removalBlockers(this.client, tally.deletions);
    const messages = remainingBlockers(removals, writtenIds).map(({ message }) => message);
    if (messages.length === 0) return tally;
    const more = messages.length > MOST_BLOCKERS_SHOWN ? [`And ${messages.length - MOST_BLOCKERS_SHOWN} more.`] : [];
    const lines = [...messages.slice(0, MOST_BLOCKERS_SHOWN), ...more];
    throw new UserError(['Nothing has been changed, because a deletion in this plan would fail.', ...lines].join('\n'));
  }

  /** Terraform starts no provider to apply a plan without changes, so that is finished here. */
  private async closePlan(isFinisher: boolean): Promise<void> {
    const { stack, revision, resourceCount } = this.settings;
    const command = readTerraformCommand();
    const isWhole = command.isWhole && !this.hasFailed;
    const knownIds = [...this.knownIds];
    const deletions = [...this.deletions.values()];
    const plans = [this.unchangedIds, this.updatedIds, this.deletions, this.releasedIds];
    writeTally({
      stack,
      revision,
      isWhole,
      knownIds,
      createCount: this.createCount,
      updatedIds: [...this.updatedIds],
      deletions,
      releasedIds: [...this.releasedIds],
      unplannedIds: knownIds.filter((id) => !plans.some((planned) => planned.has(id))),
    });
    const changeCount = this.createCount + this.updatedIds.size + deletions.length + this.releasedIds.size;
    if (!isFinisher || !isWhole || !command.isApply || changeCount > 0) return;
    // An error elsewhere in the configuration can end a plan early, and only the count shows that none did.
    const isProven = resourceCount !== undefined && this.unchangedIds.size >= resourceCount;
    if (isProven || (resourceCount === undefined && !(await readRollout(this.client, stack))))
      await this.finish(knownIds);
  }

  private hasApplied({ isWhole, createCount, updatedIds, deletions, releasedIds }: Tally): boolean {
    const { applied } = this;
    const planned = new Set(updatedIds);
    return (
      isWhole &&
      !this.hasFailed &&
      applied.createCount === createCount &&
      // An update comes to nothing if a value that was unknown turns out as it was.
      updatedIds.every((id) => applied.updatedIds.has(id) || this.unchangedIds.has(id)) &&
      [...applied.updatedIds].every((id) => planned.has(id)) &&
      [...deletions.map(({ id }) => id), ...releasedIds].every((id) => applied.deletedIds.has(id))
    );
  }

  private async finish(plannedIds: readonly string[]): Promise<void> {
    const { stack, revision, peers } = this.settings;
    const known = new Set([...plannedIds, ...this.knownIds]);
    const created = (await readRollout(this.client, stack))?.created ?? [];
    const abandoned = created.map(({ id }) => id).filter((id) => !known.has(id));
    await finishRollouts(this.client, [{ stack, revision, peers, abandoned }]);
  }
}
