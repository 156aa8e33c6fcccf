import { zipSync } from 'fflate';
import { stringify } from 'yaml';
import type { Values } from '../fields';
import { PROVIDER_NAME, PROVIDER_SOURCE, VERSION } from '../release';
import { hclBlock } from './hcl';

export const TARGETS = ['opctl', 'oci'] as const;
/** Whose resources a stack is made of: this package's, or Oracle's. */
export type StackTarget = (typeof TARGETS)[number];

export const OCI_PROVIDER_SOURCE = 'oracle/oci';
export const REQUIRED_TERRAFORM = '>= 1.5.0';

const UNIX = 3;
const READABLE_FILE = 0o100644 * 2 ** 16;

export interface StackPackage {
  readonly title: string;
  readonly description: string;
  readonly target: StackTarget;
  /** The configuration, by file name. */
  readonly files: Readonly<Record<string, string>>;
  /** How Resource Manager's console asks for each variable. */
  readonly variables?: Readonly<Record<string, Values>>;
}

function requirements(target: StackTarget): string {
  // No upper bound: a saved stack has to go on working when the backend is upgraded.
  const providers =
    target === 'oci'
      ? { oci: { source: OCI_PROVIDER_SOURCE } }
      : { [PROVIDER_NAME]: { source: PROVIDER_SOURCE, version: `>= ${VERSION}` } };
  return hclBlock('terraform', { required_version: REQUIRED_TERRAFORM }, hclBlock('required_providers', providers));
}

/** The same files give the same bytes: no time, order, owner or system's zlib has a say. */
export function zipFiles(files: Readonly<Record<string, string | Uint8Array>>): Buffer {
  const sorted = Object.entries(files).sort(([one], [other]) => (one < other ? -1 : 1));
  // A zip holds local time, so this date is the same in every zone.
  const options = { level: 9, mtime: new Date(2000, 0, 1, 12), os: UNIX, attrs: READABLE_FILE } as const;
  return Buffer.from(zipSync(Object.fromEntries(sorted.map(([name, text]) => [name, Buffer.from(text)])), options));
}

/** A zip in the form that Resource Manager asks for. */
export function packageStack({ title, description, target, files, variables = {} }: StackPackage): Buffer {
  const schema = { title, description, schemaVersion: '1.1.0', locale: 'en', variables };
  return zipFiles({
    ...files,
    'versions.tf': requirements(target),
    // Quoted, so that a reader of YAML 1.1 takes no name for a boolean or a date.
    'schema.yaml': stringify(schema, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false }),
  });
}
