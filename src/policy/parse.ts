import { parseCondition } from './parse-condition';
import { VERBS } from './permissions';
import { Scanner } from './scanner';
import {
  type Access,
  type AccessStatement,
  DEFAULT_DOMAIN,
  type Definition,
  type Location,
  type Member,
  type Statement,
  StatementError,
  type Subject,
} from './syntax';

/** Words that end a name, and so must be quoted to be one. */
export const RESERVED_WORDS: readonly string[] = ['to', 'in', 'of', 'where', 'with', 'id'];

const OCID = /ocid1\.[\w.-]+/iy;

function word(scanner: Scanner, what: string): string {
  const next = scanner.peek();
  if (next === undefined || RESERVED_WORDS.includes(next)) scanner.expected(what);
  scanner.take();
  return next;
}

function name(scanner: Scanner, what: string): string {
  const start = scanner.offset;
  return (scanner.takeDelimited("'") ?? word(scanner, what)) || scanner.fail(`expected ${what}, found ''`, start);
}

function ocid(scanner: Scanner): string {
  return scanner.take(OCID) ?? scanner.expected('an OCID');
}

function members(scanner: Scanner): Member[] {
  let isListOfIds = false;
  return scanner.list((): Member => {
    if (scanner.takeKeyword('id') || (isListOfIds && scanner.peek(OCID))) {
      isListOfIds = true;
      return { id: ocid(scanner) };
    }
    if (scanner.peek(OCID)) scanner.expected('"id" before an OCID');
    const first = name(scanner, 'a group name');
    return scanner.takeSymbol('/')
      ? { domain: first, name: name(scanner, 'a group name') }
      : { domain: DEFAULT_DOMAIN, name: first };
  });
}

function subject(scanner: Scanner): Subject {
  const kind = scanner.keyword('group', 'dynamic-group', 'any-user', 'any-group', 'service', 'resource');
  switch (kind) {
    case 'group':
    case 'dynamic-group':
      return { kind, members: members(scanner) };
    case 'service':
      return { kind, names: scanner.list(() => name(scanner, 'a service name')) };
    case 'resource':
      return { kind, names: [`${name(scanner, 'a kind of resource')} ${name(scanner, 'a resource name')}`] };
    default:
      return { kind };
  }
}

function location(scanner: Scanner, mayBeElsewhere: boolean): Location {
  const kind = mayBeElsewhere
    ? scanner.keyword('tenancy', 'compartment', 'any-tenancy')
    : scanner.keyword('tenancy', 'compartment');
  if (kind === 'compartment') {
    if (scanner.takeKeyword('id')) return { kind: 'id', id: ocid(scanner) };
    if (scanner.peek(OCID)) scanner.expected('"id" before an OCID');
    const names = scanner.list(() => name(scanner, 'a compartment name'), ':');
    return { kind: 'path', path: names.flatMap((part) => part.split(':')) };
  }
  const next = scanner.peek(/[\w'.-]+/y);
  const hasAlias = kind === 'tenancy' && mayBeElsewhere && next !== undefined && !RESERVED_WORDS.includes(next);
  return hasAlias ? { kind: 'other-tenancy', alias: name(scanner, 'a tenancy alias') } : { kind };
}

function access(scanner: Scanner, isCrossTenancy: boolean): Access {
  if (!scanner.peek(/\{/y)) scanner.keyword('to');
  if (scanner.takeSymbol('{')) {
    const permissions = scanner.list(() => word(scanner, 'a permission'));
    scanner.symbol('}', '"," or "}"');
    return { permissions };
  }
  if (isCrossTenancy && scanner.takeKeyword('associate')) {
    const associate = word(scanner, 'a resource type');
    scanner.keyword('in');
    const place = location(scanner, true);
    scanner.keyword('with');
    return { associate, in: place, with: word(scanner, 'a resource type') };
  }
  return { verb: scanner.keyword(...VERBS), type: word(scanner, 'a resource type') };
}

function subjectTenancy(scanner: Scanner): string {
  scanner.keyword('of');
  return scanner.keyword('tenancy', 'any-tenancy') === 'tenancy' ? name(scanner, 'a tenancy alias') : '*';
}

function accessStatement(scanner: Scanner, opening: 'allow' | 'deny' | 'endorse' | 'admit'): AccessStatement {
  const crossing = opening === 'deny' ? scanner.takeKeyword('endorse', 'admit') : opening;
  const reach = crossing === 'endorse' || crossing === 'admit' ? crossing : 'local';
  const who = { subject: subject(scanner), subjectTenancy: reach === 'admit' ? subjectTenancy(scanner) : undefined };
  const what = access(scanner, reach !== 'local');
  scanner.keyword('in');
  const where = { locationOffset: scanner.offset, location: location(scanner, reach !== 'local') };
  const condition = scanner.takeKeyword('where') && parseCondition(scanner);
  const effect = opening === 'deny' ? 'deny' : 'allow';
  return { kind: 'access', effect, reach, ...who, access: what, ...where, condition };
}

function definition(scanner: Scanner): Definition {
  const entity = scanner.keyword('tenancy', 'group', 'dynamic-group', 'compartment');
  const alias = name(scanner, 'an alias');
  scanner.keyword('as');
  return { kind: 'define', entity, alias, id: ocid(scanner) };
}

/** @throws StatementError with the place of the first fault and what was expected there. */
export function parseStatement(text: string): Statement {
  const scanner = new Scanner(text);
  const opening = scanner.keyword('allow', 'deny', 'endorse', 'admit', 'define');
  const statement = opening === 'define' ? definition(scanner) : accessStatement(scanner, opening);
  const isClosed = scanner.takeSymbol(';');
  if (!scanner.isAtEnd) {
    const mayGoOn = !isClosed && statement.kind === 'access' && !statement.condition;
    scanner.expected(`${mayGoOn ? '"where" or ' : ''}the end of the statement`);
  }
  return statement;
}

/** Runs a step that may find fault with a statement, and returns the fault instead of throwing it. */
export function orFault<T>(step: () => T): T | StatementError {
  try {
    return step();
  } catch (error) {
    if (error instanceof StatementError) return error;
    throw error;
  }
}
