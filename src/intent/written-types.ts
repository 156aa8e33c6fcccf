import type { Kind } from '../model/kinds/kind';

type Keyword<Word> = Word extends `${infer First}_${infer Rest}`
  ? `${Lowercase<First>}-${Keyword<Rest>}`
  : Lowercase<Word & string>;

type Text<F> = F extends { values: readonly (infer Value)[] } ? Value : string;

type WrittenValue<F> = F extends { written: { codec: 'duration' } }
  ? string
  : F extends { written: { codec: 'keyword' } }
    ? Keyword<Text<F>>
    : F extends { type: 'string' }
      ? Text<F>
      : F extends { type: 'strings' }
        ? readonly Text<F>[]
        : F extends { type: 'boolean' }
          ? boolean
          : F extends { type: 'integer' }
            ? number
            : F extends { type: 'map' | 'freeformTags' | 'definedTags' }
              ? Readonly<Record<string, string>>
              : unknown;

/** The last part of a field's key, if the key is regular and lies directly under the prefix. */
type KeyUnder<F, Prefix extends string, Excluded> = F extends { written: Excluded }
  ? never
  : F extends { written: { key: `${Prefix}${infer Key}` } }
    ? Key extends `${string}.${string}`
      ? never
      : Key
    : never;

type NotInManifest = { codec: 'custom' } | { isPropOnly: true };

/** The regular keys of a kind's entry in a manifest, or with a prefix such as `syslog.`, those of a map in it. */
export type EntryOf<K extends Kind, Prefix extends string = ''> = {
  readonly [Name in keyof K['fields'] as KeyUnder<K['fields'][Name], Prefix, NotInManifest>]?: WrittenValue<
    K['fields'][Name]
  >;
};

/** The regular keys that a construct's props must have. Props are written by hand, for their documentation. */
export type PropsOf<K extends Kind, Prefix extends string = ''> = {
  readonly [Name in keyof K['fields'] as KeyUnder<K['fields'][Name], Prefix, { codec: 'custom' }>]: unknown;
};
