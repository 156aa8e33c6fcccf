import type { Path } from '../model/errors';
import { stackNameProblem } from '../model/stack-name';
import { quote } from '../model/text';
import type { Findings } from './findings';
import { SECTION_KINDS, SECTION_NAMES, type SectionName, singularOf } from './sections';
import type { MoveEntry, Sifted } from './types';

export type Movable = SectionName | 'stacks';

const MOVABLE: readonly string[] = [...SECTION_NAMES, 'stacks'];
/** Every earlier name makes a Terraform block for each object, so the list of them is kept short. */
const LONGEST_HISTORY = 20;

const STACKS = 'stacks.';

/** Where an entry was before. */
export interface History {
  /** Its earlier keys, the latest first. Empty if it only changed stacks. */
  readonly keys: readonly string[];
  /** The stacks that the moves name as its source. */
  readonly stacks: readonly string[];
}

function parse(text: string): { section: Movable; key: string } | undefined {
  const [, section = '', key] = /^(\w+)\.(.+)$/s.exec(text) ?? [];
  return key !== undefined && MOVABLE.includes(section) ? { section: section as Movable, key } : undefined;
}

/** The `moved` entries of an estate, by where they lead. */
export class Moves {
  private readonly renames = new Map<string, string>();
  private readonly sources = new Map<string, string[]>();

  constructor(moves: readonly MoveEntry[] = []) {
    for (const { from, to, stack } of moves) {
      const isOfStacks = to.startsWith(STACKS);
      const source = isOfStacks ? from.slice(STACKS.length) : stack;
      if (from !== to && !isOfStacks) this.renames.set(to, from);
      this.sources.set(to, [...(this.sources.get(to) ?? []), ...(source === undefined ? [] : [source])]);
    }
  }

  /** The stacks from which one takes whatever it declares. A stack can be split, and several can be joined. */
  formerStacksOf(stack: string): readonly string[] {
    return this.sources.get(STACKS + stack) ?? [];
  }

  /** Nothing for what has not moved. */
  historyOf(section: SectionName, key: string): History | undefined {
    if (this.sources.size === 0 || !this.sources.has(`${section}.${key}`)) return undefined;
    const names: string[] = [];
    for (let name: string | undefined = `${section}.${key}`; name && names.length <= LONGEST_HISTORY;) {
      names.push(name);
      name = this.renames.get(name);
    }
    return {
      keys: names.slice(1).map((name) => name.slice(section.length + 1)),
      stacks: names.flatMap((name) => this.sources.get(name) ?? []),
    };
  }
}

export interface WrittenMove {
  readonly move: Sifted<MoveEntry>;
  readonly path: Path;
  readonly findings: Findings;
}

function hasFixedName(section: SectionName): boolean {
  return SECTION_KINDS[section].fields.name?.immutable === true;
}

/** `keysIn` gives the present keys of a section, or the names of the stacks. */
export function checkMoves(moves: readonly WrittenMove[], keysIn: (section: Movable) => ReadonlySet<string>): void {
  const successors = new Map<string, string>();
  const targets = new Set<string>();
  const wellFormed = moves.flatMap(({ move: { from, to, stack }, path, findings }) => {
    if (from === undefined || to === undefined) return [];
    const source = parse(from);
    const target = parse(to);
    const refuse = (key: string, message: string): [] => {
      findings.atValue([...path, key], message);
      return [];
    };
    const form = 'must be a section and an entry, as in resources.db-1';
    if (!source) return refuse('from', form);
    if (!target) return refuse('to', form);
    const { section } = target;
    const singular = section === 'stacks' ? 'stack' : singularOf(section);
    if (source.section !== section) return refuse('to', `must be in ${source.section} too`);
    const badName = stackNameProblem(section === 'stacks' ? source.key : (stack ?? 'none'));
    if (badName) return refuse(section === 'stacks' ? 'from' : 'stack', badName);
    if (from !== to && section !== 'stacks') {
      if (hasFixedName(section))
        return refuse(
          'to',
          `the name of a ${singular} cannot change; to hand it to another stack, repeat ${quote(from)}`,
        );
      if (keysIn(section).has(source.key))
        return refuse(
          'from',
          `there still is a ${singular} ${quote(source.key)}; a name that has moved cannot be used again until this entry is removed`,
        );
      if (successors.has(from)) return refuse('from', `has moved to ${quote(String(successors.get(from)))} already`);
      if (targets.has(to)) return refuse('to', 'another entry has moved there already');
      successors.set(from, to);
      targets.add(to);
    }
    return [{ to, section, singular, findings, refuse }];
  });
  for (const { to, section, singular, findings, refuse } of wellFormed) {
    let last = to;
    for (let step = 1; step < LONGEST_HISTORY; step++) last = successors.get(last) ?? last;
    const key = last.slice(section.length + 1);
    if (successors.has(last)) refuse('to', `these moves go in a circle, or on for more than ${LONGEST_HISTORY} steps`);
    else if (!keysIn(section).has(key))
      refuse('to', `there is no ${singular} ${quote(key)}${findings.suggest(key, () => keysIn(section))}`);
  }
}
