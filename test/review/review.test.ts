import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { generateApiKey } from '../../src/model/keys';
import { FLEET, makeCertificate } from '../support/files';
import { BASE, compare, edited, locate, summaries, window, withStatements } from './support';

const files = { 'key.pem': generateApiKey().publicKey, 'ca.pem': makeCertificate().cert };
const control = (changes) => (m) => Object.assign(m.controls.strict, changes);
const syslog = (changes) => (m) => Object.assign(m.assignments.all.syslog, changes);
const cage = (changes) => (m) => Object.assign(m.actions.LOGS.cages.host, changes);
const auto = (m) => (m.assignments.all.autoApproveDuringMaintenance = true);
const allow = (text) => (m) => m.policies.main.statements.push(text);
const nothing = () => undefined;

function openDuring(span) {
  return (m) => {
    m.controls.open = { ...m.controls.strict, preApproved: ['INFRA_DIAG', 'INFRA_FULL'] };
    m.assignments.weekend = { control: 'open', resources: ['db2'], window: span };
  };
}

/** What the edit is to, the edit, a line that the review must have, and what both sides have first. */
const WIDER = [
  [
    'preApprovedOpActionList',
    control({ preApproved: ['INFRA_DIAG', 'LOGS'] }),
    'db1–db3: LOGS no longer needs approval',
  ],
  ['isFullyPreApproved', control({ preApproved: 'all' }), 'db1–db3: full root access no longer needs approval'],
  ['numberOfApprovers', control({ approvals: 1 }), 'db1–db3: the approvals needed fall from 2 to 1'],
  ['approversList', control({ approvers: ['cy'] }), 'db1–db3: cy can now approve'],
  [
    'approverGroupsList',
    control({ approverGroups: ['leads', 'staff'] }),
    'db1–db3: any member of staff and cy can now approve',
  ],
  ['a member', (m) => m.groups.leads.members.push('cy'), 'db1–db3: cy can now approve'],
  [
    'an approver through IAM',
    allow('allow group staff to use operator-control-accessrequest in tenancy'),
    'db1–db3: any member of staff and cy can now approve',
    control({ approverGroups: ['use_iam_policy'] }),
  ],
  [
    'a control, beside the name of its machine',
    (m) => ((m.resources.db1.name = 'db9'), (m.controls.strict.approvals = 1)),
    'db2, db3, db9: the approvals needed fall from 2 to 1',
  ],
  ['email', (m) => (m.users.cy.email = 'Eve@example.com'), 'cy: can now be signed in as by eve@example.com'],
  [
    "the console's provider",
    (m) => (m.backend.console = { oidcIssuer: 'https://login.example.com', oidcClientId: 'opctl' }),
    'the console: now signs people in by the email that https://login.example.com gives opctl',
    (m) => (m.backend = { install: 'local' }),
  ],
  ['maxDurationSeconds', control({ maxDuration: undefined }), 'db1–db3: the longest access grows from 8h to 30d'],
  [
    'permittedLocations',
    (m) => m.controls.strict.operators.locations.push('us'),
    'db1–db3: operators who work from US are now permitted',
  ],
  [
    'permittedNationalities',
    (m) => delete m.controls.strict.operators.nationalities,
    'db1–db3: operators of any nationality other than DE are now permitted',
  ],
  ['isOutputRecorded', control({ recordOutput: false }), 'db1–db3: what operators see is no longer recorded'],
  ['the log', control({ log: undefined }), 'db1–db3: what operators do is no longer logged'],
  ['retentionDuration', control({ log: { group: 'audit' } }), 'db1–db3: log retention falls from 180 to 30 days'],
  [
    'isLogForwarded',
    (m) => delete m.assignments.all.syslog,
    'db1–db3: audit logs no longer go to siem.example.com:6514',
  ],
  [
    'isHypervisorLogForwarded',
    syslog({ hypervisorLogs: false }),
    'db1–db3: hypervisor logs no longer go to siem.example.com:6514',
    syslog({ hypervisorLogs: true }),
  ],
  [
    'remoteSyslogFraming',
    syslog({ framing: 'newline' }),
    'db1–db3: syslog records are no longer framed by their length',
  ],
  [
    'isAutoApproveDuringMaintenance',
    auto,
    'db1–db3: automatic approval during maintenance, of every action, is turned on',
  ],
  [
    'maintenanceWindows',
    (m) => (m.resources.db1.maintenanceWindows = [window('07-01', '07-09')]),
    'db1: every action, root included, is now approved automatically for maintenance, from 2031-07-02T00:00:00Z until 2031-07-09T00:00:00Z',
    auto,
  ],
  [
    "the service's permission",
    (m) => m.policies.main.statements.pop(),
    'db1: every action, root included, is now approved automatically for maintenance, from 2031-07-01T00:00:00Z until 2031-07-02T00:00:00Z',
    (m) => [auto(m), allow('deny any-user to inspect linux-hosts in tenancy')(m)],
  ],
  [
    'a window',
    openDuring(window('06-01', '06-03')),
    'db2: full root access no longer needs approval, from 2031-06-01T00:00:00Z until 2031-06-03T00:00:00Z',
  ],
  [
    'timeAssignmentTo',
    openDuring(window('05-01', '06-03')),
    'db2: full root access no longer needs approval, from 2031-06-01T00:00:00Z until 2031-06-03T00:00:00Z',
    openDuring(window('05-01', '06-01')),
  ],
  [
    'a new resource',
    (m) => (m.resources.db4 = { type: 'LINUXHOST' }),
    'db4: a new resource, on which no approval is needed for INFRA_DIAG',
  ],
  ['a key', (m) => (m.users.cy.publicKeyFile = 'key.pem'), /^cy: has a new API key (\w\w:){15}\w\w$/],
  [
    'an administrator',
    (m) => (m.groups.Administrators = { members: ['cy'] }),
    'cy: can now manage all-resources in the tenancy',
  ],
  [
    'a verb',
    withStatements('allow group staff to use operator-control in compartment prod'),
    'any member of staff, cy: can now use operator-control in compartment prod',
  ],
  [
    'a place',
    withStatements('allow group staff to read operator-control in tenancy'),
    'any member of staff, cy: can now read operator-control in the tenancy',
  ],
  [
    'an empty group',
    allow('allow group elsewhere to inspect users in tenancy'),
    'any member of elsewhere: can now inspect users in the tenancy',
  ],
  [
    'a new user',
    (m) => (m.users.dee = {}),
    'dee: can now inspect users in the tenancy',
    allow('allow any-user to inspect users in tenancy'),
  ],
  [
    'a denial',
    (m) => m.policies.main.statements.pop(),
    'any member of staff, cy: can now read operator-control in compartment prod:pay',
    allow('deny group staff to inspect operator-control in compartment prod:pay'),
  ],
  [
    'a misspelt denial',
    (m) => m.policies.main.statements.push(m.policies.main.statements.pop().replace('control', 'contrl')),
    'any member of staff, cy: can now read operator-control in compartment prod',
    allow('deny group staff to read operator-control in tenancy'),
  ],
  [
    "a control's compartment",
    control({ compartment: 'prod' }),
    'any member of staff, cy: can now read operator-control on the control strict',
  ],
  [
    "a compartment's parent",
    (m) => (m.compartments.test.parent = 'prod'),
    'any member of staff, cy: can now read operator-control in compartment prod:test',
  ],
  [
    'a tag',
    (m) => (m.resources.db2.definedTags = { 'Ops.Tier': 'Test' }),
    'any member of staff, cy: can now use linux-hosts on db2',
    allow("allow group staff to use linux-hosts in tenancy where target.resource.tag.ops.tier = 'test'"),
  ],
  ['readablePaths', cage({ readablePaths: ['/var/log'] }), 'LOGS: operators can now read /var/log on host nodes'],
  ['writablePaths', cage({ writablePaths: ['/srv/app'] }), 'LOGS: operators can now write to /srv/app on host nodes'],
  [
    'commands',
    cage({ commands: ['systemctl status|stop app'] }),
    'LOGS: operators can now run as root systemctl status|stop app on host nodes',
  ],
  [
    'aliases',
    cage({ aliases: { fix: '/opt/fix' } }),
    'LOGS: operators can now run as root fix (/opt/fix) on host nodes',
  ],
  ['blockedCommands', cage({ blockedCommands: [] }), 'LOGS: operators can now run curl on host nodes'],
  ['runAsUsers', cage({ runAsUsers: ['app'] }), 'LOGS: operators can now become app on host nodes'],
  ['inherits', (m) => (m.actions.LOGS.inherits = 'INFRA_DIAG'), /^LOGS: operators can now run as root /],
  [
    'a node',
    (m) => (m.nodes = { n1: { resource: 'db1', layer: 'host' } }),
    'db1: access now reaches the host node "n1"',
  ],
  [
    'containerDatabases',
    (m) => m.resources.vm.containerDatabases.push('b'),
    'vm: operators can now ask for the databases b',
    (m) => (m.resources.vm = { type: 'AUTONOMOUSVMCLUSTER', containerDatabases: ['a'] }),
  ],
  [
    'a default for resources that are registered elsewhere',
    (m) => (m.controls.rack.approvals = 1),
    'any unassigned EXACC: the approvals needed fall from 2 to 1',
    (m) =>
      (m.controls.rack = { name: 'DEFAULT_OPERATOR_CONTROL', resourceType: 'EXACC', approvers: ['ann'], approvals: 2 }),
  ],
];

