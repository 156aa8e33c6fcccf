import type { Field } from '../../model/fields';
import { type Format, FORMATS } from '../../model/formats';
import { statementFingerprint } from '../../policy/fingerprint';
import { type State, UNKNOWN, type Value } from '../protocol/values';
import { namedFields } from './schema';

function isKnown(value: Value | undefined): boolean {
  return value !== UNKNOWN && (typeof value !== 'object' || value === null || Object.values(value).every(isKnown));
}

function meaningOfText({ format, values }: Field, text: string): string {
  if (values) return text.toLowerCase();
  if (format === 'statement') return statementFingerprint(text);
  const rules: Format | undefined = format && FORMATS[format];
  return (rules?.meaning ?? rules?.canonical)?.(text) ?? text;
}

/** Terraform normalizes all text to NFC, so the server's text must be compared that way too. */
export function meaningOf(field: Field, value: Value | undefined): string {
  if (typeof value === 'string') return JSON.stringify(meaningOfText(field, value.normalize()));
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  if (Array.isArray(value)) {
    const items = value.map((item) => meaningOf(field, item));
    // Terraform insists on as many blocks as are configured, so only lists of strings may lose their repeats.
    return `[${(field.fields ? items : [...new Set(items)]).sort().join()}]`;
  }
  const state: State = value;
  if (field.fields)
    return `{${namedFields(field.fields)
      .map((inner) => meaningOf(inner.field, state[inner.attribute]))
      .join()}}`;
  const tags = Object.entries(state).map(([key, tag]) =>
    JSON.stringify([field.type === 'definedTags' ? key.toLowerCase() : key, tag]).normalize(),
  );
  return `{${tags.sort().join()}}`;
}

/** Whether two values mean the same to the backend, however they are ordered and spelled. */
export function areEquivalent(field: Field, first: Value | undefined, second: Value | undefined): boolean {
  return (
    isKnown(first) && isKnown(second) && (first === second || meaningOf(field, first) === meaningOf(field, second))
  );
}
