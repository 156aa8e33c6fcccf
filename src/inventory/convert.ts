import { LARGEST_MANIFEST } from '../manifest/source';
import { findExcess } from '../manifest/syntax';
import { Hosts } from './ansible/hosts';
import { readIni } from './ansible/ini';
import { readYaml } from './ansible/yaml';
import { findHeader, readCsv } from './csv';
import { type Defaults, machineOf } from './machines';
import { manifestText } from './manifest-text';
import type { Choices, Row } from './mapping';
import { place, type Placement, type Siblings } from './placement';
import { Problems } from './problems';

export type InventoryFormat = 'csv' | 'ini' | 'yaml' | 'json';

const EXTENSIONS: ReadonlyMap<string, InventoryFormat> = new Map([
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['ini', 'ini'],
  ['yaml', 'yaml'],
  ['yml', 'yaml'],
  ['json', 'json'],
]);

export interface InventoryOptions extends Defaults {
  /** Default: by the file's extension, or else by its content. */
  readonly format?: InventoryFormat;
  readonly choices?: Choices;
  /** The Ansible groups that become tags. Default: every group but `all` and `ungrouped`. */
  readonly groups?: readonly string[];
  readonly siblings?: Siblings;
}

export interface Conversion extends Placement {
  readonly format: InventoryFormat;
  readonly manifest: string;
  readonly unusedColumns: readonly string[];
}

function formatOf(text: string, file: string, choices: Choices): InventoryFormat {
  const byExtension = EXTENSIONS.get(/\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? '');
  if (byExtension) return byExtension;
  const first = /^[ \t]*([^\s#;].*)/m.exec(text)?.[1] ?? '';
  if (first.startsWith('{')) return 'json';
  if (/^(---|[\w.-]+:(\s*$|\s+[#{&]))/.test(first)) return 'yaml';
  const header = first.startsWith('[') ? undefined : findHeader(text, choices);
  return header && header.cells.length > 1 && !header.cells.some((cell) => cell.includes('=')) ? 'csv' : 'ini';
}

/**
 * Turns the text of an inventory into the text of a manifest. `file` names it in messages.
 * @throws ManifestError with the problems that were found, each with its line.
 */
export function convertInventory(text: string, file: string, options: InventoryOptions = {}): Conversion {
  const { choices = new Map(), siblings = { compartments: [], resources: [] } } = options;
  const problems = new Problems(file);
  if (text.startsWith('$ANSIBLE_VAULT'))
    problems.refuse(1, 'the file is encrypted; import the output of "ansible-inventory --list"');
  const format = options.format ?? formatOf(text, file, choices);
  let rows: readonly Row[];
  let unusedColumns: readonly string[] = [];
  if (format === 'csv') ({ rows, unusedColumns } = readCsv(text, choices, problems));
  else {
    const hosts = new Hosts(choices, problems);
    (format === 'ini' ? readIni : readYaml)(text, hosts, problems);
    problems.throwAny();
    rows = hosts.rows(options.groups);
  }
  const machines = rows.map((row) => machineOf(row, options, problems));
  problems.throwAny();
  if (machines.length === 0) problems.refuse(1, 'the inventory has no machines');
  const placement = place(machines, siblings, problems);
  problems.throwAny();
  const manifest = manifestText(placement);
  if (Buffer.byteLength(manifest) > LARGEST_MANIFEST || findExcess(manifest))
    problems.refuse(1, 'the manifest would be over 20 MB or 4 million words and signs; split the inventory');
  return { ...placement, format, manifest, unusedColumns };
}