test.each(WIDER.map(([name, ...rest]) => [name, rest]))(
  '%s: wider, and narrower when undone',
  (_, [edit, line, first = nothing]) => {
    const before = edited({ ...BASE, files }, first);
    const after = edited(before, edit);
    const review = compare(before, after);
    expect(summaries(review)).toContainEqual(line instanceof RegExp ? expect.stringMatching(line) : line);
    expect([review.verdict, compare(after, before).verdict]).toEqual(['wider', 'narrower']);
    for (const { causes, example } of review.changes) {
      expect(causes[0]).toMatchObject({ file: expect.stringMatching(/^(old|new).yaml$/), line: expect.any(Number) });
      expect(example).toMatch(/Now: /);
    }
  },
);

test.each([
  [
    syslog({ host: 'other.example.com' }),
    'db1–db3: syslog is redirected from siem.example.com:6514 to other.example.com:6514',
  ],
  [syslog({ port: 514 }), 'db1–db3: syslog is redirected from siem.example.com:6514 to siem.example.com:514'],
  [syslog({ caFile: 'ca.pem' }), 'db1–db3: other CAs are trusted for siem.example.com:6514'],
])('redirecting syslog is wider either way round %#', (edit, line) => {
  const after = edited({ ...BASE, files }, edit);
  expect(summaries(compare(BASE, after))).toEqual([line]);
  expect(compare(after, BASE).verdict).toBe('wider');
});

