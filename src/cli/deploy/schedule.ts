import { ListedError } from '../../model/errors';
import { groupBy } from '../../review/collections';
import { isLost } from './lost-objects';
import { onlyDeletes, type StackChange } from './prerequisites';

/** One run of `terraform apply`. */
export interface Step {
  readonly stack: string;
  /** Absent for the stack's last step, which applies all that is left. */
  readonly only?: readonly StackChange[];
}

export interface Work {
  /** The stacks that have something to apply, each after those that it needs. */
  readonly stacks: readonly string[];
  readonly changes: readonly StackChange[];
  readonly prerequisites: ReadonlyMap<StackChange, readonly StackChange[]>;
  needsOf(stack: string): Iterable<string>;
}

/** Terraform orders the changes of one stack by itself, except around objects that its state had lost. */
function isOrderedByTerraform(one: StackChange, other: StackChange): boolean {
  return one.stack === other.stack && isLost(one.address) === isLost(other.address);
}

/** Of a stack's remaining changes, those that can be applied now. Its creations and updates go together. */
function readyAmong(
  own: readonly StackChange[],
  remaining: ReadonlySet<StackChange>,
  { prerequisites }: Work,
  areNeedsMet: boolean,
): StackChange[] {
  const waiting = new Set<StackChange>();
  let doWritesWait = !areNeedsMet;
  for (let count = -1; count < waiting.size;) {
    count = waiting.size;
    for (const change of own) {
      const isAhead = (other: StackChange): boolean =>
        isOrderedByTerraform(change, other) ? waiting.has(other) : remaining.has(other);
      const isWrite = !onlyDeletes(change);
      if (!(isWrite && doWritesWait) && !prerequisites.get(change)?.some(isAhead)) continue;
      waiting.add(change);
      doWritesWait ||= isWrite;
    }
  }
  return own.filter((change) => !waiting.has(change));
}

function deadlock(remaining: ReadonlySet<StackChange>, { prerequisites }: Work): ListedError {
  const waits = [...remaining].flatMap((change) =>
    (prerequisites.get(change) ?? [])
      .filter((other) => remaining.has(other) && other.stack !== change.stack)
      .map((other) => `${change.address} in ${change.stack} waits for ${other.address} in ${other.stack}`),
  );
  const advice =
    'If an entry was only renamed or put in another file, say so with "moved"; otherwise remove what is in the way in a deploy of its own.';
  return new ListedError('the stacks wait for each other, so nothing was changed:', [...waits.slice(0, 10), advice]);
}

/**
 * Orders a deploy across stacks. Most take one step for each. A control that a later stack still uses is deleted in a
 * second step, after that stack has let go of it.
 * @throws UserError if no order works.
 */
export function schedule(work: Work): Step[] {
  const remaining = new Set(work.changes);
  const byStack = groupBy(work.changes, ({ stack }) => stack);
  const leftOf = (stack: string): StackChange[] => byStack.get(stack)?.filter((each) => remaining.has(each)) ?? [];
  const unfinished = new Set(work.stacks);
  const steps: Step[] = [];
  while (unfinished.size > 0) {
    const count = steps.length;
    for (const stack of unfinished) {
      const own = leftOf(stack);
      const areNeedsMet = [...work.needsOf(stack)].every((other) => leftOf(other).every(onlyDeletes));
      const ready = readyAmong(own, remaining, work, areNeedsMet);
      const isLast = ready.length === own.length && areNeedsMet;
      if (!isLast && ready.length === 0) continue;
      steps.push(isLast ? { stack } : { stack, only: ready });
      for (const change of ready) remaining.delete(change);
      if (isLast) unfinished.delete(stack);
    }
    if (steps.length === count) throw deadlock(remaining, work);
  }
  return steps;
}
