import { ESTATE_KINDS } from '../../model/kinds/estate';
import { groupBy } from '../collections';
import type { Declaration, Description, TerraformAddress } from '../estate/declaration';
import { withIds } from '../estate/ids';
import { pairObjects } from './objects';
import { type Both, isWhole } from './pairs';

/** Two versions, and which of their objects Terraform takes for one. */
export interface Succession extends Both<Description> {
  /** For an object of `before`, the one of `after` that takes over its entry in the state. */
  readonly successors: ReadonlyMap<Declaration, Declaration>;
}

/** A source that does not know its stack may be any. */
function isInStack(declaration: Declaration, stack: string | undefined): boolean {
  return stack === undefined || declaration.stack === undefined || declaration.stack === stack;
}

function managedBy({ declarations }: Description): Declaration[] {
  return declarations.filter(({ isForeign, address }) => !isForeign && address !== undefined);
}

/** For an object of `after`, the one of `before` at its address, or else at one that it has moved from. */
function predecessorsOf(before: Description, after: Description): Map<Declaration, Declaration> {
  const unclaimed = groupBy(managedBy(before), ({ address }) => address);
  const predecessors = new Map<Declaration, Declaration>();
  const claim = (declaration: Declaration, { address, stack }: Partial<TerraformAddress>): void => {
    const candidates = unclaimed.get(address) ?? [];
    const found = candidates.find((each) => each.kind === declaration.kind && isInStack(each, stack));
    if (!found || predecessors.has(declaration)) return;
    predecessors.set(declaration, found);
    candidates.splice(candidates.indexOf(found), 1);
  };
  const later = managedBy(after);
  for (const each of later) claim(each, each);
  for (const each of later) {
    for (const { address, stack = each.stack } of each.movedFrom ?? []) claim(each, { address, stack });
  }
  for (const each of later) for (const from of each.movedFrom ?? []) claim(each, from);
  return predecessors;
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
      return taker?.importedAs ? [[pair.before.declaration, taker]] : [];
    });
}

/**
 * Follows `moved`, `removed` and `import`. An object of `before` gets the address that it goes to, and one that a stack
 * releases and no other imports stays in `after`, as it stays in the backend.
 */
export function followMoves(before: Description, after: Description): Succession {
  const heirs = new Map([...predecessorsOf(before, after)].map(([later, earlier]) => [earlier, later]));
  const releases = groupBy(after.released ?? [], ({ address }) => address);
  const released = new Set(
    managedBy(before).filter(
      (each) => !heirs.has(each) && releases.get(each.address ?? '')?.some(({ stack }) => isInStack(each, stack)),
    ),
  );
  const claimed = new Set(heirs.values());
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
  };
}
