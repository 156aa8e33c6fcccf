import type { Kind } from '../../model/kinds/kind';
import { groupBy } from '../collections';
import { type Declaration, isRealOcid } from '../estate/declaration';
import { controlOf, inventoryOf, type Item } from '../estate/inventory';
import { type Pair, pairUp } from './pairs';

/** Matches two sources' objects: by OCID, by label, and for one that has moved by its name alone. */
export function pairObjects(
  before: readonly Declaration[],
  after: readonly Declaration[],
  kinds: readonly Kind[],
): Pair<Item>[] {
  const [earlier, later] = [before, after].map((each) =>
    groupBy(inventoryOf(each, kinds), ({ declaration }) => declaration.kind),
  );
  return kinds.flatMap((kind) =>
    pairUp(
      earlier?.get(kind) ?? [],
      later?.get(kind) ?? [],
      ({ declaration: { id, values } }) => (isRealOcid(id) ? id : values.existingId),
      ({ declaration }) => controlOf(declaration),
      ({ label }) => label.toLowerCase(),
      // Labels need not be unique.
      ({ label, declaration: { values } }) => `${label} ${String(values.resourceType)}`,
      (item) => JSON.stringify([...item.meanings().values()]),
      ({ declaration: { values } }) =>
        kind.move ? (values.name ?? values.displayName ?? values.operatorControlName) : undefined,
    ),
  );
}
