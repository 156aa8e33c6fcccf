import { isValues, type Values } from '../fields';

/** Written as it is, where a string would be quoted. */
export class Expression {
  constructor(readonly text: string) {}
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '"': '\\"', '\\': '\\\\' };

function quoted(text: string): string {
  const escaped = text
    .replace(/["\\\p{Cc}]/gu, (each) => ESCAPES[each] ?? `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`)
    // Doubling the sign, which is the usual escape, goes wrong after another sign.
    .replace(/(?<=[$%])\{/g, '\\u007b');
  return `"${escaped}"`;
}

function isBare(key: string): boolean {
  return /^[A-Za-z]\w*$/.test(key) && !['for', 'null', 'true', 'false'].includes(key);
}

function literal(value: unknown): string {
  if (value instanceof Expression) return value.text;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (!isValues(value)) return typeof value === 'string' ? quoted(value) : String(value);
  const entries = Object.entries(value).map(([key, item]) => `${isBare(key) ? key : quoted(key)} = ${literal(item)}`);
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
}

/** A block in Terraform's native syntax, laid out as `terraform fmt` would. Undefined attributes are left out. */
export function hclBlock(heading: string, attributes: Values, ...blocks: string[]): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const width = Math.max(...given.map(([name]) => name.length));
  const lines = [
    ...given.map(([name, value]) => `${name.padEnd(width)} = ${literal(value)}`),
    ...blocks.flatMap((block) => block.trimEnd().split('\n')),
  ];
  return [`${heading} {`, ...lines.map((line) => `  ${line}`), '}', ''].join('\n');
}
