import { sql } from 'kysely';
import { numberIn } from '../../../model/search/parse-expression';
import { type Expression, QueryError } from '../../../model/search/syntax';
import { quote, suggestion } from '../../../model/text';
import type { Sql } from './dialects';
import type { Compiler } from './expressions';
import { derive, numberValue, type Value } from './values';

export type Call = Extract<Expression, { kind: 'call' }>;
type Operands = readonly [Expression, Expression, ...Expression[]];

interface Definition {
  readonly usage: string;
  readonly takes: readonly [least: number, most: number];
  compile(compiler: Compiler, operands: Operands, call: Call): Value;
}

export const TOTALS = ['count', 'sum', 'avg', 'min', 'max', 'first', 'last'];

/** Where each part stands in an ISO time. */
const TIME_PARTS: Readonly<Record<string, number>> = { yyyy: 1, MM: 6, dd: 9, HH: 12, mm: 15, ss: 18, SSS: 21 };

function wholeNumber(expression: Expression, least: number, most: number, wanted: string): number {
  const { kind } = expression;
  const value = kind === 'number' ? expression.value : kind === 'text' ? numberIn(expression.value) : undefined;
  if (value !== undefined && Number.isInteger(value) && value >= least && value <= most) return value;
  throw new QueryError(expression.at, `expected ${wanted}`);
}

function contains(fixedIgnoresCase?: boolean): Definition {
  return {
    usage: 'TEXT, PART[, true|false]',
    takes: [2, 3],
    compile(compiler, [subject, sought, flag], { at }): Value {
      if (flag && flag.kind !== 'boolean') throw new QueryError(flag.at, 'expected true or false');
      const fold = ({ sql: code }: Value): Sql => ((fixedIgnoresCase ?? flag?.value) ? sql`lower(${code})` : code);
      const part = compiler.value(compiler.preferText(sought), 'text');
      return compiler.anyText(subject, (text) =>
        derive(at, 'boolean', compiler.dialect.contains(fold(text), fold(part)), [text, part], 2),
      );
    },
  };
}

const CASE_CHANGE: Definition = {
  usage: 'TEXT',
  takes: [1, 1],
  compile(compiler, [subject], { at, name }) {
    const text = compiler.value(subject, 'text');
    return derive(at, 'text', sql`${sql.raw(name)}(${text.sql})`, [text]);
  },
};

function concat(compiler: Compiler, operands: Operands, { at }: Call): Value {
  const parts = operands.map((operand) => compiler.value(compiler.preferText(operand), 'text'));
  const codes = parts.map((part) => sql`coalesce(${part.sql}, '')`);
  return derive(at, 'text', sql`(${sql.join(codes, sql` || `)})`, parts, 2);
}

function substr(compiler: Compiler, [subject, ...bounds]: Operands, { at }: Call): Value {
  const text = compiler.value(subject, 'text');
  const [start = 0, length = 1e9] = bounds.map((bound) => wholeNumber(bound, 0, 1e9, 'a whole number from 0'));
  const code = sql`substr(${text.sql}, cast(${start + 1} as integer), cast(${length} as integer))`;
  return derive(at, 'text', code, [text]);
}

function rounddown(compiler: Compiler, [subject, interval]: Operands, { at }: Call): Value {
  const { whole } = compiler.dialect;
  const value = compiler.value(subject, 'number', 'time');
  const step = numberValue(wholeNumber(interval, 1, Infinity, "an interval such as '5m'")).sql;
  // SQLite has no floor().
  const steps = whole(sql`${value.sql} / ${step}`);
  const code = sql`((${steps} - cast(${steps} * ${step} > ${value.sql} as integer)) * ${step})`;
  // Beyond its integers one database fails and the other clamps.
  const bounded = sql`(case when abs(${value.sql}) < 9e15 then ${code} end)`;
  return derive(at, value.type, bounded, [value, value, value, value], 4);
}

function timeFormat(compiler: Compiler, [subject, given]: Operands, { at }: Call): Value {
  const { dialect } = compiler;
  const format = compiler.preferText(given);
  if (format.kind !== 'text' || !format.value) throw new QueryError(format.at, "expected a format such as 'HH:mm'");
  const time = compiler.value(subject, 'number', 'time');
  const iso = dialect.isoTime(
    sql`case when ${time.sql} between 0 and 253402300799999 then ${dialect.whole(time.sql)} end`,
  );
  const codes = [...format.value.matchAll(/([a-su-z])\1*|[^a-su-z]+/gi)].map(([found]) => {
    if (/^(?:[^a-z]|[TZ])+$/i.test(found)) return dialect.text(found);
    const start = Object.hasOwn(TIME_PARTS, found) && TIME_PARTS[found];
    if (start) return sql`substr(${iso}, ${sql.lit(start)}, ${sql.lit(found.length)})`;
    throw new QueryError(format.at, `${quote(found)} is not one of ${Object.keys(TIME_PARTS).join(', ')}`);
  });
  const parts = codes.flatMap(() => [time, time]);
  return derive(at, 'text', sql`(${sql.join(codes, sql` || `)})`, parts, 4);
}

const FUNCTIONS = new Map<string, Definition>([
  ['text_contains', contains()],
  ['contains_ci', contains(true)],
  ['contains_cs', contains(false)],
  ['isnull', { usage: 'VALUE', takes: [1, 1], compile: (compiler, [value]) => compiler.isMissing(value) }],
  [
    'isnotnull',
    {
      usage: 'VALUE',
      takes: [1, 1],
      compile: (compiler, [value]) => compiler.not(value.at, compiler.isMissing(value)),
    },
  ],
  ['lower', CASE_CHANGE],
  ['upper', CASE_CHANGE],
  ['concat', { usage: 'TEXT, TEXT…', takes: [2, Infinity], compile: concat }],
  ['substr', { usage: 'TEXT, START[, LENGTH]', takes: [2, 3], compile: substr }],
  ['rounddown', { usage: 'TIME, INTERVAL', takes: [2, 2], compile: rounddown }],
  ['time_format', { usage: 'TIME, FORMAT', takes: [2, 2], compile: timeFormat }],
]);

export function compileCall(compiler: Compiler, call: Call): Value {
  const { name, operands, at } = call;
  if (TOTALS.includes(name)) throw new QueryError(at, `${name}() can only stand by itself after "summarize"`);
  const definition = FUNCTIONS.get(name);
  if (!definition) {
    const hint = suggestion(name, FUNCTIONS.keys()) || `; there are ${[...FUNCTIONS.keys()].join(', ')}`;
    throw new QueryError(at, `there is no function ${quote(name)}${hint}`);
  }
  const [least, most] = definition.takes;
  if (operands.length < least || operands.length > most) throw new QueryError(at, `write ${name}(${definition.usage})`);
  return definition.compile(compiler, operands as Operands, call);
}
