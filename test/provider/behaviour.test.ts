import { readFileSync } from 'node:fs';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { proxyTo } from '../support/proxy';
import { unique } from '../support/sdk';
import { workspace } from '../support/terraform';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const CONTROL = 'opctl_operator_control.it';
const ASSIGNMENT = 'opctl_operator_control_assignment.it';

const control = (extra = '', { type = 'LINUXHOST', compartment = backend.tenancy } = {}) => `
resource "opctl_operator_control" "it" {
  operator_control_name = "it"
  compartment_id        = "${compartment}"
  resource_type         = "${type}"
  is_fully_pre_approved = false
  approver_groups_list  = ["use_iam_policy"]
  ${extra}
}`;

const assignment = (controlId, { id, name, resourceType, compartmentId }, extra = 'is_enforced_always = true') => `
resource "opctl_operator_control_assignment" "it" {
  operator_control_id     = "${controlId}"
  compartment_id          = "${compartmentId}"
  resource_id             = "${id}"
  resource_name           = "${name}"
  resource_type           = "${resourceType}"
  resource_compartment_id = "${compartmentId}"
  ${extra}
}`;

const policy = (...statements) => `
resource "opctl_policy" "it" {
  name           = "spelling"
  description    = ""
  compartment_id = "${backend.tenancy}"
  statements     = ${JSON.stringify(statements)}
}`;

test('order, case, spacing, time zones and empty values make no diff, in the configuration or on the server', async () => {
  const [permanent, resource] = [await admin.control(), await admin.resource()];
  await admin.assign(permanent, resource);
  const during = (from) =>
    assignment(
      permanent.id,
      resource,
      `is_enforced_always = false\ntime_assignment_from = "${from}"\ntime_assignment_to = "2031-06-01T00:00:00Z"`,
    );
  const tf = await workspace(backend.config);
  await tf.apply(
    control('pre_approved_op_action_list = ["INFRA_DIAG", "INFRA_FULL"]\ndefined_tags = { "Ops.Tier" = "gold" }') +
      policy('allow group a to read users in tenancy', 'allow group b to read groups in tenancy') +
      during('2031-05-09T12:00:00+02:00'),
  );
  await admin.editControl(await admin.readControl(tf.attributes(CONTROL)), {
    preApprovedOpActionList: ['INFRA_FULL', 'INFRA_DIAG'],
  });
  expect(await tf.changes()).toEqual({});
  const respelled =
    control(
      'pre_approved_op_action_list = ["infra_full", "INFRA_DIAG"]\ndefined_tags = { "ops.tier" = "gold" }\nemail_id_list = []\ndescription = ""\nnumber_of_approvers = 1',
      { type: 'LinuxHost' },
    ) +
    policy('Allow  GROUP B to READ groups\n in tenancy;', 'ALLOW group a to read users in tenancy') +
    during('2031-05-09T05:00:00-05:00');
  expect(await tf.changes(respelled)).toEqual({});
  expect(await tf.changes(respelled.replace('gold', 'Gold').replace('-05:00', '-06:00'))).toEqual({
    [CONTROL]: 'update',
    [ASSIGNMENT]: 'update',
  });
});

test('tags that the server adds make no diff and survive an update, and other tags are drift', async () => {
  const provider = 'provider "opctl" { ignore_defined_tags = ["Billing.Code"] }';
  const tf = await workspace(backend.config);
  await tf.apply(provider + control());
  const live = await admin.readControl(tf.attributes(CONTROL));
  const definedTags = { 'Oracle-Tags': { CreatedBy: 'someone' }, Billing: { Code: '7' } };
  await admin.editControl(live, { definedTags });
  expect(await tf.changes()).toEqual({});
  await admin.editControl(live, { definedTags: { ...definedTags, Ops: { Trusted: 'yes' } } });
  expect(await tf.apply()).toEqual({ [CONTROL]: 'update' });
  expect((await admin.readControl(live)).definedTags).toEqual(definedTags);
});

