import { CONTROL, RESOURCE } from '../../src/model/kinds';
import { generateApiKey } from '../../src/model/keys';
import { review } from '../../src/review/review';
import { readStack } from '../../src/review/sources/stack';
import {
  BASE,
  compare,
  compareLone,
  described,
  edited,
  EVERYTHING,
  NOW,
  summaries,
  synthesize,
  whole,
  window,
} from './support';

/** It has things that nothing in it uses. */
const CORE = edited(BASE, (m) => {
  m.files = { 'key.pem': generateApiKey().publicKey };
  m.groups.sec = { members: ['ann'] };
  m.controls.spare = { resourceType: 'LINUXHOST', approverGroups: ['sec'], approvals: 2, log: { group: 'audit' } };
  m.controls.strict.preApproved = 'none';
  m.policies.main.statements.push('deny group sec to manage users in tenancy');
});
const spare = (changes) => (m) => Object.assign(m.controls.spare, changes);
const state = (text) => (m) => m.policies.main.statements.push(text);
const compareStacks = (before, after) => review(readStack(synthesize(before)), readStack(synthesize(after)), NOW);

describe.each([
  ['manifest', compareLone],
  ['stack', compareStacks],
])('in a lone %s', (_, lone) => {
  test.each([
    ['bob: joins the group sec', (m) => m.groups.sec.members.push('bob')],
    ['ann: is no longer bound by denials for the group sec', (m) => m.groups.sec.members.pop()],
    ['dee: is a new user', (m) => (m.users.dee = {})],
    ['any machine under "spare": full root access no longer needs approval', spare({ preApproved: 'all' })],
    ['any machine under "spare": the approvals needed fall from 2 to 1', spare({ approvals: 1 })],
    ['any machine under "spare": the approvers now include cy', spare({ approvers: ['cy'] })],
    ['any machine under "spare": what operators do is no longer logged', spare({ log: undefined })],
    ['any unassigned LINUXHOST: the approvers now include sec', spare({ name: 'DEFAULT_OPERATOR_CONTROL' })],
    [
      'any machine under "open": a new control, under which no approval is needed for full root access',
      (m) => (m.controls.open = { ...m.controls.spare, preApproved: 'all' }),
    ],
    [
      'the policy main: no longer says "deny group sec to manage users in tenancy"',
      (m) => m.policies.main.statements.pop(),
    ],
    ['prod/db2: the resource has another freeformTags', (m) => (m.resources.db2.tags = { tier: 'test' })],
    ['test: the compartment has another definedTags', (m) => (m.compartments.test.definedTags = { 'o.k': 'x' })],
    [
      'db2: it is in maintenance at times when it was not',
      (m) => (m.resources.db2.maintenanceWindows = [window('07-01', '07-02')]),
    ],
    ['db1: access now reaches the host node "n1"', (m) => (m.nodes = { n1: { resource: 'db1', layer: 'host' } })],
    [
      'db4: a new machine, which assignments elsewhere may govern',
      (m) => ((m.resources.db4 = m.resources.db3), m.assignments.all.resources.push('db4')),
    ],
  ])('%s, which would be the same if that were all', (summary, edit) => {
    const after = edited(CORE, edit);
    expect(compare(CORE, after).verdict).toBe('same');
    expect(lone(CORE, after).changes).toContainEqual(
      expect.objectContaining({
        direction: 'wider',
        summary,
        uncertainty: expect.stringContaining('review the folder'),
      }),
    );
  });

  test.each([
    ['a key', (m) => (m.users.bob.publicKeyFile = 'key.pem')],
    ['an action that no control names', (m) => (m.actions.LOGS.cages.host.writablePaths = ['/srv/app'])],
    ['a machine that loses its assignment', (m) => m.assignments.all.resources.pop()],
  ])('%s is wider', (__, edit) => expect(summaries(lone(CORE, edited(CORE, edit)))).not.toEqual([]));

  test.each([
    ['a stricter control', spare({ maxDuration: '1h' })],
    ['a denial', state('deny any-user to manage policies in tenancy')],
    ['a user who goes', (m) => (delete m.users.cy, m.groups.staff.members.pop())],
  ])('%s is narrower', (__, edit) => expect(lone(CORE, edited(CORE, edit)).verdict).toBe('narrower'));

  test.each([
    ['nothing', () => undefined],
    [
      'a description',
      (m) => [m.controls.strict, m.groups.leads, m.resources.db1].map((each) => (each.description = 'New')),
    ],
    ['an empty group and compartment', (m) => ((m.groups.fresh = {}), (m.compartments.fresh = {}))],
    ['a statement that is implied', state('allow group STAFF to inspect operator-control in compartment prod:pay')],
    [
      'a statement that has expired',
      state(
        "allow any-user to manage all-resources in tenancy where request.utc-timestamp before '2020-01-01T00:00:00Z'",
      ),
    ],
  ])('%s is the same', (__, edit) => expect(lone(EVERYTHING, edited(EVERYTHING, edit)).changes).toEqual([]));
});

