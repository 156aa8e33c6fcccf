import { DEEPEST_COMPARTMENT } from '../model/compartment-tree';
import { quote } from '../model/text';
import { groupBy } from '../review/collections';
import { compareText, type Machine, MERGE_KEY } from './machines';
import type { Problems } from './problems';

const LONGEST_KEY = 90;

/** An entry of another manifest in the same folder. `parent` is the key of its compartment. */
export interface Declared {
  readonly key: string;
  readonly name: string;
  readonly parent?: string;
  readonly id?: string;
  readonly file: string;
}

/** What the other manifests of a folder declare. */
export interface Siblings {
  readonly compartments: readonly Declared[];
  readonly resources: readonly Declared[];
}

export interface Compartment {
  readonly name: string;
  parent?: Compartment;
  /** Set from the start for a sibling's compartment, and last of all for a new one. */
  key: string;
}

export interface PlacedMachine extends Machine {
  readonly parent?: Compartment;
  key: string;
}

/** The entries that are to be written, and the machines that need none. */
export interface Placement {
  readonly compartments: readonly Compartment[];
  readonly machines: readonly PlacedMachine[];
  readonly declaredElsewhere: readonly { readonly name: string; readonly file: string }[];
}

/** The compartments of the siblings and of the inventory together. Names ignore case. */
class Compartments {
  readonly added: Compartment[] = [];
  readonly declared: ReadonlyMap<string, Compartment>;
  private readonly declaredByName: ReadonlyMap<string, Compartment[]>;
  /** The siblings' compartments whose parents only the import will declare, by those parents' keys. */
  private readonly orphans: ReadonlyMap<string, Declared[]>;
  private readonly children = new Map<Compartment | undefined, Map<string, Compartment>>();

  constructor(
    declared: readonly Declared[],
    private readonly problems: Problems,
  ) {
    this.declared = new Map(declared.map(({ key, name }) => [key.toLowerCase(), { key, name }]));
    this.declaredByName = groupBy(this.declared.values(), ({ name }) => name.toLowerCase());
    const isOrphan = ({ parent }: Declared): boolean => parent !== undefined && !this.byKey(parent);
    this.orphans = groupBy(declared.filter(isOrphan), ({ parent = '' }) => parent.toLowerCase());
    for (const entry of declared) if (!isOrphan(entry)) this.attach(entry, this.byKey(entry.parent));
  }

  private byKey(key?: string): Compartment | undefined {
    return key === undefined ? undefined : this.declared.get(key.toLowerCase());
  }

  /** Adds what is missing. A path may start at a sibling's compartment, however deep that is. */
  resolve({ path, line }: Machine): Compartment | undefined {
    let parent: Compartment | undefined;
    for (const name of path) {
      const children = this.childrenOf(parent);
      const known = children.get(name.toLowerCase()) ?? (parent ? undefined : this.declaredAs(name, line));
      parent = known ?? { name, parent, key: '' };
      if (known) continue;
      children.set(name.toLowerCase(), parent);
      this.added.push(parent);
      for (const orphan of this.orphans.get(name.toLowerCase()) ?? []) this.attach(orphan, parent);
    }
    let above = parent;
    for (let depth = 0; depth < DEEPEST_COMPARTMENT; depth++) above = above?.parent;
    if (above) this.problems.report(line, `compartment: compartments nest at most ${DEEPEST_COMPARTMENT} deep`);
    return parent;
  }

  private attach({ key, name }: Declared, parent?: Compartment): void {
    const compartment = this.byKey(key) as Compartment;
    compartment.parent = parent;
    this.childrenOf(parent).set(name.toLowerCase(), compartment);
  }

  private declaredAs(name: string, line: number): Compartment | undefined {
    const [namesake, ...others] = this.declaredByName.get(name.toLowerCase()) ?? [];
    if (others.length > 0)
      this.problems.report(line, `compartment: the folder has several named ${quote(name)}; write PARENT/NAME`);
    return namesake ?? this.byKey(name);
  }

