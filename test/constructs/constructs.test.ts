import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, HttpBackend, TerraformVariable } from 'cdktf';
import { parse, stringify } from 'yaml';
import {
  AccessStack,
  Assignment,
  Compartment,
  Fleet,
  Group,
  LogGroup,
  OperatorControl,
  parseManifest,
  Policy,
  Resource,
  SyslogForwarding,
  User,
} from '../../constructs';
import { generateApiKey } from '../../src/model/keys';
import { FLEET, scratch, write } from '../support/files';

function synthesize(define, outdir = scratch()) {
  const app = new App({ outdir });
  define(new AccessStack(app, 'test', { home: scratch() }));
  app.synth();
  return JSON.parse(readFileSync(join(outdir, 'stacks/test/cdk.tf.json'), 'utf8'), (key, value) =>
    key === '//' ? undefined : value,
  );
}

const fromManifest = (text) =>
  synthesize((stack) => new Fleet(stack, 'fleet', { manifest: parseManifest(text, 'm.yaml') })).resource;
const statementsOf = ({ opctl_policy }) => Object.values(opctl_policy).flatMap(({ statements }) => statements);
const TEXT = readFileSync(FLEET, 'utf8');
const WINDOW = { from: '2031-05-09T12:00:00+02:00', to: new Date('2031-05-10T00:00:00Z') };

function basics(stack, type = 'LINUXHOST') {
  const compartment = new Compartment(stack, 'prod');
  const control = new OperatorControl(stack, 'strict', {
    resourceType: type,
    approverGroups: [new Group(stack, 'approvers')],
  });
  return { compartment, control, resources: [new Resource(stack, 'db', { type, compartment })] };
}

test('assigning writes the statements for approvers and for maintenance, each once and in its compartment', () => {
  const { resource } = synthesize((stack) => {
    const { compartment, resources } = basics(stack, 'AUTONOMOUSVMCLUSTER');
    const approverGroups = [new Group(stack, 'in'), Group.fromId(stack, 'known', 'ocid1.group.oc1..known')];
    const control = new OperatorControl(stack, 'other', {
      resourceType: 'AUTONOMOUSVMCLUSTER',
      approverGroups,
      approvers: [new User(stack, 'ana')],
    });
    const assignment = new Assignment(stack, 'all', { control, resources, autoApproveDuringMaintenance: true });
    assignment.addResource(new Resource(stack, 'db2', { type: 'AUTONOMOUSVMCLUSTER', compartment }));
  });
  expect(Object.values(resource.opctl_policy)).toMatchObject([
    { compartment_id: '${opctl_compartment.prod.id}', depends_on: ['opctl_group.in', 'opctl_user.ana'] },
  ]);
  expect(statementsOf(resource)).toEqual([
    "allow any-user to inspect autonomous-container-databases in compartment prod where request.principal.type='opctloperatorcontrol'",
    "allow any-user to inspect autonomous-vmclusters in compartment prod where request.principal.type='opctloperatorcontrol'",
    "allow any-user to use operator-control-accessrequest in compartment prod where request.user.name='ana'",
    "allow group 'in' to use operator-control-accessrequest in compartment prod",
    'allow group id ocid1.group.oc1..known to use operator-control-accessrequest in compartment prod',
  ]);
});

test('existing objects are referred to, and not created', () => {
  const { resource, data } = synthesize((stack) => {
    const compartment = Compartment.fromId(stack, 'place', 'ocid1.compartment.oc1..place');
    const control = OperatorControl.fromAttributes(stack, 'control', {
      id: 'ocid1.opctloperatorcontrol.oc1..c',
      resourceType: 'EXACC',
      approverGroups: [Group.fromName(stack, 'admins', 'Administrators')],
    });
    const machine = Resource.fromAttributes(stack, 'rack', {
      id: 'ocid1.exacc.oc1..r',
      name: 'rack',
      type: 'EXACC',
      compartment,
    });
    new Assignment(stack, 'a', { control, resources: [machine], window: WINDOW });
  });
  expect(Object.keys(resource).sort()).toEqual(['opctl_operator_control_assignment', 'opctl_policy']);
  expect(data.opctl_group).toEqual({ admins: { name: 'Administrators' } });
  expect(statementsOf(resource)).toEqual([
    "allow group Administrators to use operator-control-accessrequest in compartment id ocid1.compartment.oc1..place where request.utc-timestamp before '2031-05-10T00:00:00Z'",
  ]);
});

