import type { FormatName } from './formats';

export type FreeformTags = Record<string, string>;
/** Namespace, then key. */
export type DefinedTags = Record<string, Record<string, string>>;

/** One property of an API object. Validation, the provider's schema, bindings and reference docs all read this. */
export interface Field {
  readonly type:
    'string' | 'strings' | 'boolean' | 'integer' | 'object' | 'objects' | 'map' | 'freeformTags' | 'definedTags';
  /** The server sets `computed` fields, which may change, and `assigned` ones, which are always there and never do. */
  readonly mode: 'required' | 'optional' | 'computed' | 'assigned';
  readonly description: string;
  /** Set once, at creation. Terraform replaces the object to change it. */
  readonly immutable?: true;
  /** Left out of lists, because listing takes only `inspect` and this takes `read`. */
  readonly detail?: true;
  /** For a list whose absence means something else than an empty one. */
  readonly keepsAbsence?: true;
  /** May hold a secret, so Terraform does not print it. */
  readonly sensitive?: true;
  /** Known to Oracle's SDK, and left out of Terraform. */
  readonly apiOnly?: true;
  /** The Terraform attribute, where it is not the field's name in snake case. */
  readonly attribute?: string;
  readonly default?: boolean | number;
  /** The permitted strings, accepted in any case. */
  readonly values?: readonly string[];
  readonly format?: FormatName;
  /** Of a map's keys. `format` is that of its values. */
  readonly keyFormat?: FormatName;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly multipleOf?: number;
  readonly fields?: Fields;
}

export type Fields = Readonly<Record<string, Field>>;
export type Values = Record<string, unknown>;

type Text<F> = F extends { values: readonly (infer Value)[] } ? Value : string;
type Nested<F> = F extends { fields: infer Inner extends Fields } ? RecordOf<Inner> : never;

interface ValueByType<F> {
  string: Text<F>;
  strings: Text<F>[];
  boolean: boolean;
  integer: number;
  object: Nested<F>;
  objects: Nested<F>[];
  map: Record<string, string>;
  freeformTags: FreeformTags;
  definedTags: DefinedTags;
}

type AlwaysSet =
  | { mode: 'required' | 'assigned' }
  | { mode: 'optional'; default: unknown }
  | {
      mode: 'optional';
      type: 'strings' | 'objects' | 'boolean' | 'map' | 'freeformTags' | 'definedTags';
      keepsAbsence?: never;
    };

/** The object that a set of fields describes. */
export type RecordOf<F extends Fields> = {
  [Name in keyof F as F[Name] extends AlwaysSet ? Name : never]: ValueByType<F[Name]>[F[Name]['type']];
} & {
  [Name in keyof F as F[Name] extends AlwaysSet ? never : Name]?: ValueByType<F[Name]>[F[Name]['type']];
};

/** The part of an object that its creator supplies. */
export type InputOf<F extends Fields> = RecordOf<{
  [Name in keyof F as F[Name]['mode'] extends 'required' | 'optional' ? Name : never]: F[Name];
}>;

export function isInput(field: Field): boolean {
  return field.mode === 'required' || field.mode === 'optional';
}

export function selectFields(fields: Fields, keep: (field: Field, name: string) => boolean): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name, field]) => keep(field, name)));
}

/** What an optional field holds when nobody has set it. */
export function unsetValue(field: Field): unknown {
  switch (field.type) {
    case 'strings':
    case 'objects':
      return field.keepsAbsence ? undefined : [];
    case 'map':
    case 'freeformTags':
    case 'definedTags':
      return {};
    case 'boolean':
      return field.default ?? false;
    default:
      return field.default;
  }
}

export function isValues(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