test('giving a resource another control is one request', async () => {
  const [proxy, resource] = [await proxyTo(backend), await admin.resource()];
  const tf = await workspace(proxy.config);
  await tf.apply(assignment((await admin.control()).id, resource));
  const { id } = tf.attributes(ASSIGNMENT);
  proxy.requests.length = 0;
  await tf.apply(control('', { type: resource.resourceType }) + assignment(`\${${CONTROL}.id}`, resource));
  const writes = proxy.requests.filter(({ method, url }) => method !== 'GET' && url.includes('Assignments'));
  expect(writes).toMatchObject([{ method: 'PUT', url: expect.stringContaining(id) }]);
  expect((await admin.readAssignment({ id })).operatorControlId).toBe(tf.attributes(CONTROL).id);
});

test('a create whose reply is lost, and then throttled, makes one object', async () => {
  const [proxy, { id: compartment }] = [await proxyTo(backend), await admin.compartment()];
  const spoiled = [null, { status: 429, headers: {}, text: '' }];
  proxy.tamper = ({ method }, reply) => (method === 'POST' && spoiled.length > 0 ? spoiled.shift() : reply);
  const tf = await workspace(proxy.config);
  await tf.apply(control('', { compartment }));
  expect(proxy.requests.filter(({ method }) => method === 'POST')).toHaveLength(3);
  const { items } = (await admin.controls.listOperatorControls({ compartmentId: compartment }))
    .operatorControlCollection;
  expect(items.map(({ id }) => id)).toEqual([tf.attributes(CONTROL).id]);
});

test('a pending state is waited for, and a failed one fails every apply until it has passed', async () => {
  const [proxy, { id }, resource] = [await proxyTo(backend), await admin.control(), await admin.resource()];
  const report = (...states) => {
    proxy.tamper = (_, reply) => {
      const state = states.length > 1 ? states.shift() : states[0];
      return {
        ...reply,
        text: reply.text.replace(
          /"lifecycleState":"\w+"/,
          `"lifecycleState":"${state}","errorMessage":"the node refused"`,
        ),
      };
    };
  };
  const tf = await workspace(proxy.config);
  report('CREATED', 'CREATED', 'APPLYFAILED');
  expect(await tf.failure('apply -auto-approve', assignment(id, resource))).toContain('APPLYFAILED: the node refused');
  expect(tf.state().resources[0].instances[0]).toMatchObject({
    status: 'tainted',
    attributes: { state: 'APPLYFAILED' },
  });

  await tf.ok('untaint', ASSIGNMENT);
  report('UPDATEFAILED');
  expect(await tf.failure('apply -auto-approve')).toContain('UPDATEFAILED');
  report('DELETIONFAILED');
  expect(await tf.failure('destroy -auto-approve')).toContain('DELETIONFAILED');
  expect(tf.attributes(ASSIGNMENT)).toBeDefined();
});

test('errors point at the attribute, whether the provider or the backend finds them', async () => {
  const tf = await workspace(backend.config);
  expect(await tf.failure('validate', control('pre_approved_op_action_list = ["INFRA_DIAG", "AVM_FULL"]'))).toMatch(
    /on main.tf line 8.*8: pre_approved_op_action_list = .*AVM_FULL does not apply to LINUXHOST/,
  );
  expect(await tf.failure('validate', policy('allow group a to mange users in tenancy'))).toMatch(
    /6: statements = .*column 18: expected "inspect"/,
  );
  expect(await tf.failure('apply -auto-approve', policy('allow group a to use users in compartment nowhere'))).toMatch(
    /6: statements = .*column 31: .*400 InvalidParameter/,
  );
});

test('a private key never reaches the state', async () => {
  const tf = await workspace(backend.config);
  const file = write(scratch(), 'key.pem', generateApiKey().privateKey);
  const output = await tf.failure(
    'plan',
    `resource "opctl_api_key" "it" {\nuser_id = "${admin.user}"\nkey_value = file("${file}")\n}`,
  );
  expect(output).toContain('holds a private key');
  expect(output).not.toContain('BEGIN');
});

