import { isMap, isScalar, isSeq, type Node } from 'yaml';
import { ManifestError } from '../../manifest/problems';
import { offsetOf, Source } from '../../manifest/source';
import { quote } from '../../model/text';
import type { Problems } from '../problems';
import type { Group, Hosts, Variables } from './hosts';

const NULL = /^(~|null|Null|NULL|)$/;
/** How `ansible-inventory` wraps text that is not to be taken for a template. */
const UNSAFE = '__ansible_unsafe';

interface Entry {
  readonly key: string;
  readonly line: number;
  readonly value?: Node;
}

/** The parser quotes text that it cannot place, which could be a password. */
function parse(text: string, file: string): Source {
  try {
    return new Source(file, text);
  } catch (error) {
    if (!(error instanceof ManifestError)) throw error;
    const reworded = (message: string): string =>
      message
        .replace(/"(?!---").*"|(?<=: |escape sequence |handle ).*/s, '…')
        .replace('a manifest', 'an inventory')
        .replace('the manifest', 'the inventory');
    throw new ManifestError(error.problems.map((problem) => ({ ...problem, message: reworded(problem.message) })));
  }
}

function isNull(node?: Node): boolean {
  return !node || (isScalar(node) && node.type === 'PLAIN' && NULL.test(String(node.value)));
}

/** Reads Ansible's YAML format, and the JSON of `ansible-inventory --list`, which has lists where that has maps. */
class YamlReader {
  constructor(
    private readonly source: Source,
    private readonly hosts: Hosts,
    private readonly problems: Problems,
  ) {}

  read(): void {
    const entries = this.entriesOf(
      this.source.root ?? undefined,
      'an inventory must map the names of groups to groups',
    );
    for (const entry of entries) {
      if (entry.key === 'plugin' && isScalar(entry.value))
        this.problems.refuse(entry.line, 'this configures a plugin; import the output of "ansible-inventory --list"');
      if (entry.key !== '_meta') this.readGroup(entry);
    }
    const meta = this.entriesOf(entries.find(({ key }) => key === '_meta')?.value, '_meta must be a map');
    for (const host of this.entriesOf(meta.find(({ key }) => key === 'hostvars')?.value, 'hostvars must be a map'))
      this.hosts.addVariables(host.key, this.variablesOf(host));
  }

  private readGroup({ key: name, line, value }: Entry): Group {
    const { hosts } = this;
    const group = hosts.group(name, line);
    const parts = isSeq(value)
      ? [{ key: 'hosts', line, value }]
      : this.entriesOf(value, `the group ${quote(name)} must be a map with hosts, children or vars`);
    for (const part of parts) {
      if (part.key === 'hosts') {
        for (const host of this.membersOf(part)) hosts.addHosts(host.key, group, host.line, this.variablesOf(host));
      } else if (part.key === 'children') {
        for (const child of this.membersOf(part)) this.readGroup(child).parents.add(group);
      } else if (part.key === 'vars') {
        for (const variable of this.entriesOf(part.value, 'vars must be a map'))
          hosts.setGroupVariable(group, variable.key, this.textOf(variable.value), variable.line);
      } else {
        this.problems.report(part.line, `a group has hosts, children and vars, and no ${quote(part.key)}`);
      }
    }
    return group;
  }

  /** A map, a list of names, or one name. */
  private membersOf({ key, value }: Entry): Entry[] {
    if (isNull(value) || isMap(value)) return this.entriesOf(value, '');
    return (isSeq(value) ? value.items : [value]).flatMap((item) => {
      const name = this.textOf(this.source.resolve(item));
      if (name) return { key: name, line: this.lineOf(item) };
      this.problems.report(this.lineOf(item), `${key} must be a map, or a list of names`);
      return [];
    });
  }

  private variablesOf({ value }: Entry): Variables {
    const variables: Variables = new Map();
    for (const variable of this.entriesOf(value, 'a host must be followed by a map of variables, or by nothing'))
      this.hosts.setVariable(variables, variable.key, this.textOf(variable.value), variable.line);
    return variables;
  }

  private textOf(node?: Node): string | undefined {
    if (isNull(node)) return '';
    if (isScalar(node)) return node.tag?.startsWith('!vault') ? undefined : String(node.value);
    const wrapped = isMap(node) ? node.get(UNSAFE) : undefined;
    return typeof wrapped === 'string' ? wrapped : undefined;
  }

  /** The entries of a map, with those that `<<` merges in. */
  private entriesOf(node: Node | undefined, expectation: string): Entry[] {
    if (!isMap(node)) {
      if (!isNull(node)) this.problems.report(this.lineOf(node), expectation);
      return [];
    }
    const entries = new Map<string, Entry>();
    const merged: Entry[][] = [];
    for (const pair of node.items) {
      const key = this.textOf(this.source.resolve(pair.key));
      const line = this.lineOf(pair.key);
      const value = this.source.resolve(pair.value);
      if (key === '<<') {
        for (const each of isSeq(value) ? value.items : [value])
          merged.push(this.entriesOf(this.source.resolve(each), '<< takes maps'));
      } else if (!key) this.problems.report(line, 'a key must be text');
      // Ansible would drop the first with a warning, and with it perhaps a whole list of hosts.
      else if (entries.has(key)) this.problems.report(line, `this key is also on line ${entries.get(key)?.line}`);
      else entries.set(key, { key, line, value });
    }
    for (const entry of merged.flat()) if (!entries.has(entry.key)) entries.set(entry.key, entry);
    return [...entries.values()];
  }

  private lineOf(node: unknown): number {
    return this.source.positionOf(offsetOf(node)).line;
  }
}

export function readYaml(text: string, hosts: Hosts, problems: Problems): void {
  new YamlReader(parse(text, problems.file), hosts, problems).read();
}
