import { closest, distance } from 'fastest-levenshtein';

const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const LONGEST_QUOTE = 120;

/** Makes text safe for one line of a terminal or log: control and direction characters become escapes. */
export function printable(text: string): string {
  return text.replace(INVISIBLE, (character) =>
    character === '\n' ? '\\n' : `\\u${(character.codePointAt(0) ?? 0).toString(16).padStart(4, '0')}`,
  );
}

/** Users' text as it appears inside a message. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).toWellFormed()}…` : text;
  return `"${printable(shown)}"`;
}

/** `; did you mean "x"?` for the candidate nearest to a mistyped name, or nothing when none is near. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const byFolded = new Map([...candidates].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byFolded.size === 0 || name.length > LONGEST_QUOTE) return '';
  const typed = name.toLowerCase();
  const nearest = closest(typed, [...byFolded.keys()]);
  const isNear = distance(typed, nearest) <= Math.max(2, Math.max(typed.length, nearest.length) / 2);
  return isNear ? `; did you mean ${quote(byFolded.get(nearest) ?? nearest)}?` : '';
}

export function notOneOf(value: string, allowed: readonly string[]): string {
  return `${quote(value)} is not one of ${allowed.join(', ')}${suggestion(value, allowed)}`;
}

export function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase();
}

export function pascalCase(name: string): string {
  return name.replace(/(?:^|_)([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function camelCase(name: string): string {
  return name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

/** One word of a POSIX shell's command line. */
export function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