test('neither a lost permission nor another backend makes Terraform forget an object', async () => {
  const tf = await workspace(backend.config);
  await tf.apply(control());
  const { client, user, fingerprint } = await admin.member();
  const keyFile = write(scratch(), 'key.pem', client.profile.privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const profile = `\n[weak]\nuser=${user}\nfingerprint=${fingerprint}\nkey_file=${keyFile}\n`;
  tf.options.env = {
    OPCTL_CONFIG: write(scratch(), 'config', readFileSync(backend.config, 'utf8') + profile),
    OPCTL_PROFILE: 'weak',
  };
  expect(await tf.failure('apply -auto-approve')).toContain('The object may still exist');
  tf.options.env = { OPCTL_CONFIG: (await testBackend()).config };
  expect(await tf.failure('apply -auto-approve')).toContain(`This state belongs to the tenancy ${backend.tenancy}`);
  expect(tf.attributes(CONTROL).state).toBe('CREATED');
});

test('the import command takes an id with blanks around it, and refuses one that does not exist', async () => {
  const { id } = await admin.control();
  const tf = await workspace(backend.config);
  expect(await tf.failure(`import ${CONTROL} ${id.slice(0, -4)}aaaa`, control())).toContain('does not exist');
  await tf.ok('import', CONTROL, ` ${id} `);
  expect(tf.attributes(CONTROL).id).toBe(id);
});

test('a state of an earlier schema is upgraded', async () => {
  const tf = await workspace(backend.config);
  await tf.apply(control('description = "kept"'));
  const state = tf.state();
  const [instance] = state.resources[0].instances;
  instance.schema_version = 0;
  instance.attributes.since_dropped = 'x';
  delete instance.attributes.number_of_approvers;
  delete instance.private;
  write(tf.folder, 'terraform.tfstate', JSON.stringify(state));
  expect(await tf.changes()).toEqual({});
  await tf.ok('apply', '-auto-approve', '-refresh-only');
  expect(tf.state().resources[0].instances[0]).toMatchObject({
    schema_version: 1,
    attributes: { description: 'kept', number_of_approvers: 1 },
  });
});

test('values that are unknown while planning are checked when they are known', async () => {
  const tf = await workspace(backend.config);
  const late = (action) =>
    `resource "terraform_data" "late" { input = "${action}" }` +
    control(
      'description = "prefix-${terraform_data.late.output}"\npre_approved_op_action_list = [terraform_data.late.output]\nfreeform_tags = { a = terraform_data.late.output }',
    );
  await tf.apply(late('INFRA_DIAG'));
  expect(tf.attributes(CONTROL).description).toBe('prefix-INFRA_DIAG');
  expect(await tf.failure('apply -auto-approve', late('NO_SUCH_ACTION'))).toContain('is not an action');
});

test('existing_id registers a machine, or takes over one without ever unregistering it', async () => {
  const [known, fresh] = [await admin.resource(), 'ocid1.exadatainfrastructure.oc1.eu-zurich-1.fresh'];
  const machine = (label, id, name) =>
    `resource "opctl_resource" "${label}" {\nexisting_id = "${id}"\nname = "${name}"\nresource_type = "${known.resourceType}"\ncompartment_id = "${backend.tenancy}"\n}\n`;
  const tf = await workspace(backend.config);
  await tf.apply(machine('known', known.id, known.name) + machine('fresh', fresh, unique('fresh')));
  expect([tf.attributes('opctl_resource.known').id, tf.attributes('opctl_resource.fresh').id]).toEqual([
    known.id,
    fresh,
  ]);
  expect(await tf.changes()).toEqual({});
  await tf.ok('destroy', '-auto-approve');
  expect(await admin.own('GET', `/resources/${known.id}`)).toEqual(known);
  await expect(admin.own('GET', `/resources/${fresh}`)).rejects.toMatchObject({ isAbsent: true });
});