test('a manifest and the same constructs by hand give the same Terraform', () => {
  const byHand = synthesize((stack) => {
    const { control, resources } = basics(stack);
    new Assignment(stack, 'any', { control, resources, syslog: new SyslogForwarding(stack, 'siem', { host: 'siem' }) });
  });
  expect(
    fromManifest(`version: 1\ncompartments: { prod: }\ngroups: { approvers: }\nresources: { db: { type: LINUXHOST, compartment: prod } }
controls: { strict: { resourceType: LINUXHOST, approverGroups: [approvers] } }\nassignments: { a: { control: strict, resources: [db], syslog: { host: siem } } }`),
  ).toEqual(byHand.resource);
});

test("a control's limits on access reach Terraform, from props and from a manifest alike", () => {
  const limits = { maxDuration: '1h30m', operators: { nationalities: ['NO'], locations: ['DE', 'FR'] } };
  const control = (props) =>
    synthesize(
      (stack) => new OperatorControl(stack, 'c', { resourceType: 'EXACC', approverGroups: 'use_iam_policy', ...props }),
    ).resource;
  expect(control(limits).opctl_operator_control.c).toMatchObject({
    max_duration_seconds: 5400,
    permitted_nationalities: ['NO'],
    permitted_locations: ['DE', 'FR'],
  });
  const controls = { c: { resourceType: 'EXACC', approverGroups: ['use_iam_policy'], ...limits } };
  expect(fromManifest(stringify({ version: 1, controls }))).toEqual(control(limits));
  expect(() => control({ maxDuration: '31d' })).toThrow('test/c: maxDuration: "31d" is not a duration');
  expect(() => control({ operators: { locations: ['DE, FR'] } })).toThrow('"DE, FR" is not a country or place');
});

test.each([
  ['05', '07', true],
  ['03', '05', true],
  ['01', '12', true],
  ['04', '06', false],
  ['10', '12', false],
])('a window from day %s to %s is checked against others that were declared out of order', (from, to, overlaps) => {
  const attempt = () =>
    synthesize((stack) => {
      const { control, resources } = basics(stack);
      for (const [start, end] of [['08', '10'], ['02', '04'], [], ['06', '08'], [from, to]]) {
        const window = start && { from: `2031-05-${start}T00:00Z`, to: `2031-05-${end}T00:00Z` };
        new Assignment(stack, `from ${start}`, { control, resources, window });
      }
    });
  if (overlaps) expect(attempt).toThrow('the window overlaps another of "db"');
  else expect(Object.keys(attempt().resource.opctl_operator_control_assignment)).toHaveLength(5);
});

test('reordering entries changes nothing, and moving a resource changes one attribute of its assignment', () => {
  const reverse = (value, key) => {
    if (Array.isArray(value)) return ['resources', 'members'].includes(key) ? value.toReversed() : value;
    return typeof value === 'object'
      ? Object.fromEntries(
          Object.entries(value)
            .reverse()
            .map(([name, inner]) => [name, reverse(inner, name)]),
        )
      : value;
  };
  const original = fromManifest(TEXT);
  expect(fromManifest(stringify(reverse(parse(TEXT))))).toEqual(original);

  const moved = fromManifest(
    TEXT.replace('[E1, ', '[').replace('[E26, ', '[E1, E26, '),
  ).opctl_operator_control_assignment;
  const { E1, ...others } = original.opctl_operator_control_assignment;
  expect(moved).toEqual({
    ...others,
    E1: { ...E1, operator_control_id: '${opctl_operator_control.qa.id}', depends_on: ['opctl_log.qa'] },
  });
});

