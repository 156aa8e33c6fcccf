import { groupBy } from '../collections';

export type Direction = 'wider' | 'narrower';

export interface Pair<Item> {
  readonly before?: Item;
  readonly after?: Item;
}

export type Both<Item> = Required<Pair<Item>>;

/** Looking for what `loose` permits and `tight` does not finds the changes of one direction. */
export interface Way<Item> {
  readonly direction: Direction;
  readonly loose: Item;
  readonly tight: Item;
}

export function bothWays<Item>({ before, after }: { before: Item; after: Item }): Way<Item>[] {
  return [
    { direction: 'wider', loose: after, tight: before },
    { direction: 'narrower', loose: before, tight: after },
  ];
}

export function isWhole<Item>(pair: Pair<Item>): pair is Both<Item> {
  return pair.before !== undefined && pair.after !== undefined;
}

/** Matches items by each key in turn. A key that several items of a side share matches none of them. */
export function pairUp<Item>(
  before: Iterable<Item>,
  after: Iterable<Item>,
  ...keys: ((item: Item) => unknown)[]
): Pair<Item>[] {
  const [earlier, later] = [new Set(before), new Set(after)];
  const pairs: Pair<Item>[] = [];
  for (const keyOf of keys) {
    if (earlier.size === 0 || later.size === 0) break;
    const candidates = groupBy(earlier, keyOf);
    for (const [key, [item, twin]] of groupBy(later, keyOf)) {
      const [match, rival] = candidates.get(key) ?? [];
      if (key === undefined || item === undefined || match === undefined || twin || rival) continue;
      pairs.push({ before: match, after: item });
      earlier.delete(match);
      later.delete(item);
    }
  }
  return [...pairs, ...[...earlier].map((item) => ({ before: item })), ...[...later].map((item) => ({ after: item }))];
}
