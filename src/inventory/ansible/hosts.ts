import { quote, suggestion } from '../../model/text';
import { groupBy } from '../../review/collections';
import { type Choices, type Field, fieldCalled, type Row, type Value, valueOf } from '../mapping';
import { MOST_MACHINES, type Problems, TOO_MANY_MACHINES } from '../problems';
import { expandPattern } from './host-patterns';

export const ALL = 'all';
export const UNGROUPED = 'ungrouped';
const OWN_PREFIX = 'opctl_';
const PRIORITY = 'ansible_group_priority';
const MOST_MENTIONS = 1_000_000;
const MOST_MEMBERSHIPS = 1000;
const MOST_FIELDS = 200;

/** The variables of a host or a group that fill a field. All others are dropped as they are read. */
export type Variables = Map<Field, Value>;

export interface Group {
  readonly name: string;
  readonly line: number;
  readonly parents: Set<Group>;
  readonly variables: Variables;
  priority: number;
}

interface Host {
  readonly line: number;
  readonly groups: Set<Group>;
  /** One set for each mention of the host that has any. Later ones win. */
  readonly variables: Variables[];
}

/** The hosts and groups of an Ansible inventory, whatever its format, with Ansible's rules for inheritance. */
export class Hosts {
  private readonly groups = new Map<string, Group>();
  private readonly hosts = new Map<string, Host>();
  private readonly chosen: Map<string, [Field, string][]>;
  private readonly seenVariables = new Set<string>();
  private readonly seenFields = new Set<Field>();
  private mentions = 0;

  constructor(
    private readonly choices: Choices,
    private readonly problems: Problems,
  ) {
    this.chosen = groupBy(
      [...choices].filter(([, source]) => source !== ''),
      ([, source]) => source,
    );
  }

  group(name: string, line: number): Group {
    const group = this.groups.get(name) ?? { name, line, parents: new Set(), variables: new Map(), priority: 1 };
    this.groups.set(name, group);
    return group;
  }

  addHosts(pattern: string, group: Group, line: number, variables?: Variables): void {
    for (const name of expandPattern(pattern, line, this.problems)) {
      const host = this.hosts.get(name) ?? { line, groups: new Set(), variables: [] };
      this.hosts.set(name, host);
      host.groups.add(group);
      this.addVariables(name, variables);
      this.mentions += 1 + (variables?.size ?? 0);
      if (this.hosts.size > MOST_MACHINES) this.problems.refuse(line, TOO_MANY_MACHINES);
      if (this.mentions > MOST_MENTIONS)
        this.problems.refuse(line, 'with its ranges written out, the inventory has over a million hosts and variables');
    }
  }

  /** A host that no group has is not part of the inventory. */
  addVariables(name: string, variables?: Variables): void {
    if (variables?.size) this.hosts.get(name)?.variables.push(variables);
  }

  /** `text` is absent for a list, a map or an encrypted value. */
  setVariable(variables: Variables, name: string, text: string | undefined, line: number): void {
    this.seenVariables.add(name);
    for (const field of this.fieldsOf(name, line)) {
      if (this.seenFields.add(field).size > MOST_FIELDS) this.problems.refuse(line, 'over 200 different tags are set');
      const isPlain = text !== undefined && !/\{[{%]/.test(text);
      const obstacle = `${quote(name)} is encrypted, a template, a list or a map; only plain text is copied`;
      variables.set(field, isPlain ? valueOf(name, text, line) : { line, obstacle });
    }
  }

  setGroupVariable(group: Group, name: string, text: string | undefined, line: number): void {
    if (name !== PRIORITY) return this.setVariable(group.variables, name, text, line);
    if (/^-?\d+$/.test(text ?? '')) group.priority = Number(text);
    else this.problems.report(line, `${PRIORITY} must be a whole number`);
  }

  /** A row for each host. `taggedGroups` limits the groups that become tags. */
  rows(taggedGroups?: readonly string[]): Row[] {
    this.requireKnown('variable', this.chosen.keys(), this.seenVariables);
    this.requireKnown('group', taggedGroups ?? [], new Set(this.groups.keys()));
    const depths = this.depths();
    const depthOf = (group: Group): number => (group.name === ALL ? 0 : (depths.get(group) ?? 1));
    const tagged = taggedGroups && new Set(taggedGroups);
    return [...this.hosts].map(([name, host]) => {
      const { line } = host;
      // Ansible lets a deeper group win, then the higher priority, then the later name.
      const groups = this.groupsOf(host).sort(
        (first, second) =>
          depthOf(first) - depthOf(second) || first.priority - second.priority || (first.name < second.name ? -1 : 1),
      );
      const values = new Map<Field, Value>();
      for (const { name: group } of groups)
        if (tagged ? tagged.has(group) : group !== ALL && group !== UNGROUPED)
          values.set(`tags.group.${group}`, { line, text: 'true' });
      values.set('name', { line, text: name.normalize('NFC') });
      for (const variables of [...groups.map((group) => group.variables), ...host.variables])
        for (const [field, value] of variables) values.set(field, value);
      return { line, values };
    });
  }

  private fieldsOf(variable: string, line: number): Field[] {
    const chosen = this.chosen.get(variable);
    if (chosen) return chosen.map(([field]) => field);
    if (!variable.toLowerCase().startsWith(OWN_PREFIX)) return [];
    const field = fieldCalled(variable.slice(OWN_PREFIX.length));
    if (field) return this.choices.has(field) ? [] : [field];
    const known = ['name', 'type', 'compartment', 'id', 'description', 'container_databases', 'tag_KEY'];
    this.problems.report(line, `${quote(variable)} is not one of ${known.map((each) => OWN_PREFIX + each).join(', ')}`);
    return [];
  }

  private requireKnown(what: string, wanted: Iterable<string>, known: ReadonlySet<string>): void {
    for (const name of wanted)
      if (!known.has(name)) this.problems.report(1, `there is no ${what} ${quote(name)}${suggestion(name, known)}`);
  }

  private groupsOf(host: Host): Group[] {
    const named = [...host.groups].filter(({ name }) => name !== ALL && name !== UNGROUPED);
    const groups = new Set([this.group(ALL, 1), ...(named.length > 0 ? named : [this.group(UNGROUPED, 1)])]);
    let memberships = named.length;
    for (const { parents } of groups) {
      memberships += parents.size;
      if (memberships > MOST_MEMBERSHIPS) this.problems.refuse(host.line, 'this host is in over 1,000 groups');
      for (const parent of parents) groups.add(parent);
    }
    return [...groups];
  }

  /** The longest way from `all` down to each group. Parents are settled before their children. */
  private depths(): Map<Group, number> {
    const children = new Map<Group, Group[]>([...this.groups.values()].map((group) => [group, []]));
    const waiting = new Map<Group, number>();
    const depths = new Map<Group, number>();
    for (const group of this.groups.values()) {
      for (const parent of group.parents) children.get(parent)?.push(group);
      if (group.parents.size > 0) waiting.set(group, group.parents.size);
      else depths.set(group, group.name === ALL ? 0 : 1);
    }
    for (const settled of depths.keys()) {
      for (const child of children.get(settled) ?? []) {
        waiting.set(child, (waiting.get(child) ?? 0) - 1);
        if (waiting.get(child) !== 0) continue;
        waiting.delete(child);
        depths.set(child, 1 + [...child.parents].reduce((most, parent) => Math.max(most, depths.get(parent) ?? 0), 0));
      }
    }
    const [stuck] = waiting.keys();
    if (stuck)
      this.problems.refuse(stuck.line, `the group ${quote(stuck.name)} is inside itself, or inside one that is`);
    return depths;
  }
}