test('a resource that loses its assignment falls to the default, and a default is known by its name', () => {
  const unassigned = edited(BASE, (m) => m.assignments.all.resources.pop());
  expect(summaries(compare(BASE, unassigned))).toContain('db3: INFRA_UPDATE_RESTART no longer needs approval');
  const renamed = edited(unassigned, control({ name: 'DEFAULT_OPERATOR_CONTROL' }));
  expect(summaries(compare(renamed, unassigned))).toContain('db3: the approvals needed fall from 2 to 1');
});

const where = (condition) => `allow group staff to read operator-control in tenancy where ${condition}`;
const TAG = 'target.resource.tag.o.k';

test.each([
  ["request.operation in ('A', 'B')", "any {request.operation = 'b', request.operation = 'A'}", 'same'],
  ["request.operation = 'A'", "request.operation != 'B'", 'wider'],
  [`${TAG} != 'x'`, `all {${TAG} != 'x', ${TAG} = '*'}`, 'same'],
  [`${TAG} = /prod-eu-*/`, `${TAG} = /prod-*/`, 'wider'],
  [`any {${TAG} = /prod-*/, ${TAG} = /prod-eu-*/, ${TAG} = 'prod-1'}`, `${TAG} = /prod-**/`, 'same'],
  [`${TAG} = /a*/`, `all {${TAG} = /a*/, ${TAG} != /b*/}`, 'same'],
  [`${TAG} = /a*/`, `all {${TAG} = /a*/, ${TAG} != /*b/}`, 'narrower'],
  ["target.compartment.name = 'nowhere'", 'target.compartment.name = /no*/', 'wider'],
  ["request.utc-timestamp after '2020-01-01T00:00:00Z'", "request.utc-timestamp after '2030-01-01T00:00:00Z'", 'same'],
  [
    "request.utc-timestamp before '2040-01-01T00:00:00Z'",
    "request.utc-timestamp before '2040-01-01T00:00:01Z'",
    'wider',
  ],
  [
    "request.region = 'none'",
    "all {request.utc-timestamp.month-of-year = '2', request.utc-timestamp.day-of-month = '30'}",
    'same',
  ],
  [
    "request.region = 'none'",
    "all {request.utc-timestamp.month-of-year = '2', request.utc-timestamp.day-of-month = '29', request.utc-timestamp.day-of-week = 'Monday'}",
    'wider',
  ],
  [
    "request.utc-timestamp.time-of-day between '22:00:00Z' and '06:00:00Z'",
    "any {request.utc-timestamp.time-of-day between '22:00:00Z' and '01:00:00Z', request.utc-timestamp.time-of-day between '01:00:00Z' and '06:00:00Z'}",
    'same',
  ],
])('from "%s" to "%s" is %s', (before, after, verdict) => {
  expect(compare(edited(BASE, withStatements(where(before))), edited(BASE, withStatements(where(after)))).verdict).toBe(
    verdict,
  );
});

