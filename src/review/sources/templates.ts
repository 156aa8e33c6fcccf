import { isValues } from '../../model/fields';
import { UNKNOWN } from '../../model/read-values';
import { callFunction, itemOf } from './functions';

const DEEPEST_EXPRESSION = 32;
/** References can double a value at each step, so one that outgrows this many characters counts as unknown. */
const LARGEST_VALUE = 1_000_000;

const JSON_TEXT = /[^$%]+|[$%](?!\{)/y;
const QUOTED_TEXT = /[^$%"\\]+|\\["\\nrt]|[$%](?!\{)/y;
const ESCAPED_OPENING = /\$\$\{|%%\{/y;
const SPACE = /\s*/y;
const NUMBER = /\d+(?![\w.])/y;
const BOOLEAN = /(?:true|false)(?![\w.(-])/y;
const CALL = /(\w+)\(/y;
const REFERENCE = /(var|local|(?:data\.)?[\w-]+\.[\w-]+)\.(outputs\.[\w-]+|\w+\[0\]\.id(?![\w-])|[\w-]+)/y;

/** The value of an object's attribute, or `UNKNOWN`. Variables are the attributes of `var`, and locals of `local`. */
export type Lookup = (address: string, attribute: string) => unknown;

/** Ends the reading of a template that uses more of Terraform's language than is known here. */
class Unreadable extends Error {}

function sizeOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + sizeOf(item), 1);
  if (isValues(value)) return sizeOf(Object.values(value));
  return typeof value === 'string' ? value.length + 1 : 1;
}

/** Works out a template while it reads it: references, literals, lists, indexes and calls. */
class TemplateReader {
  private position = 0;
  private size = 0;

  constructor(
    private readonly text: string,
    private readonly lookup: Lookup,
  ) {}

  /** A template that is one expression has that expression's type. */
  template(depth: number): unknown {
    const isQuoted = depth > 0;
    const parts: unknown[] = [];
    while (isQuoted ? !this.skip('"') : this.position < this.text.length) {
      const escaped = this.match(ESCAPED_OPENING)?.[0];
      if (escaped) parts.push(escaped.slice(1));
      else if (this.skip('${')) parts.push(this.closed('}', this.expression(depth + 1)));
      else {
        const [literal] = this.match(isQuoted ? QUOTED_TEXT : JSON_TEXT) ?? this.fail();
        parts.push(isQuoted && literal.startsWith('\\') ? JSON.parse(`"${literal}"`) : literal);
      }
    }
    const isText = parts.every((part) => ['string', 'number', 'boolean'].includes(typeof part));
    if (isText) return depth > 0 && parts.length === 1 ? parts[0] : parts.join('');
    return parts.length === 1 ? (parts[0] ?? UNKNOWN) : UNKNOWN;
  }

  private expression(depth: number): unknown {
    if (depth > DEEPEST_EXPRESSION) this.fail();
    this.match(SPACE);
    let value = this.operand(depth);
    while (this.skip('[')) value = itemOf(value, this.closed(']', this.expression(depth + 1)));
    this.match(SPACE);
    return value;
  }

  private operand(depth: number): unknown {
    if (this.skip('"')) return this.template(depth);
    if (this.skip('[')) return this.list(']', depth);
    if (this.skip('(')) return this.closed(')', this.expression(depth + 1));
    const literal = this.match(NUMBER) ?? this.match(BOOLEAN);
    if (literal) return literal[0] === 'true' || (literal[0] !== 'false' && Number(literal[0]));
    const [, name] = this.match(CALL) ?? [];
    if (name) return this.counted(callFunction(name, this.list(')', depth)));
    const [, address = '', attribute = ''] = this.match(REFERENCE) ?? this.fail();
    return this.counted(this.lookup(address, attribute));
  }

  private list(end: string, depth: number): unknown[] {
    const items: unknown[] = [];
    while (this.match(SPACE) && !this.skip(end)) {
      items.push(this.expression(depth + 1));
      if (!this.skip(',')) return this.closed(end, items);
    }
    return items;
  }

  private counted(value: unknown): unknown {
    this.size += sizeOf(value);
    return this.size > LARGEST_VALUE ? this.fail() : value;
  }

  private closed<Value>(end: string, value: Value): Value {
    return this.skip(end) ? value : this.fail();
  }

  private skip(word: string): boolean {
    const isNext = this.text.startsWith(word, this.position);
    if (isNext) this.position += word.length;
    return isNext;
  }

  private match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.position = pattern.lastIndex;
    return found;
  }

  private fail(): never {
    throw new Unreadable();
  }
}

function evaluateText(text: string, lookup: Lookup): unknown {
  if (!text.includes('{')) return text;
  try {
    return new TemplateReader(text, lookup).template(0);
  } catch (error) {
    if (error instanceof Unreadable) return UNKNOWN;
    throw error;
  }
}

/** Works out the templates in a value of Terraform's JSON syntax. What only Terraform can work out is `UNKNOWN`. */
export function evaluate(value: unknown, lookup: Lookup): unknown {
  if (typeof value === 'string') return evaluateText(value, lookup);
  if (Array.isArray(value)) return value.map((item) => evaluate(item, lookup));
  if (!isValues(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [evaluateText(key, lookup), evaluate(item, lookup)]);
  return entries.every(([key]) => typeof key === 'string') ? Object.fromEntries(entries) : UNKNOWN;
}
