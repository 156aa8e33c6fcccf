import { selectFields } from '../../model/fields';
import { NODE, RESOURCE } from '../../model/kinds';
import { attributeOf, type Kind } from '../../model/kinds/kind';
import { quote } from '../../model/text';
import { groupBy } from '../collections';
import type { Declaration, Description } from '../estate/declaration';
import { withBareIds } from '../estate/ids';
import { differingFields, inventoryOf, type Item } from '../estate/inventory';
import { inNaturalOrder, listOf, rangesOf } from '../words';
import type { Changes, Difference } from './changes';
import { followMoves, type Succession, untouchedIn } from './moves';
import { type Both, isWhole, pairUp } from './pairs';

/** A machine or node that Terraform deletes and makes anew. */
interface Replacement extends Both<Declaration> {
  readonly why: string;
  readonly advice: string;
  readonly uncertainty?: string;
  /** The old one is not deleted, and stays in the backend outside every stack. */
  readonly isLeftBehind?: boolean;
}

const FIXED_FIELDS = new Map<Kind, string[]>(
  [RESOURCE, NODE].map((kind: Kind) => [
    kind,
    Object.keys(selectFields(kind.fields, ({ immutable }) => immutable === true)),
  ]),
);

const nameOf = ({ values, id }: Declaration): string => String(values.name ?? id);

function addressText({ address, stack }: Declaration, other: Declaration): string {
  const isOtherStack = stack !== undefined && other.stack !== undefined && stack !== other.stack;
  return `${address}${isOtherStack ? ` in the stack ${quote(stack)}` : ''}`;
}

/** A state does not hold an entry's key. An address spells it, unless it had to be hashed. */
function entryAt(declaration: Declaration): string {
  const name = declaration.address?.split('.')[1] ?? '';
  return declaration.kind === NODE
    ? `nodes.${nameOf(declaration)}`
    : `resources.${/_[\da-f]{10}$/.test(name) ? 'OLD-KEY' : name}`;
}

function unmoved({ before, after }: Both<Declaration>, uncertainty?: string): Replacement {
  const from = addressText(before, after);
  const to = addressText(after, before);
  const isRenamedNode = before.kind === NODE && nameOf(before) !== nameOf(after);
  const how = after.entry
    ? `add to its file: "moved": [{ from: ${before.entry ?? entryAt(before)}, to: ${isRenamedNode ? entryAt(before) : after.entry} }]`
    : `say that it has "moved" from ${from} to ${to}`;
  return {
    before,
    after,
    uncertainty,
    why: from === before.address ? 'its entry has another address' : 'it goes to another stack',
    advice: `To keep it, ${isRenamedNode ? 'keep its name, and ' : ''}${how}.`,
  };
}

class ReplacementFinder {
  private readonly earlier: Item[];
  private readonly later: Map<Declaration, Item>;
  /** The id in `after` of each machine in `before` whose entry is kept. */
  private readonly machineIds = new Map<unknown, string>();

  constructor(private readonly succession: Succession) {
    for (const [before, after] of succession.successors)
      if (before.kind === RESOURCE) this.machineIds.set(before.id, after.id);
    const untouched = untouchedIn(succession, FIXED_FIELDS);
    const itemsOf = ({ declarations }: Description): Item[] =>
      inventoryOf(declarations, [RESOURCE, NODE], untouched).filter(
        ({ declaration }) => declaration.address !== undefined,
      );
    this.earlier = itemsOf(succession.before);
    this.later = new Map(itemsOf(succession.after).map((item) => [item.declaration, item]));
  }

  /** The nodes of a machine that is replaced go with it, and are not listed again. */
  run(): Replacement[] {
    const machines = [...this.among(RESOURCE), ...this.missedImports()];
    const replaced = new Set<unknown>(machines.map(({ before }) => before.id));
    return [...machines, ...this.among(NODE).filter(({ before }) => !replaced.has(before.values.resourceId))];
  }

  /** An import looks for its machine by name and compartment, and one that finds none makes a second machine. */
  private missedImports(): Replacement[] {
    const { orphans, successors, after } = this.succession;
    if (orphans.length === 0) return [];
    const heirs = new Set(successors.values());
    const takers = groupBy(
      after.declarations.filter((each) => each.kind === RESOURCE && each.importedAs && !heirs.has(each)).reverse(),
      ({ values }) => values.resourceType,
    );
    return orphans.flatMap((before): Replacement[] => {
      const taker = before.kind === RESOURCE ? takers.get(before.values.resourceType)?.pop() : undefined;
      const why = 'the stack that takes it looks for another name or compartment';
      const advice = 'To keep it, hand it over as it is, and change those in another deploy.';
      return taker ? [{ before, after: taker, why, advice, isLeftBehind: true }] : [];
    });
  }