test('names that Terraform cannot spell keep distinct addresses', () => {
  const names = ['a.b', 'a_b', 'ab', 'a b', 'a/b', 'a--b', '1', '_1', 'Zürich', 'x'.repeat(200), 'x'.repeat(201)];
  const addresses = Object.keys(
    fromManifest(`version: 1\nresources:\n${names.map((name) => `  ${name}: { type: EXACC }\n`).join('')}`)
      .opctl_resource,
  );
  expect(addresses.filter((address) => /^[A-Za-z_][\w-]*$/.test(address))).toHaveLength(names.length);
});

test('a window waits for the permanent assignment, and a policy for what it names, in any order of declaration', () => {
  const { resource } = synthesize((stack) => {
    new Policy(stack, 'early', { statements: ['allow group Approvers to read users in compartment PROD'] });
    const { control, resources } = basics(stack);
    new Assignment(stack, 'timed', { control, resources, window: WINDOW });
    new Assignment(stack, 'always', { control, resources });
  });
  expect(resource.opctl_policy.early.depends_on).toEqual(['opctl_compartment.prod', 'opctl_group.approvers']);
  expect(
    Object.values(resource.opctl_operator_control_assignment).find((each) => !each.is_enforced_always),
  ).toMatchObject({
    time_assignment_from: '2031-05-09T10:00:00.000Z',
    depends_on: ['opctl_operator_control_assignment.db'],
  });
});

test('tokens pass unchecked, and a stack can have any Terraform backend', () => {
  const { resource, terraform } = synthesize((stack) => {
    new HttpBackend(stack, { address: 'http://127.0.0.1:1' });
    const [text, list] = [
      new TerraformVariable(stack, 'text', {}).stringValue,
      new TerraformVariable(stack, 'list', {}).listValue,
    ];
    new OperatorControl(stack, 'c', {
      resourceType: 'EXACC',
      approverGroups: 'use_iam_policy',
      message: `Call ${text}`,
      notify: list,
      log: { group: new LogGroup(stack, 'g') },
    });
  });
  expect(resource.opctl_operator_control.c).toMatchObject({
    system_message: 'Call ${var.text}',
    email_id_list: '${var.list}',
  });
  expect(Object.keys(terraform.backend)).toEqual(['http']);
});

test("synthesis keeps other providers' lock entries", () => {
  const outdir = scratch();
  const other = 'provider "example.com/a/b" {\n  version = "1.0.0"\n}\n';
  const lock = write(
    outdir,
    'stacks/test/.terraform.lock.hcl',
    `provider "localhost/opctl/opctl" {\n  hashes = ["h1:old"]\n}\n${other}`,
  );
  synthesize(() => undefined, outdir);
  expect(readFileSync(lock, 'utf8')).toMatch(
    new RegExp(`^${other.replace('{', '\\{')}provider "localhost/opctl/opctl" [^}]*"h1:[^"]{44}"[^}]*}\n$`),
  );
});

