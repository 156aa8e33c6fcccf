import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { convertInventory, type InventoryFormat } from '../../inventory/convert';
import { readChoices } from '../../inventory/mapping';
import { LARGEST_INVENTORY } from '../../inventory/problems';
import { readSiblings } from '../../inventory/siblings';
import type { ManifestFile } from '../../manifest/estate';
import { readLimited } from '../../manifest/files';
import { LARGEST_MANIFEST } from '../../manifest/source';
import { UserError } from '../../model/errors';
import { countOf, printable, quote } from '../../model/text';
import { namesOf } from '../arguments';
import { type CommonOptions, print } from '../output';
import { DISK } from '../review/files';
import { manifestsIn, OF_OTHER_TOOLS } from '../review/manifest-files';

const STANDARD_OUTPUT = '-';
const MANIFEST_NAME = /\.(ya?ml|json)$/i;
const MANIFEST_TEXT = /(^|[{,])\s*["']?version["']?\s*:\s*["']?1["']?\s*([,}#]|$)/m;

export interface InventoryFlags extends CommonOptions {
  readonly inventory: string;
  readonly inventoryFormat?: InventoryFormat;
  readonly map?: readonly string[];
  readonly tag?: readonly string[];
  readonly groups?: string;
  readonly type?: string;
  readonly compartment?: string;
  /** False for `--no-folder`. */
  readonly folder?: string | false;
  readonly force?: boolean;
}

function isSameFile(first: string, second: string): boolean {
  return existsSync(first) && existsSync(second) && realpathSync(first) === realpathSync(second);
}

function isManifest(file: string): boolean {
  try {
    return MANIFEST_TEXT.test(readLimited(file, LARGEST_MANIFEST, '20 MB'));
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** The manifests below a folder, without the two files that the command names. */
function siblingsIn(folder: string, own: readonly string[]): ManifestFile[] {
  if (!existsSync(folder)) throw new UserError(`--folder: there is no folder ${folder}`);
  return manifestsIn(DISK, folder).filter(({ file }) => !own.some((other) => isSameFile(file, other)));
}

/** Unless told, the output's own folder counts as a folder of manifests if it has some, and no other YAML or JSON. */
function folderOf({ folder, inventory }: InventoryFlags, file: string): string | undefined {
  if (folder !== undefined) return folder || undefined;
  const own = dirname(file);
  if (file === STANDARD_OUTPUT || !existsSync(own)) return undefined;
  const others = readdirSync(own)
    .filter((name) => MANIFEST_NAME.test(name) && !OF_OTHER_TOOLS.test(name))
    .map((name) => join(own, name))
    .filter((path) => !isSameFile(path, file) && !isSameFile(path, inventory));
  return others.length > 0 && others.every(isManifest) ? own : undefined;
}

function checkOutput({ inventory, force }: InventoryFlags, file: string): void {
  if (isSameFile(file, inventory)) throw new UserError(`${file} is the inventory; name another manifest`);
  if (!force && existsSync(file))
    throw new UserError(`${file} exists already, so nothing was written; name another manifest, or add --force`);
}

/** A manifest that is replaced is there whole, or as it was. */
function writeManifest(file: string, text: string, mayReplace = false): void {
  mkdirSync(dirname(file), { recursive: true });
  const draft = mayReplace ? `${file}.${process.pid}.new` : file;
  writeFileSync(draft, text, { flag: 'wx' });
  if (mayReplace) renameSync(draft, file);
}

/** Ansible reads these folders beside an inventory, and they could set the variables that fill a field. */
function unreadFolders(inventory: string): string[] {
  return ['group_vars', 'host_vars'].map((name) => join(dirname(inventory), name)).filter((path) => existsSync(path));
}

export function importInventory(options: InventoryFlags, file = 'resources.yaml'): void {
  const { inventory } = options;
  const isWritten = file !== STANDARD_OUTPUT;
  if (isWritten) checkOutput(options, file);
  const choices = readChoices(options.map ?? [], namesOf(options.tag));
  const folder = folderOf(options, file);
  const result = convertInventory(readLimited(inventory, LARGEST_INVENTORY, '20 MB'), inventory, {
    format: options.inventoryFormat,
    choices,
    groups: options.groups === undefined ? undefined : namesOf([options.groups]),
    type: options.type,
    compartment: options.compartment,
    siblings: folder === undefined ? undefined : readSiblings(siblingsIn(folder, [file, inventory])),
  });
  const { format, manifest, machines, compartments, declaredElsewhere, unusedColumns } = result;
  if (isWritten) writeManifest(file, manifest, options.force);

  const isInFolder = folder !== undefined && resolve(inventory).startsWith(`${resolve(folder)}/`);
  const warnings = [
    ...(format === 'ini' || format === 'yaml' ? unreadFolders(inventory) : []).map(
      (path) => `${path} was not read; to include it, import the output of "ansible-inventory --list"`,
    ),
    ...(isInFolder && MANIFEST_NAME.test(inventory)
      ? [`move ${inventory} out of ${folder}, or it is read as a manifest`]
      : []),
  ];
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  const notes = [
    ...unusedColumns.map((column) => `Left out the column ${quote(column)}; --tag or --map takes it`),
    ...declaredElsewhere.map(({ name, file: other }) => `Left out ${name}, which ${other} declares`),
  ];
  if (!isWritten && options.format !== 'json') {
    for (const note of notes) console.error(printable(note));
    return void process.stdout.write(manifest);
  }
  const summary = {
    written: isWritten ? [file] : [],
    manifest: isWritten ? undefined : manifest,
    folder,
    resources: machines.map(({ key }) => key),
    compartments: compartments.map(({ key }) => key),
    declaredElsewhere,
    unusedColumns,
    warnings,
  };
  print(
    options,
    summary,
    `Wrote ${file}: ${countOf(machines.length, 'resource')} and ${countOf(compartments.length, 'compartment')}`,
    notes,
    `Next: assign them a control, or the default one governs them; then run "opctl check ${folder ?? file}".`,
  );
}
