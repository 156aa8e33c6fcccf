import type { Compartment, Estate } from '../estate/estate';

/** Where the stricter checks apply. */
export interface Regulated {
  /** As they are written. */
  readonly names: readonly string[];
  readonly compartments: ReadonlySet<Compartment>;
  /** The names that no compartment of the estate has. */
  readonly unknown: readonly string[];
}

export function regulatedIn({ description: { regulated: names = [] }, compartments }: Estate): Regulated {
  const all = [...compartments.values()];
  const find = (name: string): Compartment[] => {
    const byPath = all.filter(({ id, path }) => id === name || path.toLowerCase() === name.toLowerCase());
    return byPath.length > 0 ? byPath : all.filter((each) => each.name.toLowerCase() === name.toLowerCase());
  };
  const found = new Map(names.map((name) => [name, find(name)]));
  return {
    names,
    compartments: new Set([...found.values()].flat()),
    unknown: [...found].flatMap(([name, some]) => (some.length > 0 ? [] : name)),
  };
}
