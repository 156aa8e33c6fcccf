import { parse } from 'yaml';
import { describeEstate } from '../../src/manifest/describe';
import { exceededLimits } from '../../src/manifest/limits';
import { parseManifest } from '../../src/manifest/load';
import { orderStacks } from '../../src/manifest/stack-order';
import { findExcess } from '../../src/manifest/syntax';
import { replacementsIn } from '../../src/review/compare/replacements';
import { review } from '../../src/review/review';
import { makeCertificate } from '../support/files';
import { estateOf, managedIn, yamlOf } from './support';

const HOST = { type: 'LINUXHOST' };
const CONTROL = { resourceType: 'LINUXHOST', approverGroups: ['sec'] };
const CORE = {
  compartments: { prod: {}, pay: { parent: 'prod' }, test: {} },
  users: { ann: {} },
  groups: { sec: { members: ['ann'] } },
  controls: { strict: CONTROL },
};
const during = (from, to) => ({ from: `2031-${from}T00:00:00Z`, to: `2031-${to}T00:00:00Z` });
const order = (manifests) => orderStacks(estateOf(manifests)).map(({ name }) => name);
const ofKind = (declarations, name) => declarations.filter(({ kind }) => kind.name === name);
const assignmentsIn = (manifests) =>
  ofKind(managedIn(manifests), 'operator_control_assignment').map(
    ({ stack, values }) => `${stack} ${values.resourceName}`,
  );

