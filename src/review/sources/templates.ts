import { isValues } from '../../model/fields';
import { UNKNOWN } from '../../model/read-values';

const PIECE = /\$\$\{|%%\{|\$\{([^{}]*)\}|[$%]\{/g;
const REFERENCE = /^\s*(var|(?:data\.)?[\w-]+\.[\w-]+)\.([\w-]+|\w+\[0\]\.id)\s*$/;

/** The value of an object's attribute, or `UNKNOWN`. Variables are the attributes of `var`. */
export type Lookup = (address: string, attribute: string) => unknown;

function evaluateText(text: string, lookup: Lookup): unknown {
  if (!text.includes('{')) return text;
  let whole: unknown;
  const result = text.replace(PIECE, (piece, expression: string | undefined) => {
    if (piece === '$${' || piece === '%%{') return piece.slice(1);
    if (expression === '""') return '';
    const [, address, attribute = ''] = REFERENCE.exec(expression ?? '') ?? [];
    const value = address ? lookup(address, attribute) : UNKNOWN;
    const isText = ['string', 'number', 'boolean'].includes(typeof value);
    if (!isText) whole = piece === text && whole === undefined ? (value ?? UNKNOWN) : UNKNOWN;
    return isText ? String(value) : '';
  });
  return whole ?? result;
}

/** Works out the templates in a value of Terraform's JSON syntax. Anything but a plain reference is `UNKNOWN`. */
export function evaluate(value: unknown, lookup: Lookup): unknown {
  if (typeof value === 'string') return evaluateText(value, lookup);
  if (Array.isArray(value)) return value.map((item) => evaluate(item, lookup));
  if (!isValues(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [evaluateText(key, lookup), evaluate(item, lookup)]);
  return entries.every(([key]) => typeof key === 'string') ? Object.fromEntries(entries) : UNKNOWN;
}
