const WIDTH = 120;

/** Indented JSON in which whatever fits on a line is on one. */
export function compactJson(value: unknown, indent = ''): string {
  const line = JSON.stringify(value);
  if (typeof value !== 'object' || value === null || indent.length + line.length <= WIDTH) return line;
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const parts = Object.entries(value)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]) => `${inner}${open === '[' ? '' : `${JSON.stringify(key)}: `}${compactJson(part, inner)}`);
  return `${open}\n${parts.join(',\n')}\n${indent}${close}`;
}
