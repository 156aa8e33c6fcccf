/** Callers give what is `required` or `optional`, and get what is there `always` or `maybe`. */
export type Mode = 'required' | 'optional' | 'always' | 'maybe';

/** One thing that users can depend on: an export, a prop, a flag, a route, an attribute or a key. */
export interface Fact {
  readonly name: string;
  readonly mode: Mode;
  /** Its alternatives. A fixed value is written as JSON. */
  readonly types: readonly string[];
  readonly parts: readonly Fact[];
}

export function fact(
  name: string,
  parts: readonly Fact[] = [],
  mode: Mode = 'optional',
  types: readonly string[] = [],
): Fact {
  return { name, mode, types, parts };
}

/** One line for each fact, indented below what it is part of, and sorted so that a change makes a small diff. */
export function formatFacts(facts: readonly Fact[], indent = ''): string {
  return facts
    .toSorted((first, second) => Number(first.name > second.name) - Number(first.name < second.name))
    .map(({ name, mode, types, parts }) => {
      const terms =
        types.length > 0 || mode !== 'optional' ? ` :: ${mode} ${types.toSorted().join(' or ')}`.trimEnd() : '';
      return `${indent}${name}${terms}\n${formatFacts(parts, `${indent}  `)}`;
    })
    .join('');
}

export function parseFacts(text: string): Fact[] {
  const top: Fact[] = [];
  const levels = [top];
  for (const line of text.split('\n').filter(Boolean)) {
    const [, indent = '', name = '', mode, types] = /^( *)(.*?)(?: :: (\w+)(?: (.*))?)?$/.exec(line) ?? [];
    const [siblings, parts]: [Fact[] | undefined, Fact[]] = [levels[indent.length / 2], []];
    if (!siblings) throw new Error(`this line of a snapshot is indented wrongly: ${line}`);
    siblings.push(fact(name, parts, mode as Mode | undefined, types?.split(' or ')));
    levels.splice(indent.length / 2 + 1, Infinity, parts);
  }
  return top;
}
