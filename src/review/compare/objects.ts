import { GRANTS_DESCRIPTION } from '../../model/governance';
import { POLICY } from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import { groupBy } from '../collections';
import { type Declaration, isRealOcid } from '../estate/declaration';
import { controlOf, inventoryOf, type Item } from '../estate/inventory';
import { isWhole, type Pair, pairUp } from './pairs';

/** Each stack writes such a policy for a compartment and names it after itself, which a lone manifest cannot know. */
function statementsOf({ declaration, label, meanings }: Item): string | undefined {
  const isGenerated = declaration.kind === POLICY && declaration.values.description === GRANTS_DESCRIPTION;
  return isGenerated ? `${label} ${meanings(['statements']).get('statements')}` : undefined;
}

/** Generated policies that are left over differ in nothing that tells them apart, so they are matched in order. */
function pairInOrder(pairs: readonly Pair<Item>[], keyOf: (item: Item) => string | undefined): Pair<Item>[] {
  const spare = groupBy(
    pairs.flatMap(({ before, after }) => (before ? [] : (after ?? []))),
    keyOf,
  );
  spare.delete(undefined);
  const matched = pairs.map(({ before, after }) => ({
    before,
    after: after ?? (before && spare.get(keyOf(before))?.pop()),
  }));
  const taken = new Set(matched.filter(isWhole).map(({ after }) => after));
  return matched.filter(({ before, after }) => before ?? (after && !taken.has(after)));
}

/** Matches two sources' objects: by OCID, by address if that is asked, by label, and for one that has moved by its name alone. */
export function pairObjects(
  before: readonly Declaration[],
  after: readonly Declaration[],
  kinds: readonly Kind[],
  { byAddress = false, except }: { byAddress?: boolean; except?: ReadonlySet<Declaration> } = {},
): Pair<Item>[] {
  const [earlier, later] = [before, after].map((each) =>
    groupBy(inventoryOf(each, kinds, except), ({ declaration }) => declaration.kind),
  );
  return kinds.flatMap((kind) => {
    const pairs = pairUp(
      earlier?.get(kind) ?? [],
      later?.get(kind) ?? [],
      ({ declaration: { id, values } }) => (isRealOcid(id) ? id : values.existingId),
      ({ declaration: { address, stack } }) => (byAddress && address ? `${stack} ${address}` : undefined),
      ({ declaration }) => controlOf(declaration),
      ({ label }) => label.toLowerCase(),
      // Labels need not be unique.
      ({ label, declaration: { values } }) => `${label} ${String(values.resourceType)}`,
      (item) => JSON.stringify([...item.meanings().values()]),
      ({ declaration: { values } }) =>
        kind.move || kind === POLICY ? (values.name ?? values.displayName ?? values.operatorControlName) : undefined,
    );
    if (kind !== POLICY) return pairs;
    return pairInOrder(pairInOrder(pairs, statementsOf), (item) => statementsOf(item) && item.label);
  });
}
