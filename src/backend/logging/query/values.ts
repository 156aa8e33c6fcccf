import { sql } from 'kysely';
import { DEEPEST_EXPRESSION, type Place, QueryError } from '../../../model/search/syntax';
import { quote, suggestion } from '../../../model/text';
import type { Sql } from './dialects';

/** A `time` is milliseconds in SQL, and RFC 3339 in results. */
export type Type = 'text' | 'number' | 'time' | 'boolean';

/** A compiled expression. Its SQL needs no brackets around it. A boolean's is NULL or false where it is false. */
export interface Value {
  readonly type: Type;
  readonly sql: Sql;
  /** How many parts it has with every name written out, where text counts one for each 4 KiB that it can have. */
  readonly weight: number;
  readonly depth: number;
  readonly isNeverMissing?: boolean;
}

export type Shape = Value | Row;
export type Row = ReadonlyMap<string, Shape>;

/** Each stage can double what the one before made, so a short query could otherwise take any amount of memory. */
const HEAVIEST_VALUE = 900;

export function isRow(shape: Shape): shape is Row {
  return !('sql' in shape);
}

export function leaf(type: Type, code: Sql, isNeverMissing = true, weight = 1): Value {
  return { type, sql: code, weight, depth: 0, isNeverMissing };
}

export function numberValue(value: number, type: Type = 'number'): Value {
  return leaf(type, sql`cast(${value} as double precision)`);
}

/** `parts` has each value as often as `code` does. `levels` is its share of SQLite's small parser stack. */
export function derive(at: Place, type: Type, code: Sql, parts: readonly Value[], levels = 1): Value {
  const weight = parts.reduce((sum, part) => sum + part.weight, 1);
  const depth = Math.max(0, ...parts.map((part) => part.depth)) + levels;
  if (depth > DEEPEST_EXPRESSION) throw new QueryError(at, 'this nests too deeply');
  if (weight > HEAVIEST_VALUE) throw new QueryError(at, 'this is too large, with all that it refers to');
  return { type, sql: code, weight, depth };
}

/** For use outside a condition, where a boolean must not be NULL. */
export function settled(value: Value): Value {
  if (value.type !== 'boolean' || value.isNeverMissing) return value;
  return { ...value, sql: sql`(${value.sql} is true)`, depth: value.depth + 1, isNeverMissing: true };
}

export function leavesOf(shape: Shape, path: readonly string[] = []): [path: string, value: Value][] {
  return isRow(shape)
    ? [...shape].flatMap(([name, each]) => leavesOf(each, [...path, name]))
    : [[path.join('.'), shape]];
}

export function weightOf(shape: Shape): number {
  return leavesOf(shape).reduce((sum, [, { weight }]) => sum + weight, 0);
}

export function mapRow(row: Row, change: (value: Value) => Value): Row {
  return new Map([...row].map(([name, shape]) => [name, isRow(shape) ? mapRow(shape, change) : change(shape)]));
}

function descend(from: Shape | undefined, path: readonly string[]): Shape | undefined {
  return path.reduce<Shape | undefined>((shape, name) => (shape && isRow(shape) ? shape.get(name) : undefined), from);
}

/** `select data.kind` makes one key with a dot in it, and the fields of an entry need no `logContent.` before them. */
export function findField(row: Row, path: readonly string[]): Shape | undefined {
  for (const name of row.keys()) {
    const length = name === path[0] ? 1 : name.split('.').length;
    const found = name === path.slice(0, length).join('.') && descend(row.get(name), path.slice(length));
    if (found) return found;
  }
  return descend(row.get('logContent'), path);
}

export function noSuchField(row: Row, path: readonly string[], at: Place): QueryError {
  const typed = path.join('.');
  const names = leavesOf(row).map(([name]) => name.replace(/^logContent\./, ''));
  const inner = names.find((name) => name.toLowerCase().endsWith(`.${typed.toLowerCase()}`));
  const hint = inner ? `; did you mean ${quote(inner)}?` : suggestion(typed, [...names, ...row.keys()]);
  return new QueryError(at, `there is no field ${quote(typed)}${hint || "; text stands in 'single quotes'"}`);
}