test.each([
  [where(`sets-equal(${TAG}, target.resource.tag.o.j)`), 'cannot be compared exactly'],
  [where("request.user.id = 'ocid1.user.oc1..a'"), "the user's OCID is not known offline"],
  ['allow group staff to read operator-control in compartment id ocid1.compartment.oc1..a', 'is not declared here'],
])('"%s" is wider, and says why that is not certain', (statement, why) => {
  const { verdict, changes } = compare(BASE, edited(BASE, allow(statement)));
  expect([verdict, changes[0].uncertainty]).toEqual(['wider', expect.stringContaining(why)]);
});

test('conditions too many to search are wider, and say so', () => {
  const pair = (index, value) =>
    `all {target.resource.tag.a.k${index} = '${value}', target.resource.tag.b.k${index} = '${value}'}`;
  const indexes = Array.from({ length: 40 }, (_, index) => index);
  const first = `all {${indexes.map((index) => `target.resource.tag.a.k${index} in ('x', 'y')`)}}`;
  const pairs = `any {${indexes.flatMap((index) => [pair(index, 'x'), pair(index, 'y')])}}`;
  const other = pairs.replaceAll(/= ('.')\}/g, 'in ($1, $1)}').replaceAll('all {', `all {${TAG} = '*', `);
  const sides = [`all {${first}, ${TAG} = '*', ${pairs}}`, `all {${first}, ${other}}`].map((each) =>
    edited(BASE, withStatements(where(each))),
  );
  expect(compare(...sides).changes.map(({ direction, uncertainty }) => [direction, uncertainty])).toContainEqual([
    'wider',
    'the conditions are too many to compare exactly',
  ]);
});

test.each([
  ['a window that is over', openDuring(window('01-01', '02-01'))],
  [
    'a longer maintenance window that approves nothing',
    (m) => (m.resources.db1.maintenanceWindows = [window('06-01', '09-01')]),
  ],
  ['a path that is covered already', cage({ readablePaths: ['/var/log/app/old', '/var/log/app'] })],
  ['a new compartment', (m) => (m.compartments.other = { parent: 'prod' })],
  ['a new user without permissions', (m) => (m.users.dee = {})],
  ['a denial for the administrators', allow('deny group Administrators to manage users in tenancy')],
  [
    'a statement that an assignment writes already',
    allow('allow group leads to read operator-control-accessrequest in compartment prod:pay'),
  ],
])('%s is the same', (_, edit) => {
  expect(compare(BASE, edited(BASE, edit))).toMatchObject({ verdict: 'same', changes: [] });
});

test('what does not bear on the verdict is noted, every suppression shows, and looser checks are wider', () => {
  const suppress = [{ rule: 'no-log', for: ['spare'], reason: 'Not in use' }];
  const spare = { resourceType: 'LINUXHOST', approvers: ['ann'] };
  const before = edited(
    BASE,
    (m) => Object.assign(m, { checks: { regulated: ['pay'], suppress }, controls: { ...m.controls, spare } }),
    control({ preApproved: 'none' }),
  );
  const after = edited(before, control({ notify: ['a@example.com'] }), (m) => {
    m.controls.spare.preApproved = 'all';
    m.resources.db4 = m.resources.db3;
    m.assignments.all.resources.push('db4');
    m.checks = { suppress: [...suppress, { rule: 'root-pre-approved', reason: 'For the lab' }] };
  });
  expect(compare(before, after)).toMatchObject({
    verdict: 'wider',
    changes: [
      { kind: 'checks', summary: 'compartment prod:pay: the stricter checks no longer apply' },
      { kind: 'checks', summary: 'everything: the check "root-pre-approved" is now suppressed' },
    ],
    suppressions: [
      { rule: 'root-pre-approved', reason: 'For the lab', isNew: true },
      { rule: 'no-log', isNew: false },
    ],
    notes: [
      'db4: new, with nothing pre-approved.',
      'The operator control "strict" notifies differently: emailIdList changed.',
      'The operator control "spare" governs no resource here, but isFullyPreApproved changed.',
    ],
  });
});

test('moving machines to another list puts root first, and points at the lines that do it', () => {
  const before = parse(readFileSync(FLEET, 'utf8'));
  const after = edited(before, ({ assignments }) =>
    assignments['func-qa'].resources.push(...assignments['prod-pci'].resources.splice(0)),
  );
  const { verdict, changes } = compare(before, after);
  expect([verdict, changes[0]]).toMatchObject([
    'mixed',
    {
      risk: 'critical',
      summary: 'E1–E10: full root access no longer needs approval',
      example:
        'An operator asks for INFRA_FULL on E1. Before: waits for 2 approvals, under the control "prod". Now: approved at once, under the control "qa".',
    },
  ]);
  const lines = locate(after).text.split('\n');
  expect(changes[0].causes.slice(0, 3).map(({ line }) => lines[line - 1].trim())).toEqual([
    '- E1',
    'control: qa',
    'preApproved: all',
  ]);
});
