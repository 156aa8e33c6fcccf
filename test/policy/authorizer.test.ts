import fc from 'fast-check';
import { CompartmentTree } from '../../src/model/compartment-tree';
import { Authorizer } from '../../src/policy/authorizer';
import { matchesPattern } from '../../src/policy/conditions';
import { bindStatement } from '../../src/policy/scope';

const tree = new CompartmentTree({ id: 'root', name: 'tenancy' }, [
  { id: 'prod', parentId: 'root', name: 'Prod', definedTags: { Ops: { Zone: 'red' } } },
  { id: 'db', parentId: 'prod', name: 'db' },
  { id: 'dev', parentId: 'root', name: 'dev' },
]);
const group = (name, Team) => ({ id: `ocid1.group.oc1..${name}`, name, definedTags: Team && { Ops: { Team } } });
const ANA = { type: 'user', id: 'ana-id', name: 'Ana', groups: [group('ops', 'db'), group('oncall', 'net')] };
const SERVICE = { type: 'opctloperatorcontrol', id: 'service', groups: [] };
const QUESTION = {
  principal: ANA,
  permission: 'OPERATOR_CONTROL_READ',
  operation: 'GetOperatorControl',
  target: { compartmentId: 'db', definedTags: { Ops: { Team: 'DB' } } },
  time: new Date('2031-05-09T23:30:00Z'),
};

const compile = (statements) => new Authorizer(tree, [{ name: 'p', compartmentId: 'root', statements }]);
const allows = (statements, question = {}) =>
  compile([statements].flat()).decide({ ...QUESTION, ...question }).isAllowed;

test.each([
  ['allow group OPS to read operator-control in compartment prod', true],
  ['allow group ops to read operator-control in compartment prod:db', true],
  ['allow group Default/ops to manage operator-control-family in tenancy', true],
  ['allow group id ocid1.group.oc1..oncall to read all-resources in tenancy', true],
  ['allow any-group to {operator_control_read} in tenancy', true],
  ['allow group ops to inspect operator-control in tenancy', false],
  ['allow group ops to read operator-control in compartment dev', false],
  ['allow group ops to read operator-control in compartment db', false],
  ['allow group ops to read operator-control-assignment in tenancy', false],
  ['allow group ops to manage buckets in tenancy', false],
  ['allow group ops to manage constructor in tenancy', false],
  ['allow group Other/ops to read operator-control in tenancy', false],
  ['allow dynamic-group ops to read operator-control in tenancy', false],
  ['allow service ops to read operator-control in tenancy', false],
  ['admit group ops of tenancy other to read operator-control in tenancy', false],
  ['endorse group ops to read operator-control in any-tenancy', false],
])('%s: %s', (statement, expected) => expect(allows(statement)).toBe(expected));

test.each([
  ["request.user.name = 'ANA'", true],
  ["request.user.name != 'ana'", false],
  ['request.operation = /get*control/', true],
  ["request.operation = 'Get*'", false],
  ["request.permission in ('x', /*_READ/)", true],
  ["request.groups.id = 'ocid1.group.oc1..oncall'", true],
  ["request.groups.id != 'ocid1.group.oc1..oncall'", false],
  ["request.user.mfaTotpVerified = 'true'", false],
  ["request.region != 'ZRH'", true],
  ["target.compartment.name = 'db'", true],
  ["target.bucket.name != 'x'", false],
  ["any {target.bucket.name = 'x', request.user.name = 'ana'}", true],
  ["all {target.bucket.name != 'x', request.user.name = 'ana'}", false],
  ["target.resource.compartment.tag.ops.zone = 'red'", true],
  ["target.resource.tag.Ops.Team = '*'", true],
  ["target.resource.tag.Ops.Missing != 'x'", false],
  ["request.principal.group.tag.Ops.Team not in ('net')", false],
  ['request.principal.group.tag.Ops.Team = target.resource.tag.Ops.Team', true],
  ['request.principal.group.tag.Ops.Team != target.resource.tag.Ops.Team', false],
  ['request.principal.group.tag.Ops.Team != target.resource.compartment.tag.Ops.Zone', true],
  ['request.principal.group.tag.Ops.Team = target.resource.tag.Ops.Missing', false],
  ['request.principal.group.tag.Ops.Team != target.resource.tag.Ops.Missing', false],
  ["sets-intersect(request.principal.group.tag.Ops.Team, ('net', 'x'))", true],
  ["sets-equal(request.principal.group.tag.Ops.Team, ('net'))", false],
  ["sets-equal(request.principal.group.tag.Ops.Team, ('net', 'db'))", true],
  ["request.utc-timestamp before '2031-05-10Z'", true],
  ["request.utc-timestamp after '2031-05-09T23:30Z'", false],
  ["request.utc-timestamp.time-of-day between '22:00:00Z' and '06:00:00Z'", true],
  ["request.utc-timestamp.time-of-day between '06:00:00Z' and '23:30:00Z'", false],
  [
    "all {request.utc-timestamp.day-of-week = 'Friday', request.utc-timestamp.month-of-year in ('05'), request.utc-timestamp.day-of-month = '9'}",
    true,
  ],
])('where %s: %s', (condition, expected) => {
  expect(allows(`allow any-user to read operator-control in tenancy where ${condition}`)).toBe(expected);
});

