import { createHash } from 'node:crypto';
import { CompiledQuery } from 'kysely';

const names = new Map<string, string>();

/**
 * A read that PostgreSQL plans once for each connection, since planning it takes longer than running it.
 * Each text is kept for good, so it must be one of a fixed few.
 */
export function frequentRead(text: string, values: readonly string[] = []): CompiledQuery {
  if (!names.has(text)) names.set(text, createHash('sha256').update(text).digest('base64url'));
  return CompiledQuery.raw(text, [...values]);
}

/** The name to prepare a statement under, if it is a frequent read. */
export function preparedNameOf(text: string): string | undefined {
  return names.get(text);
}
