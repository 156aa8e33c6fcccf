import { UserError } from '../model/errors';
import { quote, suggestion } from '../model/text';

const PLAIN_FIELDS = ['name', 'type', 'compartment', 'id', 'description', 'containerDatabases'] as const;

/** A key of a resource's entry in a manifest. */
export type Field = (typeof PLAIN_FIELDS)[number] | `tags.${string}` | `definedTags.${string}`;

/** The text of a cell or a variable, or why it cannot be copied. Blank text counts as left out. */
export type Value = { readonly line: number } & ({ readonly text: string } | { readonly obstacle: string });

/** What an inventory says about one machine. */
export interface Row {
  readonly line: number;
  readonly values: ReadonlyMap<Field, Value>;
}

/** The column or variable that the user has chosen for each field. An empty one leaves the field out. */
export type Choices = ReadonlyMap<Field, string>;

const SECRET_NAME = /pass(w|ph|code|$|[^a-z])|pwd|secret|token|credential|vault|private|psk|keys?($|[^a-z])/i;
const SECRET_TEXT = /^\$ANSIBLE_VAULT;|PRIVATE KEY-----|:\/\/[^\s/@:]*:[^\s/@]+@/;

/** Headers match whatever their case, spaces and punctuation. */
export function fold(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The field that a name spells, such as `Container databases`, `tag:env` or `definedTags.Ops.Tier`. */
export function fieldCalled(name: string): Field | undefined {
  const [, isDefined, key] = /^(defined[ _-]?)?tags? ?[.:_] ?(\S.*)$/i.exec(name) ?? [];
  if (key) return isDefined ? `definedTags.${key}` : `tags.${key}`;
  return PLAIN_FIELDS.find((field) => fold(field) === fold(name));
}

/** Reads the arguments of `--map FIELD=SOURCE` and `--tag SOURCE`. */
export function readChoices(maps: readonly string[], tags: readonly string[]): Choices {
  const choices = new Map<Field, string>();
  for (const pair of [...maps, ...tags.map((tag) => `tags.${tag}=${tag}`)]) {
    const [, target = pair, source] = /^([^=]*)=(.*)$/.exec(pair) ?? [];
    const field = fieldCalled(target.trim());
    if (source === undefined) throw new UserError(`--map: ${quote(pair)} is not FIELD=SOURCE`);
    if (!field) {
      const fields = [...PLAIN_FIELDS, 'tags.KEY', 'definedTags.NAMESPACE.KEY'];
      throw new UserError(`--map: ${quote(target)} is not one of ${fields.join(', ')}${suggestion(target, fields)}`);
    }
    if (choices.has(field)) throw new UserError(`${quote(field)} is given twice with --map or --tag`);
    if (SECRET_NAME.test(source)) throw new UserError(`${quote(source)} is named like a secret, and is never copied`);
    choices.set(field, source.trim());
  }
  return choices;
}

/** The value of a column or a variable, unless its name or its text is that of a secret. */
export function valueOf(source: string, text: string, line: number): Value {
  const isSecret = text.trim() !== '' && (SECRET_NAME.test(source) || SECRET_TEXT.test(text));
  if (isSecret) return { line, obstacle: `${quote(source)} looks like a secret, and is never copied` };
  return {
    line,
    text: text
      .replace(/[\u00a0\u2007\u202f]/g, ' ')
      .trim()
      .normalize('NFC'),
  };
}