describe('a selector that finds nothing in its own file', () => {
  const before = edited(CORE, (m) => (m.assignments.lab = { control: 'strict', select: { compartment: 'test' } }));
  const lab = (changes) => (m) => Object.assign(m.assignments.lab, changes);

  test.each([
    ['gives another control', lab({ control: 'spare' })],
    ['approves during maintenance', lab({ autoApproveDuringMaintenance: true })],
    ['selects elsewhere', lab({ select: { compartment: 'pay' } })],
    ['goes', (m) => delete m.assignments.lab],
  ])('is wider when it %s', (_, edit) => {
    const after = edited(before, edit);
    expect([compare(before, after).verdict, summaries(compareLone(before, after))]).toEqual([
      'same',
      ['the assignment "lab": selects other machines, or gives them other terms'],
    ]);
  });

  test('is the same with a new comment', () =>
    expect(compareLone(before, edited(before, lab({ comment: 'New' }))).changes).toEqual([]));
});

describe('the checks', () => {
  const suppress = (...names) => [{ rule: 'no-log', reason: 'Later', for: names.length > 0 ? names : undefined }];
  const under = (checks) => ({ ...BASE, checks });

  test.each([
    [{ regulated: ['prod'] }, undefined, 'compartment prod: the stricter checks no longer apply'],
    [{ regulated: ['prod'] }, { regulated: ['pay'] }, 'compartment prod: the stricter checks no longer apply'],
    [{ suppress: suppress('a') }, { suppress: suppress('a', 'b') }, 'b: the check "no-log" is now suppressed'],
    [{ suppress: suppress('a') }, { suppress: suppress() }, 'everything: the check "no-log" is now suppressed'],
  ])('from %j to %j are wider, in manifests and in stacks', (before, after, summary) => {
    for (const each of [compare, compareStacks]) {
      expect(each(under(before), under(after)).changes).toMatchObject([{ direction: 'wider', summary }]);
      expect(each(under(after), under(before)).verdict).toBe('narrower');
    }
  });

  test('are the same without what is implied, and wider for a machine that leaves them', () => {
    const before = under({ regulated: ['prod'] });
    expect(compare(under({ regulated: ['prod', 'pay'] }), before).verdict).toBe('same');
    const after = edited(before, (m) => (m.resources.db2.compartment = 'test'));
    expect(summaries(compare(before, after))).toContain('db2: the stricter checks no longer apply');
  });
});

test.each([
  [CONTROL, "db1–db3: the control's novelty changes"],
  [RESOURCE, "prod/db1–prod/db3: the resource's novelty changes"],
])('a new field that bears on access is wider when it changes, with no rule of its own %#', (kind, summary) => {
  const valued = (novelty) => {
    const { declarations, ...rest } = described(BASE);
    const set = (each) => (each.kind === kind ? { ...each, values: { ...each.values, novelty } } : each);
    return whole({ ...rest, declarations: declarations.map(set) });
  };
  kind.fields.novelty = { type: 'string', mode: 'optional', description: '', impact: 'access' };
  try {
    expect(review(valued('a'), valued('a'), NOW).verdict).toBe('same');
    expect(review(valued('a'), valued(undefined), NOW).changes).toMatchObject([
      { direction: 'wider', summary, uncertainty: expect.stringContaining('no rule') },
    ]);
  } finally {
    delete kind.fields.novelty;
  }
});

test('a manifest that refers to objects by their OCIDs is the same as its stack, either way round', () => {
  const manifest = edited(BASE, (m) => {
    m.groups.outer = { id: 'ocid1.group.oc1..outer', members: ['ann', 'eve'] };
    m.groups.unused = { id: 'ocid1.group.oc1..unused' };
    m.users.eve = { id: 'ocid1.user.oc1..eve' };
    m.compartments.old = { id: 'ocid1.compartment.oc1..old' };
    m.compartments.inner = { parent: 'old' };
    m.resources.db2.compartment = 'old';
    m.resources.db3 = { type: 'LINUXHOST', compartment: 'inner', id: 'ocid1.host.oc1..three' };
    Object.assign(m.controls.strict, { approverGroups: ['outer'], approvers: ['eve'] });
    m.policies.main.statements.push('allow group outer, unused to read policies in compartment old');
    m.checks = { regulated: ['inner'] };
  });
  const sides = [described(manifest), readStack(synthesize(manifest))];
  expect([review(...sides, NOW).changes, review(...sides.toReversed(), NOW).changes]).toEqual([[], []]);
  const other = edited(manifest, (m) => (m.groups.outer.id += '2'));
  expect(summaries(review(sides[0], readStack(synthesize(other)), NOW))).not.toEqual([]);
});
