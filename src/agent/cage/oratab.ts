import { existsSync, readFileSync } from 'node:fs';

const ORATAB = '/etc/oratab';

/** Each database's Oracle home, by its name in lower case. */
export function oracleHomes(): Map<string, string> {
  const lines = existsSync(ORATAB) ? readFileSync(ORATAB, 'utf8') : '';
  const entries = [...lines.matchAll(/^([^#:\s]+):(\/[^:\s]+)/gm)];
  return new Map(entries.map(([, name = '', home = '']) => [name.toLowerCase(), home]));
}
