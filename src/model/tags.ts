import { type DefinedTags, isValues } from './fields';
import { quote } from './text';

const MOST_TAGS = 64;
const LONGEST_VALUE = 256;
const FREEFORM_KEY = /^[^\p{C}]{1,100}$/u;
/** What a policy's condition can spell. */
const DEFINED_KEY = /^[A-Za-z0-9_@:-]{1,100}$/;

function keyProblems(keys: readonly string[], pattern: RegExp, expected: string): string[] {
  if (keys.length > MOST_TAGS) return [`has ${keys.length} entries; the limit is ${MOST_TAGS}`];
  const folded = keys.map((key) => key.toLowerCase());
  return keys.flatMap((key, index) => {
    if (!pattern.test(key) || key === '__proto__') return [`${quote(key)} is not a valid tag name: use ${expected}`];
    return folded.indexOf(key.toLowerCase()) < index ? [`${quote(key)} is there twice; tag names ignore case`] : [];
  });
}

function tagProblems(tags: unknown, pattern: RegExp, expected: string): string[] {
  if (!isValues(tags)) return ['must be a map of strings'];
  const isFit = (value: unknown): boolean =>
    typeof value === 'string' && value.length <= LONGEST_VALUE && value.isWellFormed() && !value.includes('\0');
  const badValues = Object.keys(tags)
    .filter((key) => !isFit(tags[key]))
    .map((key) => `the value of ${quote(key)} must be text of up to ${LONGEST_VALUE} characters`);
  return [...keyProblems(Object.keys(tags), pattern, expected), ...badValues];
}

export function freeformTagsProblems(tags: unknown): string[] {
  return tagProblems(tags, FREEFORM_KEY, '1 to 100 visible characters');
}

export function definedTagsProblems(tags: unknown): string[] {
  if (!isValues(tags) || !Object.values(tags).every(isValues)) return ['must map each namespace to its tags'];
  const expected = 'NAMESPACE.KEY, each up to 100 letters, digits and _ @ : -';
  const keyless = Object.keys(tags).filter((name) => Object.hasOwn(tags[name] as object, ''));
  if (keyless.length > 0) return keyless.map((name) => `${quote(name)} is not a valid tag name: use ${expected}`);
  return [
    ...keyProblems(Object.keys(tags), DEFINED_KEY, expected),
    ...Object.values(tags).flatMap((namespace) => tagProblems(namespace, DEFINED_KEY, expected)),
  ];
}

/** Defined tags by `namespace.key`, which is how Terraform and policies name them. */
export function flattenDefinedTags(tags: DefinedTags): Record<string, string> {
  return Object.fromEntries(
    Object.entries(tags).flatMap(([namespace, values]) =>
      Object.entries(values).map(([key, value]) => [`${namespace}.${key}`, value]),
    ),
  );
}

export function nestDefinedTags<Value>(flat: Readonly<Record<string, Value>>): Record<string, Record<string, Value>> {
  const namespaces = new Map<string, { name: string; tags: [string, Value][] }>();
  for (const [fullName, value] of Object.entries(flat)) {
    const [name = '', ...key] = fullName.split('.');
    const namespace = namespaces.get(name.toLowerCase()) ?? { name, tags: [] };
    namespace.tags.push([key.join('.'), value]);
    namespaces.set(name.toLowerCase(), namespace);
  }
  return Object.fromEntries([...namespaces.values()].map(({ name, tags }) => [name, Object.fromEntries(tags)]));
}

/** Defined tags by lower-case `namespace.key`, since their names ignore case. */
export function foldDefinedTags(tags: DefinedTags = {}): Map<string, string> {
  return new Map(Object.entries(flattenDefinedTags(tags)).map(([name, value]) => [name.toLowerCase(), value]));
}
