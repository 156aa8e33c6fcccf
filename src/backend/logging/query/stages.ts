import { sql } from 'kysely';
import { type Expression, type Named, QueryError, type Stage } from '../../../model/search/syntax';
import { quote } from '../../../model/text';
import type { Dialect, Sql } from './dialects';
import { Compiler, type Tally } from './expressions';
import { TOTALS } from './functions';
import { clause, closed, Columns, orderBy, readingFrom, type Relation, selectFrom } from './relation';
import { isRow, leaf, leavesOf, type Row, settled, type Shape, type Value } from './values';

const MOST_FIELDS = 100;

type Summary = Extract<Stage, { kind: 'summarize' }>;

function checkNames(columns: readonly Named[]): void {
  const repeat = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
  if (repeat) throw new QueryError(repeat.expression.at, `${quote(repeat.name)} is named twice; use "as"`);
}

function project(compiler: Compiler, columns: readonly Named[], kept: Row = new Map()): Row {
  checkNames(columns);
  const added = columns.map(({ name, expression }): [string, Shape] => {
    const shape = compiler.shape(expression);
    return [name, isRow(shape) ? shape : settled(shape)];
  });
  return new Map([...kept, ...added]);
}

function windowOver(relation: Relation, keys: readonly Value[], isReversed = false): Sql {
  const codes = keys.map((key) => key.sql);
  return sql`(${clause('partition by', codes)}${orderBy(relation, isReversed)})`;
}

function dedup(relation: Relation, keys: readonly Value[]): Relation {
  const columns = new Columns(relation.earlier.length);
  const rank = columns.nameOf(sql`row_number() over ${windowOver(relation, keys)}`);
  return { ...closed(relation, columns), conditions: [sql`${sql.raw(rank)} = 1`] };
}

function summarize(relation: Relation, compiler: Compiler, summary: Summary): Relation {
  checkNames([...summary.keys, ...summary.totals]);
  const [inputs, outputs] = [new Columns(relation.earlier.length), new Columns(relation.earlier.length + 1)];
  const keys = summary.keys.map(({ name, expression }) => ({ name, value: settled(compiler.value(expression)) }));
  const keyValues = keys.map(({ value }) => value);
  const windows = new Map<string, Sql>();

  function total(call: Expression): Value {
    if (call.kind !== 'call' || !TOTALS.includes(call.name))
      throw new QueryError(call.at, `expected one of ${TOTALS.map((name) => `${name}()`).join(', ')}`);
    const { name, operands } = call;
    const [operand] = operands;
    if (operands.length > 1 || (!operand && name !== 'count')) throw new QueryError(call.at, `write ${name}(VALUE)`);
    if (name === 'count' || !operand) {
      const counted = operand ? inputs.pass(settled(compiler.value(operand))).sql : sql`*`;
      return leaf('number', sql`cast(count(${counted}) as double precision)`);
    }
    const isSum = name === 'sum' || name === 'avg';
    const value = isSum ? compiler.value(operand, 'number') : compiler.value(operand, 'text', 'number', 'time');
    const isEnd = name === 'first' || name === 'last';
    const each = isEnd ? sql`first_value(${value.sql}) over ${sql.raw(`for_${name}`)}` : value.sql;
    if (isEnd) windows.set(name, sql`${sql.raw(`for_${name}`)} as ${windowOver(relation, keyValues, name === 'last')}`);
    const code = sql`${sql.raw(isEnd ? 'min' : name)}(${sql.raw(inputs.nameOf(each))})`;
    return leaf(value.type, code, false, value.weight);
  }

  const groups = keys.map(({ name, value }) => [name, inputs.pass(value)] as const);
  const totals = summary.totals.map(({ name, expression }) => [name, total(expression)] as const);
  const results = [...groups, ...totals].map(([name, value]) => [name, outputs.pass(value)] as const);
  const ungrouped = {
    ...relation,
    ...readingFrom(relation, selectFrom(relation, inputs, clause('window', [...windows.values()]))),
  };
  const groupCodes = groups.map(([, value]) => value.sql);
  const select = selectFrom(ungrouped, outputs, clause('group by', groupCodes));
  const identity = results.slice(0, groups.length).map(([, value]) => value);
  return { ...readingFrom(ungrouped, select), row: new Map(results), order: [], identity };
}

function applyStage(before: Relation, stage: Stage, dialect: Dialect, tally: Tally): Relation {
  if (stage.kind === 'limit') return { ...before, limit: Math.min(stage.count, before.limit ?? Infinity) };
  const keepsRows = stage.kind === 'select' || stage.kind === 'extend';
  const relation = before.limit === undefined || keepsRows ? before : closed(before);
  const compiler = new Compiler(dialect, relation.row, tally);
  const valueOf = (expression: Expression): Value => settled(compiler.value(expression));
  switch (stage.kind) {
    case 'where':
      return { ...relation, conditions: [...relation.conditions, compiler.value(stage.condition, 'boolean').sql] };
    case 'sort': {
      const order = stage.keys.map(({ expression, isDescending }) => ({ value: valueOf(expression), isDescending }));
      return { ...relation, order };
    }
    case 'select':
      return { ...relation, row: project(compiler, stage.columns) };
    case 'extend':
      return { ...relation, row: project(compiler, stage.columns, relation.row) };
    case 'dedup':
      return dedup(relation, stage.keys.map(valueOf));
    case 'summarize':
      return summarize(relation, compiler, stage);
  }
}

export function applyStages(start: Relation, stages: readonly Stage[], dialect: Dialect): Relation {
  const tally = { weight: 0 };
  return stages.reduce((before, stage) => {
    const relation = applyStage(before, stage, dialect, tally);
    if (leavesOf(relation.row).length > MOST_FIELDS)
      throw new QueryError(stage.at, `a result may have ${MOST_FIELDS} fields`);
    if (Math.max(relation.order.length, relation.identity.length) > MOST_FIELDS)
      throw new QueryError(stage.at, `there may be ${MOST_FIELDS} keys`);
    return relation;
  }, start);
}
