import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'cdktf';
import { parse } from 'yaml';
import * as opctl from '../../constructs';
import { exportManifest } from '../../stacks/export';
import { FLEET, makeCertificate, scratch, write } from '../support/files';
import { generateApiKey } from '../../src/model/keys';
import { OCI_RESOURCES } from './oci-schema';
import { ociTerraform } from './oci-terraform';
import { filesOf } from './support';

const CONTROL = 'oci_operator_access_control_operator_control';
const ASSIGNMENT = `${CONTROL}_assignment`;

const manifestOf = (text) => opctl.loadManifest(write(scratch(), 'fleet.yaml', `version: 1\n${text}`));
const exported = (manifest) => filesOf(exportManifest(manifest, 'access', 'oci'));

function synthesized(define, props = {}) {
  const app = new App({ outdir: scratch(), stackTraces: false });
  define(new opctl.AccessStack(app, 'access', { home: scratch(), target: 'oci', ...props }));
  app.synth();
  return JSON.parse(readFileSync(join(app.outdir, 'stacks/access/cdk.tf.json'), 'utf8'));
}

/** Terraform converts between strings, numbers and booleans by itself, so types are compared here. */
function strangers(schema, values, place) {
  const typeOf = (value) =>
    Array.isArray(value) ? 'list' : ({ object: 'map', boolean: 'bool' }[typeof value] ?? typeof value);
  return Object.entries(values).flatMap(([name, value]) => {
    if (['//', 'lifecycle', 'depends_on'].includes(name)) return [];
    if (schema.blocks[name])
      return [value].flat().flatMap((item) => strangers(schema.blocks[name], item, `${place}.${name}`));
    return [schema.attributes[name]?.type].flat()[0] === typeOf(value) ? [] : [`${place}.${name}`];
  });
}

const strangersIn = ({ resource }) =>
  Object.entries(resource).flatMap(([type, byName]) =>
    Object.values(byName).flatMap((values) => strangers(OCI_RESOURCES[type], values, type)),
  );

test("every construct, with all that Oracle's service has, applies on Oracle's schema", async () => {
  const document = synthesized(
    (stack) => {
      const tags = { tags: { team: '${a}' }, definedTags: { 'Ops.Tier': '1' } };
      const compartment = new opctl.Compartment(stack, 'inner', {
        parent: new opctl.Compartment(stack, 'outer'),
        ...tags,
      });
      const user = new opctl.User(stack, 'ann', {
        email: 'ann@example.com',
        publicKey: generateApiKey().publicKey,
        ...tags,
      });
      const topic = new opctl.NotificationTopic(stack, 'news', { description: 'News', ...tags });
      new opctl.Subscription(stack, 'mail', { topic, to: { email: 'a@example.com' }, retryFor: '1h', ...tags });
      new opctl.EventsRule(stack, 'rule', {
        topics: [topic],
        events: ['OperatorLogin'],
        description: 'Logins',
        ...tags,
      });
      new opctl.Policy(stack, 'readers', {
        statements: ['allow any-user to read operator-control in tenancy'],
        ...tags,
      });
      const control = new opctl.OperatorControl(stack, 'careful', {
        ...{
          resourceType: 'EXACC',
          compartment,
          description: 'Careful',
          preApproved: ['INFRA_DIAG'],
          approvals: 2,
          ...tags,
        },
        approverGroups: [
          new opctl.Group(stack, 'team', { members: [user] }),
          opctl.Group.fromName(stack, 'admins', 'Administrators'),
        ],
        ...{ approvers: [opctl.User.fromName(stack, 'bob', 'bob')], message: 'Hello', notify: ['a@example.com'] },
        ...{ notificationTopic: topic, log: { group: new opctl.LogGroup(stack, 'logs', tags), retentionDays: 60 } },
      });
      const resources = [
        new opctl.Resource(stack, 'rack', {
          type: 'EXACC',
          compartment,
          existingId: 'ocid1.exadatainfrastructure.oc1..rack',
        }),
      ];
      const syslog = new opctl.SyslogForwarding(stack, 'siem', {
        host: 'siem.example.com',
        caCertificate: makeCertificate().cert,
        hypervisorLogs: true,
      });
      new opctl.Assignment(stack, 'always', {
        control,
        resources,
        syslog,
        comment: 'Why',
        autoApproveDuringMaintenance: true,
        ...tags,
      });
      new opctl.Assignment(stack, 'window', {
        control,
        resources,
        window: { from: '2031-05-01T00:00:00Z', to: '2031-05-02T00:00:00Z' },
      });
    },
    { oci: { region: 'eu-frankfurt-1', tenancyId: 'ocid1.tenancy.oc1..ours', profile: 'PROD' } },
  );
  expect(Object.keys(document.resource).sort()).toEqual(Object.keys(OCI_RESOURCES).sort());
  expect([strangersIn(document), document.variable, JSON.stringify(document).match(/localhost\/opctl/)]).toEqual([
    [],
    undefined,
    null,
  ]);

  const { put, init, terraform } = await ociTerraform();
  put({ 'cdk.tf.json': JSON.stringify({ ...document, terraform: { ...document.terraform, backend: undefined } }) });
  await init();
  const output = await terraform('apply', '-auto-approve');
  expect(output).toMatch(/Apply complete! Resources: 16 added/);
  expect(output).toMatch(/"team" = "\$\{a\}"/);
});

