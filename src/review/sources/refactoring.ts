import type { Values } from '../../model/fields';
import { groupBy } from '../collections';
import { objectsOf } from './blocks';

/** What a configuration's `moved`, `removed` and `import` blocks say about its addresses. */
export interface Refactoring {
  /** The addresses that an object has had, the latest first. */
  earlierAddresses(address: string): string[];
  /** Terraform forgets these, and leaves their objects as they are. */
  readonly released: readonly string[];
  /** The `import` block for each address that has one. */
  readonly imports: ReadonlyMap<string, Values>;
}

export function refactoringOf(config: Values): Refactoring {
  const moves = groupBy(objectsOf(config.moved), ({ to }) => String(to));
  const isKept = ({ lifecycle }: Values): boolean => String(objectsOf(lifecycle)[0]?.destroy) === 'false';
  return {
    earlierAddresses(address) {
      const chain = new Set([address]);
      for (const each of chain) for (const { from } of moves.get(each) ?? []) chain.add(String(from));
      return [...chain].slice(1);
    },
    released: objectsOf(config.removed)
      .filter(isKept)
      .map(({ from }) => String(from)),
    imports: new Map(objectsOf(config.import).map((block) => [String(block.to), block])),
  };
}