  private childrenOf(parent?: Compartment): Map<string, Compartment> {
    const children = this.children.get(parent) ?? new Map<string, Compartment>();
    this.children.set(parent, children);
    return children;
  }
}

/** An entry's key is its name. Namesakes get their compartment's key in front, so parents must come first. */
function assignKeys(entries: readonly (Compartment | PlacedMachine)[], declared: readonly Declared[]): void {
  const taken = new Set([MERGE_KEY, ...declared.map(({ key }) => key.toLowerCase())]);
  const byName = groupBy(entries, ({ name }) => name.toLowerCase());
  for (const [name, namesakes] of byName) {
    const owner = namesakes.length === 1 ? namesakes[0] : namesakes.find(({ parent }) => !parent);
    if (!owner || taken.has(name)) continue;
    owner.key = owner.name;
    taken.add(name);
  }
  const counts = new Map<string, number>();
  for (const entry of entries.filter(({ key }) => !key)) {
    const stem = `${entry.parent?.key ?? 'tenancy'}.${entry.name}`.slice(0, LONGEST_KEY).toWellFormed().trim();
    let count = counts.get(stem) ?? 1;
    for (entry.key = stem; taken.has(entry.key.toLowerCase());) entry.key = `${stem}-${++count}`;
    counts.set(stem, count);
    taken.add(entry.key.toLowerCase());
  }
}

function reportTwins(machines: readonly PlacedMachine[], problems: Problems): void {
  const lines = new Map<string, number>();
  for (const { name, parent, id, line } of machines.toSorted((first, second) => first.line - second.line)) {
    const place = `${parent?.key ?? ''}/${name.toLowerCase()}`;
    if (lines.has(place))
      problems.report(line, `${quote(name)} is also on line ${lines.get(place)}; names ignore case`);
    else if (id && lines.has(id)) problems.report(line, `id: the machine on line ${lines.get(id)} has it too`);
    lines.set(place, line);
    if (id) lines.set(id, line);
  }
}

/** Gives each machine a compartment and a key. The result does not depend on the order of the inventory. */
export function place(machines: readonly Machine[], siblings: Siblings, problems: Problems): Placement {
  const compartments = new Compartments(siblings.compartments, problems);
  const all = machines
    .toSorted(
      (first, second) =>
        compareText(first.path.join('/'), second.path.join('/')) || compareText(first.name, second.name),
    )
    .map((machine): PlacedMachine => ({ ...machine, parent: compartments.resolve(machine), key: '' }));
  assignKeys(compartments.added, siblings.compartments);
  reportTwins(all, problems);

  const byName = groupBy(siblings.resources, ({ name }) => name.toLowerCase());
  const byId = new Map(siblings.resources.map((resource) => [resource.id, resource]));
  const fresh: PlacedMachine[] = [];
  const declaredElsewhere: Placement['declaredElsewhere'][number][] = [];
  for (const machine of all) {
    const { name, id, parent } = machine;
    // A row that names no compartment is taken for the namesake, which a second entry would leave unassigned.
    const isSame = (other: Declared): boolean => !parent || other.parent === parent.key;
    const other = (id ? byId.get(id) : undefined) ?? byName.get(name.toLowerCase())?.find(isSame);
    if (other) declaredElsewhere.push({ name, file: other.file });
    else fresh.push(machine);
  }
  assignKeys(fresh, siblings.resources);
  const referredTo = new Set([...siblings.compartments, ...siblings.resources].map(({ parent }) => parent));
  const needed = new Set([
    ...fresh.map(({ parent }) => parent),
    ...compartments.added.filter(({ key }) => referredTo.has(key)),
  ]);
  for (const compartment of needed) needed.add(compartment?.parent);
  return { compartments: compartments.added.filter((each) => needed.has(each)), machines: fresh, declaredElsewhere };
}
