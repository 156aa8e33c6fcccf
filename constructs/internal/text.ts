import { Token } from '../cdktf';

/** What Terraform reads as a template, and what CDKTF reads as one of its string or number tokens. */
const TEMPLATE_START = /([$%])\{/g;
const TOKEN_LOOKALIKE = /(?<=Tf)(?=Token\[)|(?<=\de)(?=\+28\d)/g;

function escape(text: string): string {
  return text.replace(TEMPLATE_START, (_, sign: string) => `${sign}${sign}{`).replace(TOKEN_LOOKALIKE, () => '${""}');
}

function mapStrings<T>(value: T, map: (text: string) => string): T {
  if (typeof value === 'string') return map(value) as T;
  if (Array.isArray(value)) return value.map((item: unknown) => mapStrings(item, map)) as T;
  const isPlain =
    typeof value === 'object' && value !== null && [null, Object.prototype].includes(Object.getPrototypeOf(value));
  if (!isPlain) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [map(key), mapStrings(item, map)])) as T;
}

/** Keeps Terraform from evaluating `${…}` in users' text. A string that holds a CDKTF token is an expression, and stays one. */
export function escapeTemplates<T>(value: T): T {
  return mapStrings(value, (text) => (Token.isUnresolved(text) || Token.isUnresolved([text]) ? text : escape(text)));
}

/** For text from a file, which never holds tokens, whatever it looks like. */
export function asPlainText<T>(value: T): T {
  return mapStrings(value, (text) =>
    text.includes('TfToken[') ? Token.asString({ resolve: () => escape(text), creationStack: [] }) : text,
  );
}

/** JSON that may hold tokens. `escapeTemplates` passes over such a text, so its other strings are made harmless here. */
export function encodeJson(value: object): string {
  const text = JSON.stringify(value);
  return Token.isUnresolved(text) ? JSON.stringify(escapeTemplates(value)) : text;
}
