type Tags = Readonly<Record<string, string>>;

/** What a machine must have to be selected. Everything that is given must hold. */
export interface Criteria<Compartment> {
  /** It is in this compartment, or below it. */
  readonly compartment?: Compartment;
  readonly tags?: Tags;
  readonly definedTags?: Tags;
}

export interface Candidate<Compartment> {
  /** Its compartment and all above it. */
  readonly lineage: readonly Compartment[];
  readonly tags?: Tags;
  readonly definedTags?: Tags;
}

/** Case is ignored, as in policies: a machine must not escape its control by being tagged `Prod`. */
function tagTerms(prefix: string, tags: Tags = {}): string[] {
  return Object.entries(tags).map((pair) => JSON.stringify([prefix, ...pair.map(String)]).toLowerCase());
}

/** Finds machines by compartment and tags, in time that grows with what is found. */
export class MachineIndex<Machine, Compartment> {
  private readonly byTerm = new Map<string | Compartment, Set<Machine>>();
  private readonly all = new Set<Machine>();

  add(machine: Machine, { lineage, tags, definedTags }: Candidate<Compartment>): void {
    this.all.add(machine);
    for (const term of [...lineage, ...tagTerms('tag', tags), ...tagTerms('defined', definedTags)])
      this.byTerm.set(term, (this.byTerm.get(term) ?? new Set<Machine>()).add(machine));
  }

  /** In the order in which they were added. */
  select({ compartment, tags, definedTags }: Criteria<Compartment>): Machine[] {
    const terms = [...tagTerms('tag', tags), ...tagTerms('defined', definedTags)];
    const [fewest = this.all, ...others] = [...terms, ...(compartment === undefined ? [] : [compartment])]
      .map((term) => this.byTerm.get(term) ?? new Set<Machine>())
      .sort((one, other) => one.size - other.size);
    return [...fewest].filter((machine) => others.every((set) => set.has(machine)));
  }
}