describe('names across files', () => {
  test('each kind of name finds its object in another file, and orders the stacks', () => {
    const manifests = {
      a: { nodes: { os: { resource: 'db', layer: 'host' } }, assignments: { x: { control: 'c', resources: ['db'] } } },
      b: { controls: { c: { ...CONTROL, approvers: ['ann'], preApproved: ['look'], log: { group: 'audit' } } } },
      c: {
        resources: { db: { ...HOST, compartment: 'pay' } },
        logGroups: { audit: {} },
        groups: { sec: { members: ['ann'] } },
      },
      d: {
        compartments: { pay: { parent: 'prod' } },
        actions: { LOOK: { resourceTypes: ['LINUXHOST'], inherits: 'INFRA_DIAG' } },
      },
      e: { compartments: { prod: {} }, users: { ann: {} } },
    };
    expect(order(manifests)).toEqual(['e', 'd', 'c', 'b', 'a']);
    const all = managedIn(manifests);
    const ids = new Set([...all.map(({ id }) => id), 'ocid1.tenancy.oc1..pending']);
    const references = all.flatMap(({ kind, values }) =>
      Object.keys(values).flatMap((name) => (kind.fields[name].refersTo ? (values[name] ?? []) : [])),
    );
    expect(references.length).toBeGreaterThan(12);
    expect(references.filter((id) => !ids.has(id))).toEqual([]);
  });

  test('a statement waits for the compartment that it names, and a window for the permanent assignment', () => {
    const statements = ['allow group x to read policies in compartment prod:pay'];
    expect(order({ a: { policies: { p: { statements } } }, z: CORE })).toEqual(['z', 'a']);
    const timed = { assignments: { x: { control: 'strict', resources: ['db'], window: during('06-01', '06-02') } } };
    const permanent = { assignments: { x: { control: 'strict', resources: ['db'] } } };
    expect(order({ a: timed, b: permanent, c: { ...CORE, resources: { db: HOST } } })).toEqual(['c', 'b', 'a']);
  });

  test('a stack is named by its key, or else after its file', () => {
    expect(order({ 'teams/pay.yml': {}, 'x.json': '{"version": 1}', 'y z.yaml': { stack: 'core' } })).toEqual([
      'pay',
      'x',
      'core',
    ]);
  });

  test('assignments, nodes of different machines, and existing objects may have one key in several files', () => {
    const team = (name) => ({
      users: { [name]: {} },
      groups: { Administrators: { members: [name] }, old: { id: 'ocid1.group.oc1..old' } },
      resources: { [name]: HOST },
      assignments: { main: { control: 'strict', resources: [name] } },
      nodes: { dom0: { resource: name, layer: 'host' } },
    });
    const all = managedIn({ core: CORE, a: team('a'), b: team('b') });
    expect(new Set(all.map(({ id }) => id)).size).toBe(all.length);
    expect(ofKind(all, 'node').map(({ stack, values }) => [stack, values.name])).toEqual([
      ['a', 'dom0'],
      ['b', 'dom0'],
    ]);
  });

  const assigned = (name) => ({ assignments: { [name]: { control: 'strict', resources: ['db'] } } });
  test.each([
    [{ core: CORE, b: { groups: { sec: {} } } }, /^b\.yaml:3:3: groups\.sec: core\.yaml:\d+ has the group "sec"/],
    [{ core: CORE, b: { groups: { SEC: {} } } }, /^b\.yaml:3:3: groups\.SEC: core\.yaml:\d+ has the group "sec"/],
    [{ core: CORE, b: { groups: { sec: { id: 'ocid1.group.oc1..a' } } } }, /has the group "sec"/],
    [
      { core: CORE, b: { resources: { db: { ...HOST, compartment: 'pey' } } } },
      /^b\.yaml:5:18: .*no compartment "pey".*"pay"/,
    ],
    [
      { core: { ...CORE, resources: { db: HOST } }, a: assigned('x'), b: assigned('x') },
      /^b\.yaml:6:9: assignments\.x\.resources\[0\].*a\.yaml:6/,
    ],
    [
      { a: { resources: { one: { ...HOST, name: 'db' } } }, b: { resources: { db: HOST } } },
      /^b\.yaml.*same name as "one"/,
    ],
    [{ 'a/x.yaml': {}, 'b/X.yaml': {} }, /^b\/X\.yaml:1:1: .*a\/x\.yaml is the stack "X" too; name this file's stack/],
    [{ 'my team.yaml': {} }, /"my team" cannot name a stack.*with the key "stack"/],
    [{ a: { stack: 'nodes' } }, /^a\.yaml:2:8: stack: "nodes" cannot name a stack/],
    [
      { a: { backend: { install: 'local' } }, b: { backend: { install: 'local' } } },
      /^b\.yaml.*one backend, and a\.yaml/,
    ],
    [
      { a: 'version: 1\nusers: [', b: 'users: {', c: { groups: { g: { members: ['x'] } } } },
      /^a\.yaml[^\n]*\nb\.yaml[^\n]*$/,
    ],
    [
      {
        a: { users: { u: {} }, groups: { Administrators: { members: ['u'] } } },
        b: { groups: { Administrators: { members: ['u', 'v'] } } },
      },
      /a\.yaml adds "u" to this group too\n.*there is no user "v"/,
    ],
  ])('a fault is reported in its own file: %#', (manifests, message) => {
    expect(() => estateOf(manifests)).toThrow(message);
  });

  test('stacks that need each other are refused, with the place of each need', () => {
    const manifests = {
      a: { users: { ann: {} }, controls: { c: CONTROL } },
      b: { groups: { sec: { members: ['ann'] } } },
    };
    expect(() => order(manifests)).toThrow(
      /^a\.yaml:8:9: the stack a needs groups\.sec from b.*a → b → a.*\nb\.yaml:5:9: /,
    );
  });

  test('a lone file hints at the folder', () => {
    expect(() => parseManifest(yamlOf({ controls: { c: CONTROL } }), 'a.yaml')).toThrow(
      /no group "sec"; .*give the folder/,
    );
  });
});

describe('select', () => {
  const resources = {
    db1: { ...HOST, compartment: 'pay', tags: { data: 'Card', tier: 1 } },
    db2: { ...HOST, compartment: 'prod', tags: { data: 'card' }, definedTags: { 'Ops.Zone': 'a' } },
    db3: { ...HOST, compartment: 'test', tags: { data: 'card' } },
    web: HOST,
    rack: { type: 'EXACC', compartment: 'pay', tags: { data: 'card' } },
  };
  const selecting = (select, more = {}) => ({ ...CORE, assignments: { x: { control: 'strict', select, ...more } } });

  test.each([
    [{ compartment: 'prod' }, ['db1', 'db2']],
    [{ compartment: 'tenancy', except: ['db2'] }, ['db1', 'db3', 'web']],
    [{ tags: { DATA: 'card' } }, ['db1', 'db2', 'db3']],
    [{ tags: { data: 'card', tier: '1' } }, ['db1']],
    [{ definedTags: { 'ops.zone': 'A' } }, ['db2']],
    [{ compartment: 'test', tags: { data: 'card' } }, ['db3']],
  ])('%j finds %j', (select, names) => {
    expect(parseManifest(yamlOf({ ...selecting(select), resources }), 'a.yaml').assignments.x.resources).toEqual(names);
  });

  test('a listed machine is not selected again', () => {
    const manifest = { ...selecting({ compartment: 'prod' }, { resources: ['web', 'db2'] }), resources };
    expect(assignmentsIn({ a: manifest })).toEqual(['a web', 'a db2', 'a db1']);
  });

  test.each([
    [{}, /give a compartment, tags or definedTags/],
    [{ compartment: 'prod', tags: null }, /select\.tags: is blank/],
    [{ compartment: null, tags: { data: 'card' } }, /select\.compartment: is blank/],
    [{ compartment: 'prod', tags: {} }, /select\.tags: must not be empty/],
    [{ tags: { data: 'crad' } }, /select: finds no resource of type LINUXHOST/],
    [{ compartment: 'prd' }, /there is no compartment "prd"/],
    [{ compartment: 'prod', except: ['db9'] }, /select\.except\[0\]: there is no resource "db9"/],
    [undefined, /"resources" is missing/],
  ])('%j is refused', (select, message) => {
    expect(() => estateOf({ a: { ...selecting(select), resources } })).toThrow(message);
  });

  test('a machine that is selected and also listed elsewhere is refused', () => {
    const team = { resources, assignments: { own: { control: 'strict', resources: ['db1'] } } };
    expect(() => estateOf({ core: selecting({ compartment: 'pay' }), team })).toThrow(
      /^team\.yaml.*"x", core\.yaml:\d+/,
    );
  });

  test("a selected assignment goes with its machine, unless the machine's file must come first", () => {
    const select = { compartment: 'pay' };
    expect(assignmentsIn({ core: selecting(select), team: { resources } })).toEqual(['team db1']);
    const { compartments, ...policy } = selecting(select);
    policy.controls = { strict: { ...CONTROL, compartment: 'prod' } };
    const manifests = { policy, inventory: { compartments, resources } };
    expect([assignmentsIn(manifests), order(manifests)]).toEqual([['policy db1'], ['inventory', 'policy']]);
  });

  test("in another stack it keeps its own file's certificate and lines", () => {
    const [own, other] = [makeCertificate().cert, makeCertificate().cert];
    const syslog = { host: 'siem.example.com', caFile: 'ca.pem' };
    const team = { resources, assignments: { y: { control: 'strict', resources: ['web'], syslog } } };
    const all = managedIn(
      { core: selecting({ compartment: 'pay' }, { syslog }), team },
      { core: { 'ca.pem': own }, team: { 'ca.pem': other } },
    );
    const found = ofKind(all, 'operator_control_assignment').map(({ values, locate }) => [
      values.remoteSyslogServerCACert.trim(),
      locate([]).file,
    ]);
    expect(found).toEqual([
      [own.trim(), 'core.yaml'],
      [other.trim(), 'team.yaml'],
    ]);
  });
});

describe('moved', () => {
  const manifest = (...moved) => ({
    ...CORE,
    resources: { new: HOST, other: HOST },
    nodes: { os: { resource: 'new', layer: 'host' } },
    assignments: { x: { control: 'strict', resources: ['new', 'other'] } },
    moved: moved.map(([from, to, stack]) => ({ from, to, stack })),
  });

  test('a machine takes its assignment and its node along, through every step', () => {
    const all = managedIn({ a: manifest(['resources.old', 'resources.mid'], ['resources.mid', 'resources.new']) });
    const formerly = all.flatMap(({ movedFrom }) =>
      movedFrom ? [movedFrom.map(({ address }) => address.slice(6))] : [],
    );
    expect(formerly).toEqual([
      ['resource.new', 'resource.mid', 'resource.old'],
      ['new', 'mid', 'old'].map((name) => `operator_control_assignment.${name}`),
      ['node.os'],
    ]);
  });

  test.each([
    [[['old', 'resources.new']], /moved\[0\]\.from: must be a section and an entry/],
    [[['controls.old', 'resources.new']], /must be in controls too/],
    [[['resources.old', 'resources.nwe']], /there is no resource "nwe".*"new"/],
    [[['resources.other', 'resources.new']], /there still is a resource "other"/],
    [[['groups.old', 'groups.sec']], /the name of a group cannot change/],
    [
      [
        ['resources.old', 'resources.new'],
        ['resources.old', 'resources.other'],
      ],
      /has moved to "resources.new" already/,
    ],
    [
      [
        ['resources.a', 'resources.new'],
        ['resources.b', 'resources.new'],
      ],
      /another entry has moved there/,
    ],
    [
      [
        ['resources.a', 'resources.b'],
        ['resources.b', 'resources.a'],
      ],
      /go in a circle/,
    ],
    [[['resources.new', 'resources.new', '../x']], /moved\[0\]\.stack: "..\/x" cannot name a stack/],
    [[['stacks.old', 'stacks.b']], /there is no stack "b"/],
  ])('%j is refused', (moves, message) => {
    expect(() => estateOf({ a: manifest(...moves) })).toThrow(message);
  });
});

describe('the statements that assignments write', () => {
  const statementsOf = (...windows) => {
    const control = { resourceType: 'LINUXHOST', approverGroups: ['qa'], approvers: ['ann'] };
    const timed = windows.map((window, index) => [
      `w${index}`,
      { control: 'qa', resources: ['db'], window, autoApproveDuringMaintenance: true },
    ]);
    const all = managedIn({
      a: {
        ...CORE,
        groups: { sec: {}, qa: {} },
        controls: { strict: { ...CONTROL, approvers: ['ann'] }, qa: control },
        resources: { db: { ...HOST, compartment: 'prod' } },
        assignments: { always: { control: 'strict', resources: ['db'] }, ...Object.fromEntries(timed) },
      },
    });
    return ofKind(all, 'policy')[0].values.statements;
  };

  test('end with the last window that needs them, unless a permanent assignment does too', () => {
    const until = "request.utc-timestamp before '2031-08-02T00:00:00Z'";
    expect(statementsOf(during('08-01', '08-02'), during('06-01', '06-02'))).toEqual([
      `allow any-user to inspect linux-hosts in compartment prod where all {request.principal.type='opctloperatorcontrol', ${until}}`,
      "allow any-user to use operator-control-accessrequest in compartment prod where request.user.name='ann'",
      `allow group qa to use operator-control-accessrequest in compartment prod where ${until}`,
      'allow group sec to use operator-control-accessrequest in compartment prod',
    ]);
  });
});

describe('the limit of 500 statements on a path', () => {
  const policy = (count, compartment = undefined) => ({
    compartment,
    statements: Array.from(
      { length: count },
      (_, index) =>
        `allow group g${index} to read policies in ${compartment ? `compartment ${compartment}` : 'tenancy'}`,
    ),
  });
  const exceeded = (manifests) =>
    exceededLimits(describeEstate(estateOf(manifests))).map(({ place, message }) => `${place.file}: ${message}`);

  test('counts all files, the compartments above, and what assignments write', () => {
    expect(exceeded({ a: { policies: { p: policy(300) } }, b: { policies: { q: policy(300) } } })).toEqual([
      expect.stringMatching(/^b\.yaml: the tenancy would have 600 policy statements.*the limit is 500$/),
    ]);
    const core = { ...CORE, policies: { p: policy(250), q: policy(250, 'prod'), r: policy(250, 'test') } };
    expect(exceeded({ core })).toEqual([]);
    const team = {
      resources: { db: { ...HOST, compartment: 'pay' } },
      assignments: { x: { control: 'strict', resources: ['db'] } },
    };
    expect(exceeded({ core, team })).toEqual([
      expect.stringMatching(/^team\.yaml: the compartment pay and those above it would have 501/),
    ]);
  });
});

test('two controls of one name cannot log to one group, unless an import keeps another name', () => {
  const logging = { ...CONTROL, name: 'strict', log: { group: 'audit' } };
  const exceeded = (imports = undefined) => {
    const estate = estateOf({
      a: { ...CORE, logGroups: { audit: {} }, controls: { one: logging } },
      b: { controls: { two: logging }, imports },
    });
    return exceededLimits(describeEstate(estate), estate).map(({ place, message }) => `${place.file}: ${message}`);
  };
  expect(exceeded()).toEqual([expect.stringMatching(/^b\.yaml: .*two logs named "strict"/)]);
  expect(exceeded({ 'opctl_log.two': { id: 'ocid1.log.oc1..a', keep: ['display_name'] } })).toEqual([]);
});

test('the hint for a replaced machine is the entry to write, and that makes the review say same', () => {
  const estate = (key, moved = undefined) =>
    describeEstate(estateOf({ a: { resources: { [key]: { ...HOST, name: 'db' } }, moved } }));
  const [hint] = replacementsIn(estate('db.example.com'), estate('primary'));
  const { moved } = parse(/"moved": \[.*\]/.exec(hint)[0]);
  expect(review(estate('db.example.com'), estate('primary', moved), new Date()).verdict).toBe('same');
});

test.each(['[', "[ ']' ", '[ "]" ', '[ # ]\n', '[ !<]> ', '[\n', '{ a: ', '- '])(
  '%j cannot hide deep nesting',
  (opening) => {
    expect(findExcess(opening.repeat(60))).toBeUndefined();
    expect(findExcess(opening.repeat(70))?.message).toBe('this is nested too deeply');
  },
);
