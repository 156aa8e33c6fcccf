import { quote } from '../text';
import {
  type Comparison,
  DEEPEST_EXPRESSION,
  type Expression,
  LARGEST_NUMBER,
  type Operation,
  QueryError,
  type Term,
  type Text,
} from './syntax';
import type { Token, Tokens } from './tokens';

const UNITS = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const;
const COMPARISONS = {
  ...{ '=': '=', '==': '=', '!=': '!=', '<>': '!=' },
  ...{ '<': '<', '<=': '<=', '>': '>', '>=': '>=' },
} as Readonly<Record<string, Comparison>>;

/** A number, or the milliseconds of an interval such as `5m`. */
export function numberIn(text: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+(?:\.\d+)?(?:e[+-]?\d+)?)(ms|[smhd])?$/i.exec(text) ?? [];
  const value = Number(digits) * UNITS[unit.toLowerCase() as keyof typeof UNITS];
  return value === 0 || (value >= 1 / LARGEST_NUMBER && value <= LARGEST_NUMBER) ? value : undefined;
}

/** Any other backslash stands for itself, since messages are full of them. */
function textIn(typed: string): Text {
  const pieces = [''];
  for (const [found, escaped] of typed.matchAll(/\\(['‘’*\\])|[^]/g))
    pieces.push(found === '*' ? '' : `${pieces.pop()}${escaped ?? found}`);
  return { kind: 'text', value: pieces.join('*'), pieces };
}

function nameIn({ kind, text }: Token): string | undefined {
  return kind === 'word' || kind === 'name' ? text.replaceAll('""', '"') : undefined;
}

export class ExpressionParser {
  private depth = 0;

  constructor(private readonly tokens: Tokens) {}

  expression(): Expression {
    return this.nested(() => this.joined('or', () => this.joined('and', () => this.negation())));
  }

  private nested(read: () => Expression): Expression {
    if (this.depth++ > DEEPEST_EXPRESSION) throw new QueryError(this.tokens.peek().at, 'this nests too deeply');
    const expression = read();
    this.depth--;
    return expression;
  }

  private joined(kind: 'and' | 'or', read: () => Expression): Expression {
    const first = read();
    const operands = [first];
    while (this.tokens.take(kind)) operands.push(read());
    return operands.length > 1 ? { kind, operands, at: first.at } : first;
  }

  private negation(): Expression {
    const { at } = this.tokens.peek();
    return this.tokens.take('not')
      ? { kind: 'not', operand: this.nested(() => this.negation()), at }
      : this.comparison();
  }

  private comparison(): Expression {
    const { tokens } = this;
    const left = this.sum();
    const { at } = tokens.peek();
    const operator = COMPARISONS[tokens.take(...Object.keys(COMPARISONS)) ?? ''];
    if (operator) return { kind: 'compare', operator, left, right: this.sum(), at };
    const isNegated = tokens.sees('in', 1) && tokens.take('not');
    if (!tokens.take('in')) return left;
    const opening = tokens.take('(', '[');
    if (!opening) throw tokens.unexpected('a list in brackets');
    const operands = tokens
      .list(() => this.sum())
      .map((right): Expression => ({ kind: 'compare', operator: '=', left, right, at: right.at }));
    tokens.expect(opening === '(' ? ')' : ']');
    const any: Expression = { kind: 'or', operands, at };
    return isNegated ? { kind: 'not', operand: any, at } : any;
  }

  private sum(): Expression {
    return this.chain(['+', '-'], () => this.chain(['*', '/'], () => this.operand()));
  }

  private chain(allowed: readonly Operation[], read: () => Expression): Expression {
    const first = read();
    const [operands, operators] = [[first], [] as Operation[]];
    for (let operator; (operator = this.tokens.take(...allowed)); operands.push(read())) operators.push(operator);
    return operators.length > 0 ? { kind: 'arithmetic', operators, operands, at: first.at } : first;
  }

  private operand(): Expression {
    const { tokens } = this;
    const { at } = tokens.peek();
    if (tokens.take('-')) {
      const operands: Expression[] = [{ kind: 'number', value: 0, at }, this.nested(() => this.operand())];
      return { kind: 'arithmetic', operators: ['-'], operands, at };
    }
    if (!tokens.take('(')) return { ...this.term(), at };
    const inner = this.expression();
    tokens.expect(')');
    return inner;
  }

  private term(): Term {
    const { tokens } = this;
    const constant = tokens.take('true', 'false', 'null');
    if (constant) return constant === 'null' ? { kind: 'null' } : { kind: 'boolean', value: constant === 'true' };
    const { kind, text, at } = tokens.peek();
    if (kind === 'string') return textIn(tokens.next().text);
    if (kind === 'number') {
      const value = numberIn(tokens.next().text);
      if (value !== undefined) return { kind: 'number', value };
      throw new QueryError(at, `${quote(text)} is not a number from 1e-15 to 1e15, or an interval such as 5m`);
    }
    // Oracle's guide also prints text_contains with a space.
    const prefix = tokens.sees('contains', 1) && tokens.take('text') ? 'text_' : '';
    if (kind === 'word' && tokens.sees('(', 1)) return this.call(prefix + tokens.next().text.toLowerCase());
    const path = [this.name('a field or a value')];
    while (tokens.take('.')) path.push(this.name("a field's name"));
    return { kind: 'field', path, orText: kind === 'name' && path.length === 1 ? textIn(path.join()) : undefined };
  }

  private call(name: string): Term {
    const { tokens } = this;
    tokens.expect('(');
    if (name === 'count') tokens.take('*');
    const operands = tokens.sees(')') ? [] : tokens.list(() => this.expression());
    tokens.expect(')');
    return { kind: 'call', name, operands };
  }

  name(wanted: string): string {
    const name = nameIn(this.tokens.peek());
    if (!name || this.tokens.sees('and') || this.tokens.sees('or')) throw this.tokens.unexpected(wanted);
    this.tokens.next();
    return name;
  }
}
