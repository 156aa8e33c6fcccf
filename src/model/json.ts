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
