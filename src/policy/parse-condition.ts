import { parseInstant } from '../model/time';
import type { Scanner } from './scanner';
import type { Condition, Operand } from './syntax';

export const DEEPEST_CONDITION = 32;

export const TIMESTAMP = 'request.utc-timestamp';
export const TIME_OF_DAY = `${TIMESTAMP}.time-of-day`;
export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];

const VARIABLE = /[a-z][\w-]*\.[\w@:.-]+/iy;
const CLOCK_TIME = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?z$/;

interface CalendarPart {
  readonly expected: string;
  readonly read: (text: string) => string | undefined;
}

function numberUpTo(largest: number): CalendarPart {
  return {
    expected: `a number from '1' to '${largest}'`,
    read: (text) => (/^\d\d?$/.test(text) && +text >= 1 && +text <= largest ? String(+text) : undefined),
  };
}

// A misspelt day would never match, and a deny that rests on it would silently do nothing.
const CALENDAR = new Map<string, CalendarPart>([
  [`${TIMESTAMP}.month-of-year`, numberUpTo(12)],
  [`${TIMESTAMP}.day-of-month`, numberUpTo(31)],
  [
    `${TIMESTAMP}.day-of-week`,
    { expected: "a day such as 'Monday'", read: (text) => WEEKDAYS.find((day) => day === text) },
  ],
]);

function quoted<T>(scanner: Scanner, expected: string, read: (text: string) => T | undefined): T {
  const start = scanner.offset;
  const text = scanner.takeDelimited("'") ?? scanner.expected(expected);
  return read(text) ?? scanner.fail(`expected ${expected}`, start);
}

function secondOfDay(scanner: Scanner): number {
  return quoted(scanner, "a time of day in UTC, such as '17:00:00Z'", (text) => {
    const [, hours, minutes, seconds = '0'] = CLOCK_TIME.exec(text) ?? [];
    return hours === undefined ? undefined : Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  });
}

function operand(scanner: Scanner, variable = ''): Operand {
  const part = CALENDAR.get(variable);
  if (part) return { kind: 'string', text: quoted(scanner, part.expected, part.read) };
  const string = scanner.takeDelimited("'");
  if (string !== undefined) {
    return { kind: string === '*' && variable.includes('.tag.') ? 'pattern' : 'string', text: string };
  }
  const pattern = scanner.takeDelimited('/');
  if (pattern !== undefined) return { kind: 'pattern', text: pattern };
  return {
    kind: 'variable',
    text: scanner.take(VARIABLE) ?? scanner.expected("a 'string', a /pattern/ or a variable"),
  };
}

function operandList(scanner: Scanner, variable?: string): Operand[] {
  scanner.symbol('(');
  const operands = scanner.list(() => operand(scanner, variable));
  scanner.symbol(')', '"," or ")"');
  return operands;
}

function setComparison(scanner: Scanner, kind: 'sets-intersect' | 'sets-equal'): Condition {
  const set = (): Operand[] => {
    const start = scanner.offset;
    const members = scanner.peek(/\(/y) ? operandList(scanner) : [operand(scanner)];
    if (members.some((member) => member.kind === 'pattern')) scanner.fail('expected a set without patterns', start);
    return members;
  };
  scanner.symbol('(');
  const left = set();
  scanner.symbol(',');
  const right = set();
  scanner.symbol(')');
  return { kind, left, right };
}

function comparison(scanner: Scanner): Condition {
  const variable = scanner.take(VARIABLE) ?? scanner.expected('a variable such as request.user.name, "any" or "all"');
  if (variable === TIMESTAMP) {
    const kind = scanner.keyword('before', 'after');
    return { kind, instant: quoted(scanner, "a time with a zone, such as '2031-05-09T18:30:00Z'", parseInstant) };
  }
  if (variable === TIME_OF_DAY) {
    scanner.keyword('between');
    const from = secondOfDay(scanner);
    scanner.keyword('and');
    return { kind: 'between', from, to: secondOfDay(scanner) };
  }
  if (scanner.takeSymbol('=')) return { kind: 'in', variable, operands: [operand(scanner, variable)] };
  if (scanner.takeSymbol('!=')) return { kind: 'not-in', variable, operands: [operand(scanner, variable)] };
  const isNegated = scanner.takeKeyword('not') !== undefined;
  if (!scanner.takeKeyword('in')) scanner.expected(isNegated ? '"in"' : '"=", "!=", "in" or "not in"');
  return { kind: isNegated ? 'not-in' : 'in', variable, operands: operandList(scanner, variable) };
}

export function parseCondition(scanner: Scanner, depth = 0): Condition {
  const start = scanner.offset;
  const kind = scanner.takeKeyword('any', 'all', 'sets-intersect', 'sets-equal');
  if (kind === undefined) return comparison(scanner);
  if (kind === 'sets-intersect' || kind === 'sets-equal') return setComparison(scanner, kind);
  if (depth === DEEPEST_CONDITION) {
    scanner.fail(`conditions are nested over ${DEEPEST_CONDITION} deep; expected a comparison`, start);
  }
  scanner.symbol('{');
  const conditions = scanner.list(() => parseCondition(scanner, depth + 1));
  scanner.symbol('}', '"," or "}"');
  return { kind, conditions };
}