test('"use" on access requests lets one approve, under either spelling', () => {
  const question = { permission: 'OPERATOR_CONTROL_ACCESSREQUEST_UPDATE' };
  const answers = [
    'use operator-control-accessrequest',
    'use operator-control-access-request',
    'read operator-control-family',
  ].map((grant) => allows(`allow group ops to ${grant} in tenancy`, question));
  expect(answers).toEqual([true, true, false]);
});

test("the statement for the service's principal grants users nothing", () => {
  const statement =
    "allow any-user to inspect exadata-infrastructures in tenancy where ALL { request.principal.type='opctloperatorcontrol' }";
  const permission = 'EXADATA_INFRASTRUCTURE_INSPECT';
  expect([SERVICE, ANA].map((principal) => allows(statement, { principal, permission }))).toEqual([true, false]);
});

test('a decision names the statement that made it', () => {
  const [allow, deny] = [
    'allow group ops to manage all-resources in tenancy',
    'deny group oncall to inspect operator-control in compartment prod',
  ];
  expect(compile([allow]).decide(QUESTION)).toEqual({ isAllowed: true, source: { policy: 'p', statement: allow } });
  expect(compile([allow, deny]).decide(QUESTION)).toEqual({
    isAllowed: false,
    source: { policy: 'p', statement: deny },
  });
});

test('a decision evaluates no statement that is for another group, place or permission', () => {
  const condition = "where request.operation = 'never'";
  const others = [
    'group others to read operator-control in tenancy',
    'group ops to read users in tenancy',
    'group ops to read operator-control in compartment dev',
  ];
  const authorizer = compile(
    [...others, 'group ops to read operator-control in tenancy'].map((text) => `allow ${text} ${condition}`),
  );
  let evaluated = 0;
  authorizer.decide(
    Object.defineProperty({ ...QUESTION }, 'operation', { get: () => (evaluated++, 'GetOperatorControl') }),
  );
  expect(evaluated).toBe(1);
});

test('the index decides as a scan of all statements does', () => {
  const VERBS = ['inspect', 'read', 'use', 'manage'];
  const PERMISSIONS = ['INSPECT', 'READ', 'UPDATE', 'DELETE'].map((name) => `OPERATOR_CONTROL_${name}`);
  const REACH = {
    tenancy: ['root', 'prod', 'db', 'dev'],
    'compartment prod': ['prod', 'db'],
    'compartment prod:db': ['db'],
    'compartment dev': ['dev'],
  };
  const NAMES = ['a', 'b', 'Administrators'];
  const rule = fc.record({
    effect: fc.constantFrom('allow', 'allow', 'deny'),
    group: fc.constantFrom(...NAMES, null),
    tier: fc.nat(3),
    type: fc.constantFrom('operator-control', 'all-resources', 'users'),
    place: fc.constantFrom(...Object.keys(REACH)),
    user: fc.constantFrom('ana', 'bo', null),
  });
  const text = ({ effect, group, tier, type, place, user }) =>
    `${effect} ${group ? `group ${group}` : 'any-user'} to ${VERBS[tier]} ${type} in ${place}${user ? ` where request.user.name = '${user}'` : ''}`;
  fc.assert(
    fc.property(
      fc.array(rule, { maxLength: 12, size: 'max' }),
      fc.subarray(NAMES),
      fc.nat(3),
      fc.constantFrom(...REACH.tenancy),
      (rules, names, tier, compartmentId) => {
        const applying = rules.filter(
          (each) =>
            (!each.group || names.includes(each.group)) &&
            each.type !== 'users' &&
            REACH[each.place].includes(compartmentId) &&
            each.user !== 'bo',
        );
        const isDenied =
          !names.includes('Administrators') && applying.some((each) => each.effect === 'deny' && each.tier <= tier);
        const expected = !isDenied && applying.some((each) => each.effect === 'allow' && each.tier >= tier);
        const principal = { ...ANA, groups: names.map((name) => group(name)) };
        return (
          allows(rules.map(text), { principal, permission: PERMISSIONS[tier], target: { compartmentId } }) === expected
        );
      },
    ),
    { numRuns: 2000 },
  );
});

test('patterns match as regular expressions do', () => {
  const textOf = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  fc.assert(
    fc.property(
      textOf('a', 'b', '*'),
      textOf('a', 'b'),
      (pattern, text) => matchesPattern(pattern, text) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text),
    ),
    { numRuns: 3000 },
  );
});

test("a name that is both the policy's compartment and its child is refused", () => {
  const statement = 'allow any-user to read users in compartment prod';
  const withTwin = new CompartmentTree(tree.root, [...tree.all(), { id: 'twin', parentId: 'prod', name: 'prod' }]);
  expect(bindStatement(statement, 'prod', tree)).toBe('prod');
  expect(() => bindStatement(statement, 'prod', withTwin)).toThrow(/both the policy's compartment and a child/);
});
