import fc from 'fast-check';
import { statementFingerprint } from '../../src/policy/fingerprint';
import { orFault, parseStatement } from '../../src/policy/parse';
import { StatementError } from '../../src/policy/syntax';

const where = (condition) => `allow any-user to read users in tenancy where ${condition}`;

const VALID = [
  'ALLOW Group Ops to MANAGE operator-control-family IN Compartment prod.eu_1;',
  '\tallow\ngroup a,b , c\r\nto use users in tenancy // a note',
  'allow group id ocid1.group.oc1..a, id ocid1.group.oc1..b to read users in compartment id ocid1.compartment.oc1..c',
  "allow group Default/ops, 'Other Domain'/'night shift', Dom/'x' to read users in compartment 'a':b:c",
  'allow dynamic-group runners to read users in tenancy',
  'allow service one, two-eu-1 to use keys in tenancy',
  'allow resource kind Name to read users in tenancy',
  'allow any-group to {USER_READ,\n GROUP_INSPECT} in tenancy',
  'allow group ops {USER_READ} in tenancy',
  "allow group 'to' to read users in compartment 'where'",
  'define group partners as ocid1.group.oc1..p',
  'endorse group ops to read users in any-tenancy',
  'endorse group ops to associate peers in compartment a with peers in tenancy other',
  "admit any-user of any-tenancy to read users in tenancy where request.region = 'x'",
  'deny admit group partners of tenancy other to manage users in compartment a',
  where("any{request.user.name='a',all {request.operation != /Delete*/, request.region in ('x', /y*/, request.ad)}}"),
  where("target.resource.tag.name-space.k:e@y not in ('a b')"),
  where("sets-equal(request.groups.id, ('a', 'b'))"),
  where("request.utc-timestamp after '2031-05-09Z'"),
  where("request.utc-timestamp.time-of-day between '22:00:00Z' AND '06:00:00Z'"),
  where(`${'any {'.repeat(32)}request.user.name = 'a'${'}'.repeat(32)}`),
];

test.each(VALID)('%j is a statement', (text) => {
  expect(orFault(() => parseStatement(text))).not.toBeInstanceOf(StatementError);
});

test.each([
  ['', 'column 1: expected "allow", "deny", "endorse", "admit" or "define", found the end of the statement'],
  ['allow ops to read users in tenancy', 'column 7: expected "group", '],
  ['allow group to read users in tenancy', 'column 13: expected a group name, found "to"'],
  ['allow group a,,b to read users in tenancy', 'column 15: expected a group name, found ","'],
  [
    'allow group a to raed users in tenancy',
    'column 18: expected "inspect", "read", "use" or "manage", found "raed"; did you mean "read"?',
  ],
  ['allow group a to read in tenancy', 'column 23: expected a resource type, found "in"'],
  ['allow group a\n  to read users tenancy', 'line 2, column 17: expected "in", found "tenancy"'],
  [
    'allow group a to read users in compartment a, b',
    'column 45: expected "where" or the end of the statement, found ","',
  ],
  ['allow group a to read users in compartment ocid1.compartment.oc1..a', 'column 44: expected "id" before an OCID'],
  ['allow group a to read users in any-tenancy', 'column 32: expected "tenancy" or "compartment"'],
  [
    'allow group a to read users in tenancy; deny any-user to read users in tenancy',
    'column 41: expected the end of the statement',
  ],
  [where(''), 'column 47: expected a variable'],
  [where("request.user.name = 'a"), "column 67: expected a closing '"],
  [where('request.user.name = ‘a’'), 'straight single quotes'],
  [where("all {request.region = 'a' request.ad = 'b'}"), 'column 73: expected "," or "}"'],
  [where("request.utc-timestamp before '2031-05-09T10:00'"), 'expected a time with a zone'],
  [where("request.utc-timestamp.day-of-week = 'Sundy'"), "expected a day such as 'Monday'"],
  [where("request.utc-timestamp.time-of-day between '25:00:00Z' and '01:00:00Z'"), 'expected a time of day'],
  [
    where(`${'any {'.repeat(33)}request.user.name = 'a'${'}'.repeat(33)}`),
    'column 207: conditions are nested over 32 deep',
  ],
])('%j is refused with its place and what was expected', (text, message) => {
  expect(() => parseStatement(text)).toThrow(message);
});

test('a damaged statement parses or names a place inside it, and never crashes', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...VALID),
      fc.nat(200),
      fc.nat(8),
      fc.string({ unit: 'binary', maxLength: 4 }),
      (text, at, length, noise) => {
        const damaged = text.slice(0, at) + noise + text.slice(at + length);
        const result = orFault(() => parseStatement(damaged));
        return !(result instanceof StatementError) || result.offset <= damaged.length;
      },
    ),
    { numRuns: 3000 },
  );
});

describe('fingerprints', () => {
  const base = "allow group a, b to use users in compartment x:y where all {request.region = 'r', request.ad != 'd'}";

  test('ignore case, spacing, quoting, comments and the order of lists', () => {
    const respelled =
      "ALLOW group 'B',Default/A\nto USE users in compartment X : Y where ALL{request.ad!='D',request.region in ('R')}; // same";
    expect(statementFingerprint(respelled)).toBe(statementFingerprint(base));
  });

  test.each([
    ['allow', 'deny'],
    ['a, b', 'a'],
    ['use users', 'manage users'],
    ['x:y', 'y:x'],
    ['all {', 'any {'],
    ['!=', '='],
    ["'r'", "'r '"],
    ["'r'", '/r*/'],
  ])('tell %j from %j', (from, to) =>
    expect(statementFingerprint(base.replace(from, to))).not.toBe(statementFingerprint(base)),
  );
});
