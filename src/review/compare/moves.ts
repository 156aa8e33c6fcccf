import { RESOURCE } from '../../model/kinds';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import type { Kind } from '../../model/kinds/kind';
import { groupBy } from '../collections';
import type { Declaration, Description, TerraformAddress } from '../estate/declaration';
import { withIds } from '../estate/ids';
import { pairObjects } from './objects';
import { type Both, isWhole } from './pairs';

/** Two versions, and which of their objects Terraform takes for one. */
export interface Succession extends Both<Description> {
  /** For an object of `before`, the one of `after` that takes over its entry in the state. */
  readonly successors: ReadonlyMap<Declaration, Declaration>;
  /** The objects of `before` that a stack lets go of and no other imports. */
  readonly orphans: readonly Declaration[];
}

/** A source that does not know its stack may be any. */
function isInStack(declaration: Declaration, stack: string | undefined): boolean {
  return stack === undefined || declaration.stack === undefined || declaration.stack === stack;
}

function managedBy({ declarations }: Description): Declaration[] {
  return declarations.filter(({ isForeign, address }) => !isForeign && address !== undefined);
}

/** For an object of `before`, the one of `after` at its address, or else one that has moved from there. */
function heirsOf(before: Description, after: Description): Map<Declaration, Declaration> {
  const byAddress = groupBy(managedBy(before), ({ address }) => address);
  const heirs = new Map<Declaration, Declaration>();
  const claim = (heir: Declaration, { address, stack }: Partial<TerraformAddress>): boolean => {
    const found = byAddress.get(address)?.find((each) => isInStack(each, stack) && !heirs.has(each));
    if (found) heirs.set(found, heir);
    return found !== undefined;
  };
  const newcomers = managedBy(after).filter((each) => !claim(each, each));
  // A move that names no stack is one within its own stack, if that has the address.
  const strangers = newcomers.filter(
    (each) => !each.movedFrom?.some(({ address, stack = each.stack }) => claim(each, { address, stack })),
  );
  for (const each of strangers) each.movedFrom?.some((from) => claim(each, from));
  return heirs;
}

/** For an object of `before`, the one of `after` whose import finds it. */
function importsOf(before: Description, after: Description): [Declaration, Declaration][] {
  const sought = new Map(
    after.declarations.map((each) => [{ ...each, values: { ...each.values, ...each.importedAs } }, each]),
  );
  return pairObjects(before.declarations, [...sought.keys()], ESTATE_KINDS)
    .filter(isWhole)
    .flatMap((pair): [Declaration, Declaration][] => {
      const taker = sought.get(pair.after.declaration);
      // Pairing follows a machine into another compartment, and an import does not.
      const isElsewhere =
        taker?.kind === RESOURCE && pair.before.label.toLowerCase() !== pair.after.label.toLowerCase();
      return taker?.importedAs && !isElsewhere ? [[pair.before.declaration, taker]] : [];
    });
}

/**
 * Follows `moved`, `removed` and `import`. An object of `before` gets the address that it goes to, and one that a stack
 * releases and no other imports stays in `after`, as it stays in the backend.
 */
export function followMoves(before: Description, after: Description): Succession {
  const heirs = heirsOf(before, after);
  const releases = groupBy(after.released ?? [], ({ address }) => address);
  const released = new Set(
    managedBy(before).filter(
      (each) => !heirs.has(each) && releases.get(each.address ?? '')?.some(({ stack }) => isInStack(each, stack)),
    ),
  );
  const claimed = new Set(released.size > 0 ? heirs.values() : []);
  for (const [given, taker] of released.size > 0 ? importsOf(before, after) : []) {
    if (!claimed.has(taker) && released.delete(given)) heirs.set(given, taker);
  }
  const orphans = [...released];
  const ids = new Map(orphans.length > 0 ? [...heirs].map(([earlier, later]) => [earlier.id, later.id]) : []);
  const kept = withIds(orphans, ids);
  for (const [index, orphan] of orphans.entries()) heirs.set(orphan, kept[index] ?? orphan);

  const successors = new Map<Declaration, Declaration>();
  const declarations = before.declarations.map((each) => {
    const heir = heirs.get(each);
    if (!heir) return each;
    const isInPlace = heir.address === each.address && heir.stack === each.stack;
    const moved = isInPlace ? each : { ...each, address: heir.address, stack: heir.stack };
    successors.set(moved, heir);
    return moved;
  });
  return {
    before: { ...before, declarations },
    after: { ...after, declarations: [...after.declarations, ...kept] },
    successors,
    orphans,
  };
}

/**
 * The objects of both sides that Terraform keeps, with some of their fields written just as before. Most are, and
 * setting them aside is much quicker than working out what their fields mean.
 */
export function untouchedIn(
  { successors }: Succession,
  fieldsOf: ReadonlyMap<Kind, readonly string[]>,
): Set<Declaration> {
  const targets = new Set([...fieldsOf].flatMap(([kind, names]) => names.map((name) => kind.fields[name]?.refersTo)));
  const ids = new Map<unknown, string>();
  for (const [before, after] of successors) if (targets.has(before.kind.name)) ids.set(before.id, after.id);
  const untouched = new Set<Declaration>();
  for (const [before, after] of successors) {
    const isAsBefore = (name: string): boolean => {
      const value = before.values[name];
      return ((before.kind.fields[name]?.refersTo && ids.get(value)) ?? value) === after.values[name];
    };
    if (!after.isReplaced && fieldsOf.get(before.kind)?.every(isAsBefore)) untouched.add(before).add(after);
  }
  return untouched;
}
