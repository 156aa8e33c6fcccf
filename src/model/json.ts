import { isValues, type Values } from './fields';

/** The object that a text holds, or nothing if it holds anything else. */
export function parseJsonObject(text: string): Values | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isValues(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

const SEPARATORS = [...'{[,'].map((character) => character.charCodeAt(0));

/** Judges without parsing, whose time and memory go by the number of values. It counts high if strings hold such marks. */
export function hasMoreValuesThan(json: Uint8Array, most: number): boolean {
  let count = 0;
  for (const separator of json.length > most ? SEPARATORS : []) {
    for (let at = json.indexOf(separator); at >= 0; at = json.indexOf(separator, at + 1))
      if (++count > most) return true;
  }
  return false;
}

/** One spelling for a JSON object, whatever its spacing, escapes and order of keys. Other text stays as it is. */
export function normalJson(text: string): string {
  const object = parseJsonObject(text);
  if (!object) return text;
  return JSON.stringify(object, (_, value: unknown) =>
    isValues(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value,
  );
}

/** JSON escapes only the first 32 control characters, and terminals act on more. */
export function terminalSafeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(/(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
}
