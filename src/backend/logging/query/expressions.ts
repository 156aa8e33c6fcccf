import { sql } from 'kysely';
import { type Expression, type Place, QueryError } from '../../../model/search/syntax';
import { parseInstant, typedTimeProblem } from '../../../model/time';
import type { Dialect } from './dialects';
import { compileCall } from './functions';
import { derive, findField, isRow, leaf, leavesOf, noSuchField, numberValue, settled, weightOf } from './values';
import type { Row, Shape, Type, Value } from './values';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

const TYPE_NAMES = { text: 'text', number: 'a number', time: 'a time', boolean: 'a condition' } as const;

const HEAVIEST_QUERY = 5000;

/** The weight of all the fields that a query has named so far. */
export interface Tally {
  weight: number;
}

/** Compiles expressions over the fields of one row. */
export class Compiler {
  constructor(
    readonly dialect: Dialect,
    private readonly row: Row,
    private readonly tally: Tally,
  ) {}

  shape(expression: Expression): Shape {
    const { at } = expression;
    switch (expression.kind) {
      case 'text':
        return leaf('text', this.dialect.text(expression.value));
      case 'number':
        return numberValue(expression.value);
      case 'boolean':
        return leaf('boolean', expression.value ? sql`(1 = 1)` : sql`(1 = 0)`);
      case 'null':
        throw new QueryError(at, 'null can only follow = or !=');
      case 'field': {
        const found = findField(this.row, expression.path);
        if (!found) throw noSuchField(this.row, expression.path, at);
        this.tally.weight += weightOf(found);
        if (this.tally.weight > HEAVIEST_QUERY) throw new QueryError(at, 'the query is too large from here on');
        return found;
      }
      case 'call':
        return compileCall(this, expression);
      case 'not':
        return this.not(at, this.value(expression.operand, 'boolean'));
      case 'and':
      case 'or': {
        const parts = expression.operands.map((operand) => this.value(operand, 'boolean'));
        return this.join(at, expression.kind, parts);
      }
      case 'compare':
        return this.compare(expression);
      case 'arithmetic':
        return this.arithmetic(expression);
    }
  }

  /** With no types given, any will do. */
  value(expression: Expression, ...types: Type[]): Value {
    const shape = this.shape(expression);
    if (!isRow(shape) && (types.length === 0 || types.includes(shape.type))) return shape;
    const wanted = types.map((type) => TYPE_NAMES[type]).join(' or ') || 'a single value';
    const found = isRow(shape) ? 'a group of fields' : TYPE_NAMES[shape.type];
    const hint = wanted === TYPE_NAMES.boolean && found === 'text' ? "; to find text, write logContent = '*TEXT*'" : '';
    throw new QueryError(expression.at, `expected ${wanted}, but this is ${found}${hint}`);
  }

  /** Takes "words" in double quotes for text, unless a field has that name. */
  preferText(expression: Expression): Expression {
    const text = expression.kind === 'field' && !findField(this.row, expression.path) && expression.orText;
    return text ? { ...text, at: expression.at } : expression;
  }

  /** Tests a text, or each text in a group of fields until one passes. */
  anyText(subject: Expression, test: (text: Value) => Value): Value {
    const shape = this.shape(subject);
    if (!isRow(shape)) return test(this.value(subject, 'text'));
    const texts = leavesOf(shape).filter(([, { type }]) => type === 'text');
    const tests = texts.map(([, text]) => test(text));
    return this.join(subject.at, 'or', tests);
  }

  isMissing(subject: Expression): Value {
    const value = settled(this.value(subject));
    return derive(subject.at, 'boolean', sql`(${value.sql} is null)`, [value]);
  }

  not(at: Place, value: Value): Value {
    return { ...derive(at, 'boolean', sql`(${value.sql} is not true)`, [value]), isNeverMissing: true };
  }

  private join(at: Place, word: 'and' | 'or', parts: readonly Value[]): Value {
    const codes = parts.map((part) => part.sql);
    return derive(at, 'boolean', sql`(${sql.join(codes, sql.raw(` ${word} `))})`, parts);
  }

  private compare(comparison: Of<'compare'>): Value {
    const { operator, left, at } = comparison;
    if (operator === '!=') return this.not(at, this.compare({ ...comparison, operator: '=' }));
    const right = this.preferText(comparison.right);
    if (operator === '=' && right.kind === 'null') return this.isMissing(left);
    const test = (one: Value, other: Value): Value =>
      derive(at, 'boolean', sql`(${one.sql} ${sql.raw(operator)} ${other.sql})`, [one, other]);
    const shape = this.shape(left);
    if (operator === '=' && right.kind === 'text' && (isRow(shape) || shape.type === 'text')) {
      const { pieces } = right;
      const matches = (text: Value): Value => derive(at, 'boolean', this.dialect.matches(text.sql, pieces), [text]);
      const each = pieces.length > 1 ? matches : (text: Value): Value => test(text, this.value(right));
      return isRow(shape) ? this.anyText(left, each) : each(shape);
    }
    const one = settled(isRow(shape) ? this.value(left) : shape);
    if (one.type === 'text' || one.type === 'boolean') return test(one, settled(this.value(right, one.type)));
    if (right.kind !== 'text') return test(one, this.value(right, 'number', 'time'));
    const instant = parseInstant(right.value);
    if (instant !== undefined) return test(one, numberValue(instant));
    const isTime = one.type === 'time' || /^\d{4}-/.test(right.value);
    throw new QueryError(right.at, (isTime && typedTimeProblem(right.value)) || 'expected a number, but this is text');
  }

  private arithmetic({ operands, operators, at }: Of<'arithmetic'>): Value {
    const parts = operands.map((operand) => this.value(operand, 'number', 'time'));
    const codes = parts.map(({ sql: code }, index) => {
      const operator = operators[index - 1] ?? '';
      return operator === '/' ? sql`/ nullif(${code}, 0)` : sql`${sql.raw(operator)} ${code}`;
    });
    return derive(at, 'number', sql`(${sql.join(codes, sql` `)})`, parts, operators.includes('/') ? 2 : 1);
  }
}
