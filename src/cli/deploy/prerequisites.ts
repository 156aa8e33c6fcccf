import type { Client } from '../../client/client';
import { removalBlockers } from '../../client/removals';
import { readRollout } from '../../client/rollouts';
import { ListedError } from '../../model/errors';
import { ASSIGNMENT, CONTROL } from '../../model/kinds';
import { PROVIDER_NAME } from '../../model/release';
import { TERRAFORM_STATE } from '../../model/stacks/state';
import { groupBy, remember } from '../../review/collections';
import { placeText } from '../../review/estate/declaration';
import type { PlannedChange } from '../terraform';
import type { DeployedStates } from './deployed-states';
import { describeObject, type ObjectIds } from './object-ids';
import { isTakenOver } from './stack-state';
import type { EstateStacks } from './stacks';

const MOST_REFUSALS_SHOWN = 10;

export interface StackChange extends PlannedChange {
  readonly stack: string;
}

interface Context {
  readonly client: Client;
  readonly stacks: EstateStacks;
  readonly states: DeployedStates;
  readonly ids: ObjectIds;
}

const deletes = ({ actions }: PlannedChange): boolean => actions.includes('delete');
const isAssignment = ({ type }: PlannedChange): boolean => type === `${PROVIDER_NAME}_${ASSIGNMENT.name}`;

export function onlyDeletes(change: PlannedChange): boolean {
  return deletes(change) && change.actions.length === 1;
}

/** Finds what has to happen before each change of a deploy, and what would fail whatever the order. */
class PrerequisiteFinder {
  readonly prerequisites = new Map<StackChange, StackChange[]>();
  readonly refusals: string[] = [];
  /** The ways out, each said once. */
  readonly advice = new Set<string>();
  private readonly byId: ReadonlyMap<unknown, StackChange>;

  constructor(
    private readonly changes: readonly StackChange[],
    private readonly context: Context,
  ) {
    this.byId = new Map(changes.flatMap((change) => (change.before?.id ? [[change.before.id, change]] : [])));
  }

  /** A deletion needs what is in or on its object to go first. */
  async addBlockers(): Promise<void> {
    const { client, states } = this.context;
    const instances = states.names.flatMap((name) => states.of(name).instances);
    const released = new Set(instances.filter(isTakenOver).map(({ attributes }) => attributes?.id));
    const deletions = this.changes.filter((each) => deletes(each) && each.before?.id && !released.has(each.before.id));
    const objects = deletions.map(({ type, before }) => ({
      kind: type.slice(PROVIDER_NAME.length + 1),
      id: String(before?.id),
    }));
    for (const { id, blockers } of await removalBlockers(client, [
      ...new Map(objects.map((each) => [each.id, each])).values(),
    ])) {
      const deletion = this.byId.get(id);
      for (const blocker of blockers) {
        const change = this.byId.get(blocker.id);
        if (change) this.add(deletion, change);
        else this.refusals.push(`${deletion?.address} cannot be deleted: ${blocker.message}`);
        if (blocker.kind === TERRAFORM_STATE.name)
          this.advice.add(
            `"opctl state delegate STACK --to ${client.profile.tenancy}" takes a state out of a compartment.`,
          );
      }
    }
  }

  /** Terraform deletes an object's dependents with it, even where it is told to delete only that one. */
  addDependents(): void {
    const deletions = new Map(this.changes.filter(deletes).map((each) => [`${each.stack} ${each.address}`, each]));
    for (const deletion of deletions.values()) {
      const instances = this.context.states.of(deletion.stack).get(deletion.address)?.instances ?? [];
      for (const address of instances.flatMap(({ dependencies = [] }) => dependencies))
        this.add(deletions.get(`${deletion.stack} ${address}`), deletion);
    }
  }

  /** A new object needs its name to be free. Controls may share one, and a machine with an id is taken over. */
  async addNamesakes(): Promise<void> {
    const { client, stacks, ids } = this.context;
    const creations = this.changes.filter(({ actions }) => actions.includes('create'));
    for (const [stack, changes] of groupBy(creations, (each) => each.stack)) {
      const byAddress = new Map(changes.map((change) => [change.address, change]));
      const objects = stacks
        .objectsOf(stack)
        .filter(({ kind, address, values }) => byAddress.has(address) && kind !== CONTROL && !values.existingId);
      const found = await ids.findLive(objects);
      const lost = found.flat().length > 0 ? (await readRollout(client, stack))?.created : [];
      const adoptable = new Set(lost?.map(({ id }) => id));
      for (const [index, object] of objects.entries()) {
        for (const ocid of found[index] ?? []) {
          const change = this.byId.get(ocid);
          if (change) this.add(byAddress.get(object.address), change);
          if (change || adoptable.has(ocid)) continue;
          const place = placeText(object.locate([]));
          this.refusals.push(`${place}: ${describeObject(object)} exists already, and is not in the state of ${stack}`);
          this.advice.add(
            'If another stack has it, say so with "moved". If none does, --adopt takes it into this one.',
          );
        }
      }
    }
  }

  /** A new window may overlap one that goes. */
  addWindows(): void {
    const assignments = this.changes.filter(isAssignment);
    const leaving = groupBy(assignments.filter(onlyDeletes), ({ before }) => before?.resource_id);
    for (const change of assignments.filter(({ after }) => after?.is_enforced_always === false)) {
      for (const other of leaving.get(change.after?.resource_id) ?? [])
        if (other.before?.is_enforced_always === false) this.add(change, other);
    }
  }

  private add(change: StackChange | undefined, prerequisite: StackChange): void {
    if (change && change !== prerequisite) remember(this.prerequisites, change, () => []).push(prerequisite);
  }
}

/**
 * For each change, those that must come before it.
 * @throws UserError if a change is known to fail, so that no deploy stops halfway for that.
 */
export async function findPrerequisites(
  changes: readonly StackChange[],
  context: Context,
): Promise<Map<StackChange, StackChange[]>> {
  const finder = new PrerequisiteFinder(changes, context);
  await finder.addBlockers();
  await finder.addNamesakes();
  finder.addDependents();
  finder.addWindows();
  const { refusals, advice, prerequisites } = finder;
  if (refusals.length === 0) return prerequisites;
  const rest = refusals.length - MOST_REFUSALS_SHOWN;
  const lines = [...refusals.slice(0, MOST_REFUSALS_SHOWN), ...(rest > 0 ? [`and ${rest} more`] : [])];
  throw new ListedError('this plan would fail halfway, so nothing was changed:', [...lines, ...advice]);
}
