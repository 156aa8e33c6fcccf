import { isInput, unsetValue } from '../../src/model/fields';
import { pairObjects } from '../../src/review/compare/objects';
import { driftedFields, withLiveIds } from '../../src/review/drift';
import { ESTATE_KINDS } from '../../src/model/kinds/estate';
import { review } from '../../src/review/review';
import { lineFinder } from '../../src/review/sources/json-lines';
import { readPlan } from '../../src/review/sources/plan';
import { readStack } from '../../src/review/sources/stack';
import { BASE, described, edited, EVERYTHING, NOW, summaries, synthesize } from './support';

const stack = synthesize(BASE);
const compareStacks = (before, after) => review(readStack(before), readStack(after), NOW);
const strict = (config) => config.resource.opctl_operator_control.strict;

test('a manifest is read as just the objects that its stack has', () => {
  const [manifest, synthesized] = [described(EVERYTHING), readStack(synthesize(EVERYTHING))];
  const own = withLiveIds(manifest.declarations, synthesized.declarations);
  const pairs = pairObjects(own, synthesized.declarations, ESTATE_KINDS);
  expect(pairs.filter(({ before, after }) => !before || !after || driftedFields(before, after).length > 0)).toEqual([]);
  expect(review(manifest, synthesized, NOW)).toMatchObject({ verdict: 'same', changes: [] });

  // Or a new field could be missing from both, and this would not show.
  const unset = ESTATE_KINDS.flatMap((kind) =>
    Object.entries(kind.fields)
      .filter(([name, field]) => isInput(field) && field.impact === 'access' && name !== 'definedTags')
      .filter(
        ([name, field]) =>
          !own.some(
            (each) =>
              each.kind === kind &&
              JSON.stringify(each.values[name] ?? unsetValue(field)) !== JSON.stringify(unsetValue(field)),
          ),
      )
      .map(([name]) => `${kind.name}.${name}`),
  );
  expect(unset).toEqual(['user.compartmentId', 'group.compartmentId', 'log.isEnabled']);
});

test("a stack's change is placed by its line and its construct", () => {
  const text = JSON.stringify(
    edited(stack, (each) => (strict(each).number_of_approvers = 1)),
    null,
    2,
  );
  const { changes } = review(
    readStack(stack),
    readStack(JSON.parse(text), { file: 'cdk.tf.json', lineOf: lineFinder(text, 5) }),
    NOW,
  );
  const [{ line, address }] = changes[0].causes;
  expect([text.split('\n')[line - 1].trim(), address]).toEqual([
    '"number_of_approvers": 1,',
    'access/fleet/controls/strict/Resource',
  ]);
});

test('lines are found past strings that look like structure, and past empty containers', () => {
  const lineOf = lineFinder('{"a": "}\\"[,",\n"b": [{}, [],\n7],\n"c": {\n"d": null}}', 3);
  expect([['a'], ['b', 1], ['b', 2], ['c', 'd'], ['c', 'x'], ['x']].map(lineOf)).toEqual([1, 2, 3, 5, 4, 1]);
});

test.each([
  [
    'a variable',
    (each) => (strict(each).is_fully_pre_approved = '${var.open}'),
    'is_fully_pre_approved is known only when',
  ],
  [
    'a function',
    (each) => (each.resource.opctl_policy.main.statements = ['${file("s.txt")}']),
    'statements is known only when',
  ],
  [
    'a directive',
    (each) => (strict(each).pre_approved_op_action_list = ['%{ if true }INFRA_FULL%{ endif }']),
    'pre_approved_op_action_list',
  ],
  [
    'a reference to itself',
    (each) => (strict(each).approvers_list = '${opctl_operator_control.strict.approvers_list}'),
    'approvers_list',
  ],
  [
    'a dynamic block',
    (each) => (each.resource.opctl_resource.db2.dynamic = { maintenance_windows: {} }),
    'maintenance_windows',
  ],
  ['for_each', (each) => (each.resource.opctl_resource.more = { for_each: '${var.names}' }), 'for_each'],
  ['a module', (each) => (each.module = { more: { source: './more' } }), 'module'],
  [
    'a type of a later release',
    (each) => (each.resource.opctl_future = { one: {} }),
    'cannot read the type opctl_future',
  ],
])('%s is wider and says why, even beside itself', (_, edit, why) => {
  const after = edited(stack, edit);
  for (const before of [stack, after]) {
    const { verdict, changes } = compareStacks(before, after);
    expect([verdict, changes.map(({ uncertainty }) => uncertainty)]).toEqual([
      'wider',
      expect.arrayContaining([expect.stringContaining(why)]),
    ]);
  }
});

test('an unknown value that does not bear on access is the same', () => {
  expect(
    compareStacks(
      stack,
      edited(stack, (each) => (strict(each).description = '${var.text}')),
    ).verdict,
  ).toBe('same');
});

test('what is managed elsewhere is wider when it could be', () => {
  const assigned = (id) =>
    edited(
      stack,
      (each) => (each.resource.opctl_operator_control_assignment.db1.operator_control_id = `ocid1.control.oc1..${id}`),
    );
  expect(compareStacks(assigned('a'), assigned('a')).verdict).toBe('same');
  expect(summaries(compareStacks(assigned('a'), assigned('b')))).toEqual([
    'db1: another control governs, and it may be looser',
  ]);
  const joined = edited(stack, (each) => {
    each.resource.opctl_user_group_membership.more = { group_id: 'ocid1.group.oc1..g', user_id: '${opctl_user.cy.id}' };
  });
  expect(summaries(compareStacks(stack, joined))).toEqual(['cy: joins the group ocid1.group.oc1..g']);
  const disabled = edited(stack, (each) => (each.resource.opctl_log.strict.is_enabled = false));
  expect(summaries(compareStacks(stack, disabled))).toEqual(['db1–db3: what operators do is no longer logged']);
});

test.each([
  [(each) => (strict(each).number_of_approvers = 0), /strict\/Resource: numberOfApprovers: must be from 1 to 2/],
  [(each) => (each.resource.opctl_policy.main.statements = ['allow']), /main\/Resource: column 6: expected/],
  [(each) => (each.resource.opctl_compartment.prod.compartment_id = '${opctl_compartment.pay.id}'), /is inside itself/],
  [(each) => (each.resource.opctl_user.ann = 7), /opctl_user.ann must be an object/],
])('a faulty stack is refused with the place %#', (edit, message) => {
  expect(() => compareStacks(stack, edited(stack, edit))).toThrow(message);
});

test.each([
  [{ format_version: '2.0' }, 'cannot read plans of format 2.0'],
  [{ format_version: '1.2', errored: true }, 'planning failed'],
  [{ format_version: '1.2', resource_changes: [{}] }, 'lacks its address'],
])('a faulty plan is refused %#', (plan, message) => {
  expect(() => readPlan(plan, 'plan.json')).toThrow(message);
});
