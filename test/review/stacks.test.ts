import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, Aspects, Fn, S3Backend, TerraformStack } from 'cdktf';
import * as lib from '../../constructs';
import { reviewSources } from '../../src/cli/commands/review';
import { loadSource } from '../../src/cli/review/sources';
import { UNKNOWN } from '../../src/model/read-values';
import { runChecks } from '../../src/review/checks/run';
import { replacementsIn } from '../../src/review/compare/replacements';
import { review } from '../../src/review/review';
import { readStack, readStacks } from '../../src/review/sources/stack';
import { evaluate } from '../../src/review/sources/templates';
import { scratch } from '../support/files';
import { twoStacks } from './apps';
import { BASE, compare, edited, NOW, summaries, synthesize } from './support';

const BACKENDS = {
  'local states': () => undefined,
  'shared states': (stack) => new lib.SharedState(stack),
  'states in S3': (stack) => new S3Backend(stack, { bucket: 'states', key: stack.node.id }),
};

describe.each(Object.entries(BACKENDS))('stacks with %s that refer to each other', (_, backend) => {
  const outdir = twoStacks({ backend });

  test('are the same as their copy, together and each alone', () => {
    const copy = join(scratch(), 'copy');
    cpSync(outdir, copy, { recursive: true });
    expect(loadSource(outdir).description).toMatchObject({ doubts: [], isEstate: true });
    expect(reviewSources({}, outdir, copy).changes).toEqual([]);
    expect(reviewSources({}, join(outdir, 'stacks/core'), join(copy, 'stacks/core')).changes).toEqual([]);
  });

  test('show a member of one as an approver in the other', () => {
    const more = twoStacks({ backend, members: ['ann', 'bob'] });
    const { changes } = reviewSources({}, outdir, more);
    expect(changes).toContainEqual(expect.objectContaining({ summary: 'db: bob can now approve' }));
    expect(changes.filter(({ uncertainty }) => uncertainty)).toEqual([]);
    const alone = reviewSources({}, join(outdir, 'stacks/core'), join(more, 'stacks/core'));
    expect(summaries(alone)).toEqual(['bob: joins the group sec']);
  });
});

test('a stack whose references lead out of view is the same as itself, wider with another, and cannot be checked', () => {
  const team = (options) => join(twoStacks({ statements: () => undefined, ...options }), 'stacks/team');
  expect(reviewSources({}, team(), team()).changes).toEqual([]);
  expect(summaries(reviewSources({}, team(), team({ controlId: 'other' })))).toContain(
    'db: another control governs, and it may be looser',
  );
  const { description } = loadSource(team());
  expect(runChecks({ ...description, regulated: ['prod'] }, NOW)).toContainEqual(
    expect.objectContaining({ rule: 'unknown-value', severity: 'error' }),
  );
});