  private among(kind: Declaration['kind']): Replacement[] {
    const found: Replacement[] = [];
    const removed: Item[] = [];
    const added = new Set([...this.later.values()].filter(({ declaration }) => declaration.kind === kind));
    for (const before of this.earlier.filter(({ declaration }) => declaration.kind === kind)) {
      const successor = this.succession.successors.get(before.declaration);
      const after = successor && this.later.get(successor);
      if (!after) removed.push(before);
      else {
        added.delete(after);
        found.push(...this.inPlace({ before, after }));
      }
    }
    const pairs = pairUp(
      removed,
      added,
      ({ declaration }) => declaration.values.existingId,
      ({ label }) => label.toLowerCase(),
      ({ declaration }) => nameOf(declaration).toLowerCase(),
    );
    for (const { before, after } of pairs.filter(isWhole))
      found.push(unmoved({ before: before.declaration, after: after.declaration }));

    // Where one goes and another of its sort comes, nothing tells a new name from a new machine.
    const sortOf = ({ declaration: { values } }: Item): unknown => values.resourceType ?? values.layer;
    const newcomers = groupBy(pairs.flatMap(({ before, after }) => (before ? [] : (after ?? []))).reverse(), sortOf);
    for (const { before, after } of pairs) {
      const candidates = before && !after ? newcomers.get(sortOf(before)) : undefined;
      const newcomer = candidates && (candidates.length > 1 ? candidates.pop() : candidates[0]);
      if (!before || !newcomer) continue;
      const uncertainty = 'one entry goes and another comes, which may be one machine under a new name';
      found.push(unmoved({ before: before.declaration, after: newcomer.declaration }, uncertainty));
    }
    return found;
  }

  private inPlace({ before, after }: Both<Item>): Replacement[] {
    const pair = { before: before.declaration, after: after.declaration };
    const { fields } = pair.after.kind;
    const suspects = FIXED_FIELDS.get(pair.after.kind) ?? [];
    const hasChanged = (name: string): boolean => {
      const machine = fields[name]?.refersTo && this.machineIds.get(pair.before.values[name]);
      return machine ? machine !== pair.after.values[name] : differingFields(before, after).includes(name);
    };
    const changed = suspects.filter(hasChanged).map((name) => attributeOf(name, fields[name]));
    if (changed.length > 0) {
      const advice = `To keep it, leave ${listOf(changed)} as before; "moved" helps only where an entry is renamed.`;
      return [{ ...pair, why: `${listOf(changed)} cannot change`, advice }];
    }
    const advice = 'To keep it, plan without -replace, or untaint it; "moved" helps only where an entry is renamed.';
    return pair.after.isReplaced ? [{ ...pair, why: 'the plan says so', advice }] : [];
  }
}

function describe(succession: Succession): { replacement: Replacement; what: string; loss: string }[] {
  const nodes = groupBy(
    succession.before.declarations.filter(({ kind }) => kind === NODE),
    ({ values }) => values.resourceId,
  );
  return new ReplacementFinder(succession).run().map((replacement) => {
    const { before, why, uncertainty } = replacement;
    if (replacement.isLeftBehind) {
      const what = `the machine is left in no stack and made anew, since ${why}`;
      const loss = `Terraform forgets the machine ${nameOf(before)} and makes ${nameOf(replacement.after)} anew. Its agents stay with the old one, which no later deploy governs.`;
      return { replacement, what, loss };
    }
    const names = inNaturalOrder((nodes.get(before.id) ?? []).map(nameOf));
    const own = names.length > 0 ? `its ${names.length > 1 ? 'nodes' : 'node'} ${rangesOf(names)} and ` : '';
    const noun = before.kind === NODE ? 'node' : 'machine';
    const loss =
      before.kind === NODE
        ? 'That cuts off its agent, which has to enrol again, and ends the visits on it.'
        : `That cuts off ${own}any node enrolled by hand, and ends its visits.`;
    const what = `the ${noun} ${uncertainty ? 'may be' : 'is'} replaced, since ${why}, which cuts off its ${noun === 'node' ? 'agent' : 'nodes'} and visits unless it is "moved"`;
    return {
      replacement,
      what,
      loss: `Terraform deletes the ${noun} ${nameOf(before)} and makes ${nameOf(replacement.after)} anew. ${loss}`,
    };
  });
}

/** A replacement can cut a recording short, so it is never the same. */
export function compareReplacements(succession: Succession, changes: Changes): void {
  for (const { replacement, what, loss } of describe(succession)) {
    const { before, after, advice, uncertainty } = replacement;
    const difference: Difference = { direction: 'wider', kind: 'replacement', risk: 'high', what, uncertainty };
    changes.add(
      difference,
      nameOf(before),
      () => `${loss} ${advice}`,
      () => [after.locate([]), before.locate([])],
    );
  }
}

/** For each machine or node that a change replaces, a paragraph on what that cuts off and how to keep it. */
export function replacementsIn(before: Description, after: Description): string[] {
  const succession = followMoves(withBareIds(before, after), withBareIds(after, before));
  return describe(succession).map(({ replacement, loss }) => `${loss} ${replacement.advice}`);
}