test.each([
  [(stack) => new OperatorControl(stack, 'c', { resourceType: 'EXACC' }), /test\/c: .*nobody could approve/],
  [
    (stack) =>
      new OperatorControl(stack, 'c', {
        resourceType: 'EXACC',
        approverGroups: 'use_iam_policy',
        preApproved: ['AVM_FULL'],
      }),
    /does not apply to EXACC/,
  ],
  [
    (stack) =>
      new OperatorControl(stack, 'DEFAULT_OPERATOR_CONTROL', {
        resourceType: 'EXACC',
        compartment: new Compartment(stack, 'p'),
      }),
    /only in the root/,
  ],
  [
    (stack) => new Policy(stack, 'p', { statements: ['allow group a to mange users in tenancy'] }),
    /statements\[0\]: column 18/,
  ],
  [(stack) => new User(stack, 'u', { publicKey: generateApiKey().privateKey }), /holds a private key/],
  [(stack) => Group.fromId(stack, 'g', 'approvers'), /is not an OCID/],
  [(stack) => new Assignment(stack, 'a', { ...basics(stack), window: WINDOW }), /needs a permanent assignment/],
  [
    (stack) => new Assignment(stack, 'a', { ...basics(stack), window: { ...WINDOW, from: '2031-05-09T12:00' } }),
    /no time zone/,
  ],
  [
    (stack) =>
      new Assignment(stack, 'a', {
        ...basics(stack),
        window: WINDOW,
        syslog: new SyslogForwarding(stack, 's', { host: 'h' }),
      }),
    /only a permanent/,
  ],
  [
    (stack) =>
      new Assignment(stack, 'a', { ...basics(stack), resources: [new Resource(stack, 'r', { type: 'EXACC' })] }),
    /the control is for LINUXHOST/,
  ],
  [
    (stack) => [basics(stack)].map((props) => ['a', 'b'].map((id) => new Assignment(stack, id, props))),
    /already has a permanent assignment \(test\/a\)/,
  ],
])('a mistake stops synthesis (%#)', (define, message) => {
  expect(() => synthesize(define)).toThrow(message);
});

describe('select', () => {
  const assignedBy = (select, later = () => undefined) =>
    Object.keys(
      synthesize((stack) => {
        const { compartment, control, resources } = basics(stack);
        const inner = new Compartment(stack, 'inner', { parent: compartment });
        new Resource(stack, 'card', { type: 'LINUXHOST', compartment: inner, tags: { data: 'Card' } });
        new Resource(stack, 'web', { type: 'LINUXHOST', tags: { data: 'card' } });
        new Resource(stack, 'rack', { type: 'EXACC', compartment, tags: { data: 'card' } });
        new Assignment(stack, 'all', { control, select: select({ compartment, db: resources[0] }) });
        later(stack);
      }).resource.opctl_operator_control_assignment,
    );

  test("finds the machines of the control's type by compartment and by tag", () => {
    expect(assignedBy(({ compartment }) => ({ compartment }))).toEqual(['card', 'db']);
    expect(assignedBy(({ compartment, db }) => ({ compartment, except: [db] }))).toEqual(['card']);
    expect(assignedBy(() => ({ tags: { data: 'card' } }))).toEqual(['card', 'web']);
  });

  test('stops the synthesis where it could leave a machine out', () => {
    const byTag = () => ({ tags: { data: 'card' } });
    const adding = (tags) => (stack) => new Resource(stack, 'late', { type: 'LINUXHOST', tags: tags(stack) });
    expect(() =>
      assignedBy(
        byTag,
        adding(() => ({ data: 'card' })),
      ),
    ).toThrow(/test\/late matches, but is declared after/);
    const unknown = (stack) => ({ data: new TerraformVariable(stack, 'data', {}).stringValue });
    expect(() => assignedBy(byTag, adding(unknown))).toThrow(/the tags of test\/late are not known/);
    expect(() => assignedBy(() => ({ tags: { data: 'crad' } }))).toThrow(/no machine of type LINUXHOST has these tags/);
    expect(() => assignedBy(() => ({}))).toThrow(/give a compartment, tags or definedTags/);
  });
});

test('a stack with more than 500 statements on a path does not synthesize', () => {
  const statements = Array.from({ length: 500 }, (_, index) => `allow group g${index} to read policies in tenancy`);
  const define = (stack) => {
    new Policy(stack, 'many', { statements });
    return basics(stack);
  };
  expect(statementsOf(synthesize(define).resource)).toHaveLength(500);
  expect(() => synthesize((stack) => new Assignment(stack, 'all', define(stack)))).toThrow(
    /compartment prod and those above it would have 501/,
  );
});
