import { describeManifest } from '../../src/manifest/describe';
import { review } from '../../src/review/review';
import { readPlan } from '../../src/review/sources/plan';
import { readStack } from '../../src/review/sources/stack';
import { exportManifest } from '../../stacks/export';
import { ociTerraform } from '../stacks/oci-terraform';
import { filesOf } from '../stacks/support';
import { scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { compare, described, edited, locate, NOW, summaries, synthesize } from './support';

const STRICT = { resourceType: 'EXACC', approverGroups: ['leads', 'Administrators'], approvals: 2 };
const FLEET = {
  compartments: { prod: {}, old: { id: 'ocid1.compartment.oc1..old' } },
  users: { ann: {}, bob: { id: 'ocid1.user.oc1..bob' } },
  groups: { leads: { members: ['ann'] }, auditors: { id: 'ocid1.group.oc1..auditors', members: ['ann'] } },
  logGroups: { audit: {} },
  resources: {
    r1: { type: 'EXACC', compartment: 'prod' },
    r2: { type: 'EXACC', compartment: 'old', id: 'ocid1.exadatainfrastructure.oc1..two' },
  },
  controls: {
    strict: { ...STRICT, log: { group: 'audit' } },
    named: { ...STRICT, approverGroups: ['auditors'], approvers: ['bob'] },
    open: { ...STRICT, preApproved: 'all', log: { group: 'audit' } },
  },
  assignments: { first: { control: 'strict', resources: ['r1'] }, second: { control: 'named', resources: ['r2'] } },
};

const exported = (manifest) => filesOf(exportManifest(locate(manifest).manifest, 'access', 'oci'));
const SOURCES = {
  manifests: (manifest) => describeManifest(locate(manifest), { file: 'fleet.yaml' }, true),
  stacks: (manifest) => readStack(JSON.parse(exported(manifest)['main.tf.json'])),
};
const warned = ({ notes }) =>
  notes.flatMap((note) => /^Warning: (.*) will be briefly unassigned/.exec(note)?.[1] ?? []);

const loosen = (m) => (m.assignments.first.control = 'open');
const rename = (m) => {
  [m.controls.careful, m.assignments.first.control] = [m.controls.strict, 'careful'];
  delete m.controls.strict;
};

describe.each(Object.keys(SOURCES))('%s for Oracle', (name) => {
  const reviewOf = (edit) => review(SOURCES[name](FLEET), SOURCES[name](edited(FLEET, edit)), NOW);

  test.each([
    ['nothing', () => undefined, 'same', []],
    ['a term', (m) => (m.controls.strict.approvals = 1), 'wider', []],
    ["a control's name", (m) => (m.controls.strict.name = 'careful'), 'same', []],
    ["a control's key", rename, 'same', ['r1']],
    ["a machine's name", (m) => (m.resources.r2.name = 'rack'), 'same', ['rack']],
    ['the control of a machine', loosen, 'wider', ['r1']],
  ])('a change of %s', (_, edit, verdict, machines) => {
    const result = reviewOf(edit);
    expect([result.verdict, warned(result)]).toEqual([verdict, machines]);
  });

  test.each([
    ['is no longer listed', (m) => (delete m.resources.r2, delete m.assignments.second)],
    ['gives its name to another', (m) => (m.resources.r2.id = 'ocid1.exadatainfrastructure.oc1..three')],
  ])('a machine that %s falls to the default', (_, edit) =>
    expect(summaries(reviewOf(edit))).toContainEqual(
      expect.stringMatching(/^r2: .*INFRA_DIAG.* no longer needs? approval/),
    ),
  );
});

test("a machine's variable that has a default could name any machine", () => {
  const config = JSON.parse(exported(FLEET)['main.tf.json']);
  const preset = readStack({ ...config, variable: { r1_ocid: { default: 'ocid1.exadatainfrastructure.oc1..one' } } });
  expect(review(preset, preset, NOW).changes.map(({ uncertainty }) => uncertainty)).toEqual([
    'resource_id is known only when Terraform runs',
  ]);
});

test('real plans of a first apply, of no change and of a replacement are read without a doubt', async () => {
  const { put, init, terraform } = await ociTerraform();
  const variables = { region: 'here', tenancy_ocid: 'ocid1.tenancy.oc1..ours', r1_ocid: 'ocid1.rack.oc1..one' };
  async function planned(manifest) {
    put({ ...exported(manifest), 'terraform.tfvars.json': JSON.stringify(variables) });
    await terraform('plan', '-out=plan');
    const { before, after } = readPlan(JSON.parse(await terraform('show', '-json', 'plan')));
    expect(after.doubts).toEqual([]);
    return review(before, after, NOW);
  }
  put(exported(FLEET));
  await init();
  expect(warned(await planned(FLEET))).toEqual([]);
  await terraform('apply', 'plan');
  expect(await planned(FLEET)).toMatchObject({ verdict: 'same', notes: [] });
  const result = await planned(edited(FLEET, loosen));
  expect([summaries(result)[0], warned(result)]).toEqual(['r1: full root access no longer needs approval', ['r1']]);
});

test('--target oci reads manifests that way', async () => {
  const [before, after] = [FLEET, edited(FLEET, rename)].map((each) => write(scratch(), 'a.yaml', locate(each).text));
  const notesOf = async (...flags) => warned(await opctlIn(scratch()).json(['review', before, after, ...flags]));
  expect(await Promise.all([notesOf(), notesOf('--target', 'oci')])).toEqual([[], ['r1']]);
});

describe.each(Object.keys(SOURCES))('among %s for Oracle', (name) => {
  const summariesOf = (before, edit) =>
    summaries(review(SOURCES[name](before), SOURCES[name](edited(before, edit)), NOW));

  test('the default control governs machines that nobody lists', () => {
    const before = edited(FLEET, (m) => (m.controls.DEFAULT_OPERATOR_CONTROL = STRICT));
    expect(summariesOf(before, (m) => (m.controls.DEFAULT_OPERATOR_CONTROL.preApproved = 'all'))[0]).toBe(
      'any unassigned EXACC: full root access no longer needs approval',
    );
  });

  test('a machine is its variable, whatever it is called', () => {
    const before = edited(FLEET, (m) => {
      m.resources.r3 = m.resources.r1;
      m.assignments.third = { control: 'open', resources: ['r3'] };
    });
    const swap = ({ resources, assignments }) => {
      [resources.r1.name, resources.r3.name] = ['r3', 'r1'];
      [assignments.first.resources, assignments.third.resources] = [['r3'], ['r1']];
    };
    expect(summariesOf(before, swap)[0]).toBe('r3: full root access no longer needs approval');
    expect(summariesOf(before, (m) => (m.resources.r1.name = 'rack'))).toEqual([]);
  });
});

describe('an entry with an id', () => {
  const OUTSIDE = edited(FLEET, (m) => (m.groups.staff = { id: 'ocid1.group.oc1..staff' }));
  const stating = (...statements) => edited(OUTSIDE, (m) => (m.policies = { p: { statements } }));

  test("cannot pass for the first administrator's", () =>
    expect(() => locate({ users: { 'OPCTL-admin': { id: 'ocid1.user.oc1..eve' } } })).toThrow(/first administrator/));

  test('reaches another compartment under another name', () => {
    const [before, after] = ['dev', 'live'].map((name) => ({
      compartments: { [name]: { id: 'ocid1.compartment.oc1..dev' } },
      policies: { p: { statements: [`allow any-user to manage all-resources in compartment ${name}`] } },
    }));
    expect(summaries(compare(before, after))).toEqual(['live: now stands for ocid1.compartment.oc1..dev']);
  });

  test.each([
    ['deny group auditors to manage policies in tenancy', 'any member of staff who is also in auditors'],
    ["deny any-user to manage policies in tenancy where request.user.name = 'bob'", 'bob (if in staff)'],
  ])('may be in a group that is allowed more, so lifting "%s" is wider', (denial, who) => {
    const allow = 'allow group staff to manage policies in tenancy';
    const { changes } = compare(stating(allow, denial), stating(allow));
    expect(changes).toMatchObject([{ direction: 'wider', subjects: expect.arrayContaining([who]) }]);
    expect(compare(stating(allow, denial), stating(denial, allow)).verdict).toBe('same');
  });

  test('may be in the group that IAM lets approve', () => {
    const before = stating('allow group staff to use operator-control-accessrequest in tenancy');
    before.assignments.first.writeStatements = false;
    const after = edited(before, (m) => m.controls.strict.approverGroups.push('auditors'));
    expect(summaries(compare(before, after))).toEqual([expect.stringContaining('of auditors who is also in staff')]);
  });

  test('is not refused flatly', async () => {
    const file = write(scratch(), 'a.yaml', locate(stating('allow group staff to read policies in tenancy')).text);
    const why = (user) => opctlIn(scratch()).json(['access', 'why', user, 'read', 'policies', '--from', file]);
    expect(await Promise.all([why('bob'), why('ann')])).toMatchObject([{ answer: 'sometimes' }, { answer: 'no' }]);
  });

  test.each([
    ['compartments', 'old'],
    ['users', 'bob'],
    ['groups', 'auditors'],
  ])('in %s is wider once it stands for another object', (section, name) => {
    const after = edited(FLEET, (m) => (m[section][name].id += '2'));
    expect(summaries(compare(FLEET, after))).toContain(`${name}: now stands for ${after[section][name].id}`);
  });

  test('has the statements that its stack has', () => {
    const statementsOf = ({ declarations }) => declarations.flatMap(({ values }) => values.statements ?? []).sort();
    expect(statementsOf(described(FLEET))).toEqual(statementsOf(readStack(synthesize(FLEET))));
  });
});
