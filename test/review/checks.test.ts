import { App, Aspects, TerraformStack } from 'cdktf';
import { AccessChecks, Fleet } from '../../constructs';
import { RULE_NAMES } from '../../src/review/checks/packs';
import { runChecks } from '../../src/review/checks/run';
import { readStack } from '../../src/review/sources/stack';
import { makeCertificate, scratch } from '../support/files';
import { BASE, described, edited, locate, NOW, synthesize, window } from './support';

const files = { 'ca.pem': makeCertificate().cert };
const check = (manifest, now = NOW) => runChecks(described({ ...manifest, files }), now);
const control = (changes) => (m) => Object.assign(m.controls.strict, changes);
const assignment = (changes) => (m) => Object.assign(m.assignments.all, changes);
const add = (text) => (m) => m.policies.main.statements.push(text);
const REGULATED = { ...BASE, checks: { regulated: ['prod'] } };

const BASIC = [
  [
    'root-pre-approved',
    control({ preApproved: ['INFRA_HYPERVISOR'] }),
    'strict: operators get what amounts to root without approval: INFRA_HYPERVISOR',
  ],
  [
    'unassigned-resource',
    (m) => m.assignments.all.resources.pop(),
    'db3: without an assignment, the built-in default control governs',
  ],
  [
    'too-few-approvers',
    (m) => m.groups.leads.members.pop(),
    'strict: needs 2 approvals, and only 1 person can approve in compartment prod',
  ],
  [
    'approver-without-permission',
    (m) => [control({ approvers: ['cy'] })(m), add('deny group staff to use operator-control-family in tenancy')(m)],
    'strict: IAM does not let cy use operator-control-accessrequest in compartment prod',
  ],
  [
    'maintenance-without-policy',
    (m) => [
      assignment({ autoApproveDuringMaintenance: true, writeStatements: false })(m),
      add('allow group leads to use operator-control-family in tenancy')(m),
    ],
    'db1–db3: nothing will be approved automatically, since IAM does not let the principal opctloperatorcontrol inspect linux-hosts in compartment prod',
  ],
  [
    'any-user',
    add('allow any-user to inspect users in tenancy'),
    'main: any-user without a condition allows every user, and every future one',
  ],
  [
    'unknown-group',
    add('deny group staf to read users in tenancy'),
    'main: there is no group "staf", so this deny reaches nobody; did you mean "staff"?',
  ],
  [
    'unknown-type',
    add('deny group staff to read operator-controls in tenancy'),
    'main: the backend has no resource type "operator-controls", so this deny does nothing for it; did you mean "operator-control"?',
  ],
  [
    'unknown-type',
    add('allow group staff to {USER_READ, USER_REED} in tenancy'),
    'main: the backend has no permission "USER_REED", so this allow does nothing for it; did you mean "USER_READ"?',
  ],
  ['no-log', control({ log: undefined }), 'strict: no log holds what operators do under this control'],
  [
    'short-retention',
    control({ log: { group: 'audit', retentionDays: 60 } }),
    'strict: its log is kept for 60 days, which is less than 90',
  ],
  [
    'expired-window',
    (m) => (m.assignments.old = { control: 'strict', resources: ['db1'], window: window('01-01', '02-01') }),
    "db1: an assignment's window ended at 2031-02-01T00:00:00Z; remove it",
  ],
  [
    'expiring-ca',
    (m) => (m.assignments.all.syslog.caFile = 'ca.pem'),
    expect.stringMatching(/^db1–db3: a CA certificate .* expired at 20/),
  ],
];

const STRICT = [
  ['short-retention', control({ log: { group: 'audit', retentionDays: 150 } })],
  ['root-pre-approved', control({ preApproved: ['INFRA_FULL'] })],
  ['changes-pre-approved', control({ preApproved: ['INFRA_UPDATE_RESTART'] })],
  [
    'changes-pre-approved',
    (m) => [control({ preApproved: ['LOGS'] })(m), (m.actions.LOGS.cages.host.writablePaths = ['/srv/a'])],
  ],
  ['single-approval', control({ approvals: 1 })],
  [
    'unnamed-approvers',
    (m) => [
      control({ approverGroups: ['use_iam_policy'] })(m),
      add('allow group leads to use operator-control-family in tenancy')(m),
    ],
  ],
  ['long-access', control({ maxDuration: '25h' })],
  ['maintenance-auto-approval', assignment({ autoApproveDuringMaintenance: true })],
  ['no-syslog', assignment({ syslog: undefined })],
  ['any-user', add('allow any-user to inspect users in tenancy')],
];

