import { orFault, parseStatement } from './parse';
import { StatementError } from './syntax';

/**
 * The same for two statements that differ only in case, spacing, quoting, comments or the order of a list.
 * Text that is not a statement equals only itself.
 */
export function statementFingerprint(text: string): string {
  const statement = orFault(() => parseStatement(text));
  return statement instanceof StatementError ? text : spell(statement);
}

function spell(value: unknown, key = ''): string {
  if (Array.isArray(value)) {
    const items = value.map((item) => spell(item));
    return `[${(key === 'path' ? items : [...new Set(items)].sort()).join()}]`;
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  const entries = Object.entries(value).filter(([name]) => name !== 'locationOffset');
  return `{${entries.map(([name, inner]) => `${name}:${spell(inner, name)}`).join()}}`;
}
