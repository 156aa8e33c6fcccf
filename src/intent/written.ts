import { formatDuration, parseDuration } from '../model/duration';
import type { Path } from '../model/errors';
import { type DefinedTags, type Field, isValues, type Values, type Written } from '../model/fields';
import type { Kind } from '../model/kinds/kind';
import { flattenDefinedTags } from '../model/tags';
import type { Reference } from './resolver';

/** A field that people write under a key of its own. */
export interface WrittenField {
  readonly name: string;
  readonly field: Field;
  readonly written: Written;
  /** The map that holds its key, as `operators` holds `locations`. */
  readonly group?: string;
  readonly key: string;
}

interface Codec {
  lower(written: string): unknown;
  raise(value: unknown): string;
}

/** How people write the API's `A_B`. */
export function keywordOf(word: unknown): string {
  return String(word).toLowerCase().replaceAll('_', '-');
}

const CODECS: Readonly<Record<string, Codec | undefined>> = {
  duration: { lower: parseDuration, raise: (seconds) => formatDuration(Number(seconds)) },
  keyword: {
    lower: (word) => word.toUpperCase().replaceAll('-', '_'),
    raise: keywordOf,
  },
};

const regularFieldsByKind = new Map<Kind, WrittenField[]>();

/** The fields of a kind whose keys need no code of their own. */
export function regularFields(kind: Kind): readonly WrittenField[] {
  const fields =
    regularFieldsByKind.get(kind) ??
    Object.entries(kind.fields).flatMap(([name, field]): WrittenField[] => {
      const { written } = field;
      if (!written || written.codec === 'custom') return [];
      const [first = '', second] = written.key.split('.');
      return [{ name, field, written, group: second && first, key: second ?? first }];
    });
  regularFieldsByKind.set(kind, fields);
  return fields;
}

/** The value of a field's key in an entry or in props. */
export function writtenValue(entry: object, { group, key }: WrittenField): unknown {
  const holder = group === undefined ? entry : (entry as Values)[group];
  return isValues(holder) ? holder[key] : undefined;
}

function setWritten(entry: Values, { group, key }: WrittenField, value: unknown): void {
  if (group === undefined) entry[key] = value;
  else entry[group] = { ...(entry[group] as Values | undefined), [key]: value };
}

function mapEach<From>(value: unknown, map: (item: From) => unknown): unknown {
  return Array.isArray(value) ? value.map((item: From) => map(item)) : map(value as From);
}

/** Turns props into the API's fields. */
export function lowerFields(kind: Kind, props: object): Values {
  const values: Values = {};
  for (const each of regularFields(kind)) {
    const value = writtenValue(props, each);
    if (value === undefined) continue;
    const codec = CODECS[each.written.codec ?? 'none'];
    if (each.field.refersTo) values[each.name] = mapEach(value, ({ id }: Reference) => id);
    else values[each.name] = codec ? codec.lower(String(value)) : value;
  }
  return values;
}

/** Turns an entry into props, by putting what it refers to in place of each name. */
export function linkFields(kind: Kind, entry: object, find: (kindName: string, key: string) => unknown): Values {
  const props: Values = { ...entry };
  for (const each of regularFields(kind)) {
    const { refersTo } = each.field;
    const value = refersTo && writtenValue(entry, each);
    if (!refersTo || value === undefined) continue;
    setWritten(
      props,
      each,
      mapEach(value, (key: string) => find(refersTo, key)),
    );
  }
  return props;
}

/** Whether a value is worth writing: not unset, empty or false. */
export function isSet(value: unknown): boolean {
  return typeof value === 'object' && value ? Object.keys(value).length > 0 : Boolean(value);
}

/** Turns the API's fields into an entry. What is unset or the default is left out, and so is an id that has no key. */
export function raiseFields(kind: Kind, values: Values, keyOf: (id: string) => string | undefined): Values {
  const entry: Values = {};
  for (const each of regularFields(kind)) {
    const { field, written } = each;
    let value = values[each.name];
    if (written.isPropOnly || value === undefined || value === null || value === field.default) continue;
    if (field.refersTo) value = Array.isArray(value) ? value.flatMap((id) => keyOf(id) ?? []) : keyOf(String(value));
    else if (field.type === 'definedTags') value = flattenDefinedTags(value as DefinedTags);
    else value = CODECS[written.codec ?? 'none']?.raise(value) ?? value;
    if (isSet(value) || field.default) setWritten(entry, each, value);
  }
  return entry;
}

/** Where in an entry a field of its object is written. */
export function keysOf(kind: Kind, [name, ...rest]: Path): Path {
  return name === undefined ? [] : [...(kind.fields[name]?.written?.key.split('.') ?? [name]), ...rest];
}
