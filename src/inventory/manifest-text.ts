import { stringify } from 'yaml';
import { compareText } from './machines';
import type { Compartment, PlacedMachine, Placement } from './placement';

const HEADING = '# Written by "opctl import --inventory".\n';

function unlessEmpty<Collection extends object>(collection: Collection): Collection | undefined {
  return Object.keys(collection).length > 0 ? collection : undefined;
}

function section<Entry extends { key: string }>(
  entries: readonly Entry[],
  describe: (entry: Entry) => object,
): Map<string, object> | undefined {
  const sorted = entries.toSorted((first, second) => compareText(first.key, second.key));
  return entries.length > 0 ? new Map(sorted.map((entry) => [entry.key, describe(entry)])) : undefined;
}

function compartmentEntry({ key, name, parent }: Compartment): object {
  return { name: name === key ? undefined : name, parent: parent?.key };
}

function resourceEntry(machine: PlacedMachine): object {
  return {
    name: machine.name === machine.key ? undefined : machine.name,
    type: machine.type,
    compartment: machine.parent?.key,
    id: machine.id,
    description: machine.description,
    containerDatabases: unlessEmpty(machine.containerDatabases),
    tags: unlessEmpty(machine.tags),
    definedTags: unlessEmpty(machine.definedTags),
  };
}

export function manifestText({ compartments, machines }: Placement): string {
  const manifest = {
    version: 1,
    compartments: section(compartments, compartmentEntry),
    resources: section(machines, resourceEntry),
  };
  // Quoting what YAML 1.1 would misread, such as `no`, keeps the file the same for other tools.
  return (
    HEADING + stringify(manifest, { compat: 'yaml-1.1', lineWidth: 0, blockQuote: false, aliasDuplicateObjects: false })
  );
}
