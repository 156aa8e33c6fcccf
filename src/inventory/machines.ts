import { DEEPEST_COMPARTMENT } from '../model/compartment-tree';
import { FORMATS } from '../model/formats';
import { RESOURCE } from '../model/kinds';
import { readObject } from '../model/kinds/kind';
import { RESOURCE_TYPE_NAMES } from '../model/resource-types';
import { nestDefinedTags } from '../model/tags';
import { notOneOf } from '../model/text';
import { type Field, fold, type Row } from './mapping';
import type { Problems } from './problems';

/** Stands in for the compartment while the other fields are checked. */
const ANY_COMPARTMENT = 'ocid1.compartment.oc1..any';
/** The API's names for fields that a manifest names otherwise. */
const FIELD_NAMES: Readonly<Record<string, string>> = { existingId: 'id', freeformTags: 'tags' };

/** No entry or tag can have this key, which merges maps in a manifest. */
export const MERGE_KEY = '<<';

/** For machines whose rows do not say. */
export interface Defaults {
  readonly type?: string;
  readonly compartment?: string;
}

/** A machine whose values the backend would accept. */
export interface Machine {
  readonly line: number;
  readonly name: string;
  readonly type: string;
  /** The names of its compartments, from the top. Empty for the tenancy. */
  readonly path: readonly string[];
  readonly id?: string;
  readonly description?: string;
  readonly containerDatabases: readonly string[];
  readonly tags: Readonly<Record<string, string>>;
  readonly definedTags: Readonly<Record<string, string>>;
}

export function compareText(first: string, second: string): number {
  return Number(first > second) - Number(first < second);
}

function pathOf(text: string, report: (message: string) => void): string[] {
  const names = text.split('/').flatMap((name) => name.trim() || []);
  const path = /^(tenancy|root)$/i.test(names[0] ?? '') ? names.slice(1) : names;
  if (text.startsWith('ocid1.')) report('give the name of the compartment, not its OCID');
  if (path.length > DEEPEST_COMPARTMENT) report(`compartments nest at most ${DEEPEST_COMPARTMENT} deep`);
  for (const problem of path.slice(0, DEEPEST_COMPARTMENT).flatMap((name) => FORMATS.name.problem(name) ?? []))
    report(problem);
  return path;
}

function tagsIn(texts: ReadonlyMap<Field, string>, prefix: string): Record<string, string> {
  const tags = [...texts].flatMap(([field, text]) =>
    field.startsWith(prefix) ? [[field.slice(prefix.length), text] as const] : [],
  );
  return Object.fromEntries(tags.sort(([first], [second]) => compareText(first, second)));
}

/** Checks a row by the rules of the backend, and blames the line of the cell or variable at fault. */
export function machineOf({ line, values }: Row, defaults: Defaults, problems: Problems): Machine {
  const texts = new Map<Field, string>();
  for (const [field, value] of values) {
    if ('obstacle' in value) problems.report(value.line, value.obstacle);
    else if (value.text) texts.set(field, value.text);
  }
  function report(field: string, message: string): void {
    problems.report(values.get(field as Field)?.line ?? line, `${field}: ${message}`);
  }
  const writtenType = texts.get('type') ?? defaults.type ?? 'LINUXHOST';
  const type = RESOURCE_TYPE_NAMES.find((name) => fold(name) === fold(writtenType));
  if (!type) report('type', notOneOf(writtenType, RESOURCE_TYPE_NAMES));
  const machine = {
    line,
    name: texts.get('name') ?? '',
    type: type ?? 'LINUXHOST',
    path: pathOf(texts.get('compartment') ?? defaults.compartment ?? '', (message) => report('compartment', message)),
    id: texts.get('id'),
    description: texts.get('description'),
    containerDatabases:
      texts
        .get('containerDatabases')
        ?.split(/[\s,;]+/)
        .filter(Boolean) ?? [],
    tags: tagsIn(texts, 'tags.'),
    definedTags: tagsIn(texts, 'definedTags.'),
  };
  if (MERGE_KEY in machine.tags) report('tags', `a manifest cannot have a tag named ${MERGE_KEY}`);
  const checked = readObject(RESOURCE, {
    name: machine.name || undefined,
    compartmentId: ANY_COMPARTMENT,
    resourceType: machine.type,
    existingId: machine.id,
    description: machine.description,
    containerDatabases: machine.containerDatabases,
    freeformTags: machine.tags,
    definedTags: nestDefinedTags(machine.definedTags),
  });
  for (const { path, message } of checked.problems) {
    const field = String(path[0]);
    report(FIELD_NAMES[field] ?? field, message);
  }
  return machine;
}
