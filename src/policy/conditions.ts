import type { CompartmentTree } from '../model/compartment-tree';
import type { AccessQuestion } from './request';
import type { Condition, Operand } from './syntax';
import { compileVariable, type Lookup } from './variables';

const MILLISECONDS_PER_DAY = 86_400_000;

export type Test = (question: AccessQuestion, tree: CompartmentTree) => boolean;

/** Stars match anything. Taking each piece at its first place needs no backtracking. */
export function matchesPattern(pattern: string, text: string): boolean {
  const [first = '', ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const piece of pieces) {
    const found = text.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

function textsOf(operands: readonly Operand[], kind: Operand['kind']): string[] {
  return operands.filter((operand) => operand.kind === kind).map((operand) => operand.text);
}

function isSubset(some: readonly string[], all: readonly string[]): boolean {
  return some.every((value) => all.includes(value));
}

/** A comparison with a variable that does not apply is false, even a negated one. */
function compileMembership(variable: string, operands: readonly Operand[], isNegated: boolean): Test {
  const valuesOf = compileVariable(variable);
  const strings = new Set(textsOf(operands, 'string'));
  const patterns = textsOf(operands, 'pattern');
  const others = textsOf(operands, 'variable').map(compileVariable);
  return (question, tree) => {
    const values = valuesOf(question, tree);
    if (values.length === 0) return false;
    if (values.some((value) => strings.has(value) || patterns.some((pattern) => matchesPattern(pattern, value)))) {
      return !isNegated;
    }
    // Two variables are equal when the values of one include those of the other. An empty one equals nothing and
    // differs from nothing.
    const sets = others.map((lookup) => lookup(question, tree));
    const isEqual = (set: readonly string[]): boolean => isSubset(values, set) || isSubset(set, values);
    return isNegated ? sets.every((set) => !isEqual(set)) : sets.some((set) => set.length > 0 && isEqual(set));
  };
}

function compileSet(operands: readonly Operand[]): Lookup {
  const strings = textsOf(operands, 'string');
  const variables = textsOf(operands, 'variable').map(compileVariable);
  return (question, tree) => [...strings, ...variables.flatMap((lookup) => lookup(question, tree))];
}

function isBetween(time: Date, from: number, to: number): boolean {
  const second = (time.getTime() % MILLISECONDS_PER_DAY) / 1000;
  return from <= to ? from <= second && second < to : from <= second || second < to;
}

export function compileCondition(condition: Condition): Test {
  switch (condition.kind) {
    case 'any':
    case 'all': {
      const tests = condition.conditions.map(compileCondition);
      const quantifier = condition.kind === 'any' ? 'some' : 'every';
      return (question, tree) => tests[quantifier]((test) => test(question, tree));
    }
    case 'in':
    case 'not-in':
      return compileMembership(condition.variable, condition.operands, condition.kind === 'not-in');
    case 'sets-intersect':
    case 'sets-equal': {
      const [leftOf, rightOf] = [compileSet(condition.left), compileSet(condition.right)];
      return (question, tree) => {
        const [left, right] = [leftOf(question, tree), rightOf(question, tree)];
        const intersect = left.some((value) => right.includes(value));
        return intersect && (condition.kind === 'sets-intersect' || (isSubset(left, right) && isSubset(right, left)));
      };
    }
    case 'before':
      return ({ time }) => time.getTime() < condition.instant;
    case 'after':
      return ({ time }) => time.getTime() > condition.instant;
    case 'between':
      return ({ time }) => isBetween(time, condition.from, condition.to);
  }
}