test('a sound manifest has no findings, even where it is regulated, and every rule has a case', () => {
  expect(check(REGULATED)).toEqual([]);
  expect(new Set([...BASIC, ...STRICT].map(([rule]) => rule)).add('unknown-value')).toEqual(new Set(RULE_NAMES));
});

test.each(BASIC.map(([rule, ...rest]) => [rule, rest]))('%s warns', (rule, [edit, message]) => {
  expect(check(edited(BASE, edit))).toMatchObject([
    { rule, severity: 'warning', message, place: { file: 'fleet.yaml', line: expect.any(Number) } },
  ]);
});

test.each(STRICT)('%s is an error in a regulated compartment, and in no other', (rule, edit) => {
  expect(check(edited(REGULATED, edit))).toMatchObject([{ rule, severity: 'error' }]);
  const elsewhere = check(edited({ ...BASE, checks: { regulated: ['test'] } }, edit));
  expect(elsewhere.filter(({ severity }) => severity === 'error').map((each) => each.rule)).toEqual(
    rule === 'any-user' ? [rule] : [],
  );
});

test('a CA is reported from 30 days before it expires', () => {
  const manifest = edited(BASE, (m) => (m.assignments.all.syslog.caFile = 'ca.pem'));
  // OpenSSL's certificates last 30 days.
  expect([-1, 1].map((days) => check(manifest, new Date(Date.now() + days * 86_400_000)).length)).toEqual([0, 1]);
});

test('a suppression covers what it names, is reported when it covers nothing, and needs a reason', () => {
  const suppressing = (entry) =>
    edited(
      { ...BASE, checks: { suppress: [{ rule: 'unassigned-resource', ...entry }] } },
      assignment({ resources: ['db1'] }),
    );
  expect(check(suppressing({ for: ['db2', 'db1'], reason: 'Being retired' }))).toMatchObject([
    { subjects: ['db2'], suppressedBecause: 'Being retired' },
    { subjects: ['db3'], suppressedBecause: undefined },
    { rule: 'unused-suppression', subjects: ['db1'] },
  ]);
  expect(() => check(suppressing({}))).toThrow('checks.suppress[0]: "reason" is missing');
  expect(() => check(suppressing({ reason: '  ' }))).toThrow('reason: must not be empty');
  expect(() => check(suppressing({ reason: 'x', rule: 'no-logs' }))).toThrow('did you mean "no-log"?');
  expect(() => check({ ...BASE, checks: { regulated: ['prd'] } })).toThrow(
    'there is no compartment "prd"; did you mean "prod"?',
  );
  expect(() => new AccessChecks({ suppress: [{ rule: 'no-log', reason: ' ' }] })).toThrow('needs a reason');
});

test("a manifest's settings go into its stack, and a value that cannot be checked fails where it is regulated", () => {
  const reason = 'Costs ${TfToken[TOKEN.1]} or %{x}';
  const config = synthesize(
    edited(
      { ...BASE, checks: { regulated: ['prod'], suppress: [{ rule: 'single-approval', reason }] } },
      control({ approvals: 1 }),
    ),
  );
  config.resource.opctl_operator_control.strict.is_fully_pre_approved = '${var.open}';
  expect(runChecks(readStack(config), NOW)).toMatchObject([
    { rule: 'single-approval', suppressedBecause: reason },
    { rule: 'unknown-value', severity: 'error' },
  ]);
});

test('the aspect annotates constructs, and an error stops the synthesis', () => {
  const synth = (props) => {
    const app = new App({ outdir: scratch(), stackTraces: false, skipValidation: true });
    const stack = new TerraformStack(app, 'access');
    const { manifest } = locate(
      edited(BASE, control({ log: undefined }), (m) => delete m.resources.db1.maintenanceWindows),
    );
    const fleet = new Fleet(stack, 'fleet', { manifest });
    Aspects.of(stack).add(new AccessChecks(props(fleet)));
    app.synth();
    return app.manifest.forStack(stack).annotations;
  };
  const constructPath = 'access/fleet/controls/strict/Resource';
  expect(synth(() => ({}))).toMatchObject([
    { constructPath, level: '@cdktf/warn', message: expect.stringContaining('[no-log]') },
  ]);
  expect(() => synth((fleet) => ({ regulated: [fleet.compartment('prod')] }))).toThrow(/no log holds/);
  expect(synth(() => ({ regulated: ['prod'], suppress: [{ rule: 'no-log', reason: 'Not yet' }] }))).toMatchObject([
    { level: '@cdktf/info', message: expect.stringContaining('suppressed: Not yet') },
  ]);
});