test("the fleet's machines become variables, which schema.yaml describes", () => {
  const files = exported(opctl.loadManifest(FLEET));
  const document = JSON.parse(files['main.tf.json']);
  const { variables } = parse(files['schema.yaml']);
  const declared = [...files['variables.tf'].matchAll(/^variable "(.*)"/gm)].map(([, name]) => name);
  const used = new Set([...files['main.tf.json'].matchAll(/\$\{var\.([\w-]+)\}/g)].map(([, name]) => name));
  expect([Object.keys(variables), [...used].sort(), declared.length]).toEqual([declared, declared, 42]);
  expect(variables.E1_ocid).toMatchObject({ type: 'string', title: 'E1', required: true });
  expect(document.resource[ASSIGNMENT].E1.resource_id).toBe('${var.E1_ocid}');
  expect(strangersIn(document)).toEqual([]);
  expect(document.resource[CONTROL].qa).toMatchObject({
    pre_approved_op_action_list: [],
    approvers_list: [],
    email_id_list: [],
    number_of_approvers: 1,
  });
  expect(document.resource[ASSIGNMENT].E1).toMatchObject({
    is_auto_approve_during_maintenance: false,
    is_log_forwarded: false,
  });
});

const EXISTING = `
compartments: { prod: { id: ocid1.compartment.oc1..prod } }
groups: { leads: { id: ocid1.group.oc1..leads, members: [ann] } }
users: { ann: { id: ocid1.user.oc1..ann } }
resources:
  rack: { type: EXACC, compartment: prod, id: ocid1.exadatainfrastructure.oc1..rack }
  tenancy: { type: EXACC, compartment: prod }
controls:
  strict: { resourceType: EXACC, compartment: prod, approverGroups: [leads], preApproved: [INFRA_DIAG] }
  spare: { resourceType: EXACC, compartment: prod, approverGroups: [leads] }
assignments:
  first: { control: strict, resources: [rack] }
  second: { control: strict, resources: [tenancy] }
`;

test('existing objects are referred to by OCID, and removing the last pre-approval is a change', async () => {
  const files = exported(manifestOf(EXISTING));
  const { resource } = JSON.parse(files['main.tf.json']);
  expect(Object.keys(resource)).toEqual([
    'oci_identity_policy',
    'oci_identity_user_group_membership',
    CONTROL,
    ASSIGNMENT,
  ]);
  expect(resource[ASSIGNMENT].rack).toMatchObject({
    resource_id: 'ocid1.exadatainfrastructure.oc1..rack',
    compartment_id: 'ocid1.compartment.oc1..prod',
  });
  expect(Object.values(resource.oci_identity_policy)[0].statements).toEqual([
    'allow group id ocid1.group.oc1..leads to use operator-control-accessrequest in compartment id ocid1.compartment.oc1..prod',
  ]);
  const names = Object.keys(parse(files['schema.yaml']).variables);
  expect(names).toEqual(['region', expect.stringMatching(/^tenancy_machine_\w+_ocid$/), 'tenancy_ocid']);

  const { put, init, terraform } = await ociTerraform();
  put({
    ...files,
    'terraform.tfvars.json': JSON.stringify(Object.fromEntries(names.map((name) => [name, `ocid1.${name}.oc1..x`]))),
  });
  await init();
  await terraform('apply', '-auto-approve');
  put(exported(manifestOf(EXISTING.replace(', preApproved: [INFRA_DIAG]', ''))));
  expect(await terraform('plan', '-out=plan')).toMatch(/- "INFRA_DIAG",[^]*0 to add, 1 to change/);
});

test.each([
  ['compartments: { a: { id: ocid1.group.oc1..a } }', /is not the OCID of a compartment/],
  [
    'groups: { a: { id: ocid1.group.oc1..a, description: New } }',
    /has no effect: with an id, the group is left as it is/,
  ],
  ['users: { a: { id: ocid1.user.oc1..a }, b: { id: ocid1.user.oc1..a } }', /is the id of "a" too/],
])('%s is refused', (text, message) => expect(() => manifestOf(text)).toThrow(message));

test("all that Oracle's service lacks is named at once", () => {
  const manifest = manifestOf(`
resources: { db: { type: LINUXHOST }, rack: { type: EXACC } }
actions: { LOOK: { resourceTypes: [EXACC], inherits: INFRA_DIAG } }
nodes: { cps-1: { resource: rack, layer: cps } }
controls:
  c: { resourceType: EXACC, approverGroups: [Administrators], maxDuration: 1h, recordOutput: true, operators: { locations: [EU] } }
policies: { p: { statements: [allow any-user to inspect operator-nodes in tenancy] } }
backend: { install: local }
`);
  const lacking = [
    ...[
      'backend to install: fleet',
      'resource type LINUXHOST: fleet/resources/db',
      'custom actions: fleet/actions/LOOK',
    ],
    ...['setting maxDuration', 'setting recordOutput', 'setting operators.locations'].map(
      (what) => `${what}: fleet/controls/c`,
    ),
    ...['IAM type operator-nodes: fleet/policies/p', 'nodes: fleet/nodes/cps-1'],
  ];
  expect(() => exported(manifest)).toThrow(lacking.map((what) => `Oracle's service has no ${what}`).join('; '));
  expect(() =>
    synthesized(
      (stack) =>
        new opctl.EventsRule(stack, 'rule', {
          topics: [new opctl.NotificationTopic(stack, 't')],
          events: ['NodeSilent'],
        }),
    ),
  ).toThrow("Oracle's service has no event NodeSilent: rule");
});

test('more machines without an id than Resource Manager takes variables are refused', () => {
  const machines = Array.from({ length: 249 }, (_, index) => `  m${index}: { type: EXACC }\n`).join('');
  expect(() => exported(manifestOf(`resources:\n${machines}`))).toThrow(/251 variables.*give machines their id/);
});