test('a reference is followed by the state that it reads, and not by its name', () => {
  const outdir = twoStacks();
  const file = join(outdir, 'stacks/team/cdk.tf.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace('core.tfstate', 'forged.tfstate'));
  expect(loadSource(outdir).description.isEstate).toBe(false);
  expect(summaries(reviewSources({}, twoStacks(), outdir))).toContain(
    'db: another control governs, and it may be looser',
  );
});

test('a lookup by name finds what another stack declares', () => {
  const core = synthesize(edited(BASE, (m) => m.assignments.all.resources.pop()));
  const { db3 } = synthesize(BASE).resource.opctl_operator_control_assignment;
  const text = JSON.stringify({ resource: { opctl_operator_control_assignment: { db3 } } }).replaceAll(
    '${opctl_',
    '${data.opctl_',
  );
  const data = {
    opctl_compartment: { prod: { name: 'PROD' } },
    opctl_resource: { db3: { name: 'db3', compartment_id: '${data.opctl_compartment.prod.id}' } },
    opctl_operator_control: { strict: { operator_control_name: 'strict' } },
  };
  const both = readStacks(
    [core, { ...JSON.parse(text), data }].map((config, scope) => ({ config, origin: { scope } })),
  );
  expect(review(readStack(synthesize(BASE)), both, NOW).changes).toEqual([]);
});

describe('AccessChecks', () => {
  const checked = (stacks, suppress?) => (parts) => {
    for (const name of stacks)
      Aspects.of(parts[name]).add(
        new lib.AccessChecks({ regulated: [parts.prod], suppress: name === 'team' ? suppress : [] }),
      );
  };

  test.each([[['team']], [['core']], [['core', 'team']]])('on %j regulates across stacks', (stacks) => {
    expect(() => twoStacks({ preApproved: 'all', finish: checked(stacks) })).toThrow(/root-pre-approved/);
  });

  test("passes what one stack suppresses in the other, and a stack's own settings name the other's compartment", () => {
    const rules = ['root-pre-approved', 'changes-pre-approved', 'too-few-approvers', 'single-approval'];
    const suppress = [...rules, 'no-log', 'no-syslog', 'long-access'].map((rule) => ({ rule, reason: 'A lab' }));
    const outdir = twoStacks({ preApproved: 'all', finish: checked(['core', 'team'], suppress) });
    expect(loadSource(join(outdir, 'stacks/team')).description.regulated).toEqual(['prod']);
    expect(summaries(reviewSources({}, join(outdir, 'stacks/team'), join(twoStacks(), 'stacks/team')))).toContain(
      'compartment prod: the stricter checks no longer apply',
    );
  });

  test('refuses a name that no stack has', () => {
    const finish = ({ team }) => Aspects.of(team).add(new lib.AccessChecks({ regulated: ['prd'] }));
    expect(() => twoStacks({ finish })).toThrow('did you mean "prod"');
  });
});

describe('a template', () => {
  const PENDING = ['ocid1.pending.oc1..b', 'ocid1.pending.oc1..a'];
  const known = { name: 'sec', list: ['b', 'a'], ids: PENDING };
  const valueOf = (text) => evaluate(text, (_, attribute) => known[attribute] ?? UNKNOWN);

  test.each([
    ['a $${b} %%{c} $$ 5% {d} ${t.n.name}', 'a ${b} %{c} $$ 5% {d} sec'],
    ['$$${x}', '$${x}'],
    ['${ upper("a\\"}${t.n.name}") }', 'A"}SEC'],
    ['${concat(t.n.list, [lower("C"),])}', ['b', 'a', 'c']],
    ['${join(", ", sort(distinct(flatten([t.n.list, ["a"]]))))}', 'a, b'],
    ['${format("%s-%s", element(t.n.list, 3), t.n.list[0])}', 'a-b'],
    ['${tolist(toset(t.n.ids))}', PENDING.toSorted()],
    [Fn.join('/', ['a', Fn.lower('B')]), 'a/b'],
  ])('%s is worked out', (text, value) => {
    const stack = new TerraformStack(new App({ outdir: scratch() }), 's');
    stack.addOverride('locals', { text });
    expect(valueOf(text.includes('TfToken') ? stack.toTerraform().locals.text : text)).toEqual(value);
  });

  test.each([
    '${element(tolist(toset(t.n.ids)), 0)}',
    '${upper(t.n.ids[0])}',
    '${true ? "a" : "b"}',
    '${t.n.name}${t.n.other}',
    '${t.n.name.more}',
    '${concat(t.n.list...)}',
    '${lower("a", "b")}',
    '${"a"',
    '${~ t.n.name}',
    `\${${'('.repeat(100_000)}}`,
  ])('%# is unknown', (text) => expect(valueOf(text)).toBe(UNKNOWN));

  test('that doubles at each step, or leads on without end, is unknown', () => {
    for (const [steps, step] of [
      [60, (next) => `\${${next}}\${${next}}`],
      [20_000, (next) => `\${${next}}`],
    ]) {
      const locals = Object.fromEntries(Array.from({ length: steps }, (_, at) => [`l${at}`, step(`local.l${at + 1}`)]));
      const group = { name: '${local.l0}', description: '' };
      const config = { locals: { ...locals, [`l${steps}`]: 'a' }, resource: { opctl_group: { group } } };
      expect(readStack(config).doubts).toMatchObject([{ why: 'name is known only when Terraform runs' }]);
    }
  });
});

describe('a machine with a node', () => {
  const machine = { name: 'db', resource_type: 'LINUXHOST', compartment_id: 'ocid1.tenancy.oc1..ours' };
  const stack = (stackName, key?, { db = {}, node = {}, nodeKey = 'n1', ...rest } = {}) => ({
    origin: { scope: stackName },
    config: {
      '//': { metadata: { stackName } },
      resource: key && {
        opctl_resource: { [key]: { ...machine, ...db } },
        opctl_node: { [nodeKey]: { name: 'n1', layer: 'host', resource_id: `\${opctl_resource.${key}.id}`, ...node } },
      },
      ...rest,
    },
  });
  const before = readStacks([stack('a', 'db'), stack('b')]);
  const moved = (...keys) =>
    keys.slice(1).map((to, at) => ({ from: `opctl_resource.${keys[at]}`, to: `opctl_resource.${to}` }));
  const addresses = ['opctl_resource.db', 'opctl_node.n1'];
  const giver = (destroy) =>
    stack('a', undefined, { removed: addresses.map((from) => ({ from, lifecycle: { destroy } })) });
  const taker = (name) =>
    stack('b', 'db', {
      data: {
        opctl_lookup: { l0: { locator: JSON.stringify({ by: { name } }) }, l1: { locator: '{"by":{"name":"n1"}}' } },
      },
      import: addresses.map((to, at) => ({
        to,
        id: '${each.value}',
        for_each: `\${toset(data.opctl_lookup.l${at}.ids)}`,
      })),
    });

  test.each([
    [
      'another address',
      [stack('a', 'main'), stack('b')],
      /its node n1 .*"moved" from opctl_resource.db to opctl_resource.main/,
    ],
    ['another address and name', [stack('a', 'main', { db: { name: 'main' } }), stack('b')], /its node n1 .*"moved"/],
    ['another stack', [stack('a'), stack('b', 'db')], /"moved" from opctl_resource.db in the stack "a" to/],
    ['a move in the wrong stack', [stack('a'), stack('b', 'main', { moved: moved('db', 'main') })], /"moved"/],
    ['a giver that destroys it', [giver(true), taker('db')], /deletes the machine db/],
    ['another type', [stack('a', 'db', { db: { resource_type: 'EXACC' } }), stack('b')], /leave resource_type/],
    [
      'a node at another address',
      [stack('a', 'db', { nodeKey: 'n2' }), stack('b')],
      /deletes the node n1.*enrol again/,
    ],
    ['a node with another name', [stack('a', 'db', { node: { name: 'n2' } }), stack('b')], /leave name as before/],
  ])('is replaced by %s', (_, stacks, advice) => {
    const after = readStacks(stacks);
    expect(review(before, after, NOW).changes.filter(({ kind }) => kind === 'replacement')).toMatchObject([
      { direction: 'wider', example: expect.stringMatching(advice) },
    ]);
    expect(replacementsIn(before, after)).toEqual([expect.stringMatching(advice)]);
  });

  test.each([
    ['a move', [stack('a', 'main', { moved: moved('db', 'main') }), stack('b')]],
    [
      'a chain of moves and a new name',
      [stack('a', 'z', { moved: moved('db', 'y', 'z'), db: { name: 'z' } }), stack('b')],
    ],
    ['a hand-over', [giver(false), taker('db')]],
    ['a stack that only lets it go', [giver(false), stack('b')]],
  ])('is the same after %s', (_, stacks) => expect(review(before, readStacks(stacks), NOW).changes).toEqual([]));

  test('is replaced by another existing id, and not by the same one', () => {
    const withId = (id) => readStacks([stack('a', 'db', { db: { existing_id: `ocid1.host.oc1..${id}` } })]);
    expect(replacementsIn(withId('one'), withId('two'))).toEqual([expect.stringContaining('leave existing_id')]);
    expect(replacementsIn(withId('one'), withId('one'))).toEqual([]);
  });

  test('is another one if the taker imports another', () =>
    expect(summaries(review(before, readStacks([giver(false), taker('other')]), NOW))).toContainEqual(
      expect.stringMatching(/^db: a new resource/),
    ));

  test('is replaced when its entry in a manifest is renamed', () => {
    const after = edited(BASE, (m) => {
      m.resources.main = { ...m.resources.db2, name: 'db2' };
      delete m.resources.db2;
      m.assignments.all.resources[1] = 'main';
    });
    expect(compare(BASE, after)).toMatchObject({
      verdict: 'wider',
      changes: [{ kind: 'replacement', subjects: ['db2'] }],
    });
  });
});
