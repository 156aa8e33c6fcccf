import type { FormatName } from './formats';

export type FreeformTags = Record<string, string>;
/** Namespace, then key. */
export type DefinedTags = Record<string, Record<string, string>>;

/** `access`: a review compares it. `notice`: it changes who is told, which a review mentions. `none`: neither. */
export type AccessImpact = 'access' | 'notice' | 'none';

/** How people write a field, in a manifest's entry and in a construct's props. */
export interface Written {
  /** Its key. A dot leads into a map, as in `operators.locations`. */
  readonly key: string;
  /**
   * How the written value differs from the API's. `duration` is seconds written as `8h`, and `keyword` is `A_B` written
   * as `a-b`. A `custom` key has code of its own in `src/intent`, and its own schema.
   */
  readonly codec?: 'duration' | 'keyword' | 'custom';
  /** What the key says, where the API's description does not fit it. */
  readonly description?: string;
  /** Set if an empty value would permit everything, the opposite of what it seems to say, and so is refused. */
  readonly refusesEmpty?: true;
  /** Set if only constructs take it. */
  readonly isPropOnly?: true;
}

/**
 * One property of an API object, with all that is true of it. Validation, the provider, the bindings, the manifest's
 * schema and types, the review, `opctl import`, the target `oci` and the reference docs all read this.
 */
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
  /** The name of the kind whose OCID it holds. */
  readonly refersTo?: string;
  /** Every input of a kind that an estate can hold must state this. */
  readonly impact?: AccessImpact;
  /** Absent if it follows from other fields, or if only the provider can set it. */
  readonly written?: Written;
  /** Oracle's service lacks it, so the target `oci` refuses it. */
  readonly isOursOnly?: true;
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
