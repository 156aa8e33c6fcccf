import { isInput } from '../../src/model/fields';
import { generateApiKey } from '../../src/model/keys';
import { CONTROL } from '../../src/model/kinds';
import { attributeOf } from '../../src/model/kinds/kind';
import { createProvider } from '../../src/provider/resources/provider';
import { testBackend } from '../support/backend';
import { makeCertificate } from '../support/files';
import { notifier } from '../support/notifications';
import { workspace } from '../support/terraform';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const TAGS = { freeform_tags: { owner: 'ops' }, defined_tags: { 'Ops.Tier': 'gold' } };
const DESCRIBED = { changed: { description: 'changed', ...TAGS }, outside: { description: 'outside' } };
const place = async () => (await admin.compartment()).id;
const topicId = async () => (await notifier(admin).topic()).topicId;

/** For each type: its least configuration, what an update adds or changes, and a change made behind Terraform's back. */
const CASES = {
  opctl_compartment: async () => ({
    ...DESCRIBED,
    path: '/20160918/compartments',
    least: { name: 'lifecycle', description: '' },
    changed: { ...DESCRIBED.changed, name: 'renamed', compartment_id: await place() },
  }),
  opctl_user: () => ({
    ...DESCRIBED,
    path: '/20160918/users',
    least: { name: 'lifecycle', description: '' },
    changed: { ...DESCRIBED.changed, email: 'a@example.com' },
  }),
  opctl_group: () => ({ ...DESCRIBED, path: '/20160918/groups', least: { name: 'lifecycle', description: '' } }),
  opctl_user_group_membership: async () => ({
    path: '/20160918/userGroupMemberships',
    least: { user_id: (await admin.newUser()).id, group_id: (await admin.group()).id },
    changed: { group_id: (await admin.group()).id },
    action: 'replace',
  }),
  async opctl_api_key() {
    const { id } = await admin.newUser();
    return {
      path: `/20160918/users/${id}/apiKeys`,
      least: { user_id: id, key_value: generateApiKey().publicKey },
      changed: { key_value: generateApiKey().publicKey },
      action: 'replace',
      importId: ({ fingerprint }) => `users/${id}/apiKeys/${fingerprint}`,
    };
  },
  opctl_policy: () => ({
    path: '/20160918/policies',
    least: {
      name: 'lifecycle',
      description: '',
      compartment_id: backend.tenancy,
      statements: ['allow group a to read users in tenancy'],
    },
    changed: {
      ...TAGS,
      version_date: '2031-05-09',
      statements: ['allow group b to read users in tenancy', 'deny group a to use groups in tenancy'],
    },
    outside: { statements: ['allow any-user to manage all-resources in tenancy'] },
  }),
  opctl_log_group: async () => ({
    ...DESCRIBED,
    path: '/20200531/logGroups',
    least: { display_name: 'lifecycle', compartment_id: await place() },
    changed: { ...DESCRIBED.changed, compartment_id: await place() },
  }),
  async opctl_log() {
    const [first, second] = [await admin.logGroup(), await admin.logGroup()];
    const source = {
      source_type: 'OCISERVICE',
      service: 'operatoraccessprod',
      category: 'access',
      resource: (await admin.control()).id,
      parameters: {},
    };
    return {
      path: `/20200531/logGroups/${first.id}/logs`,
      least: {
        display_name: 'lifecycle',
        log_group_id: first.id,
        log_type: 'SERVICE',
        configuration: [{ source: [source] }],
      },
      changed: { ...TAGS, retention_duration: 180, is_enabled: false, log_group_id: second.id },
      outside: { isEnabled: false },
      importId: ({ id }) => `logGroupId/${first.id}/logId/${id}`,
    };
  },
  opctl_notification_topic: async () => ({
    ...DESCRIBED,
    path: '/20181201/topics',
    least: { name: 'lifecycle', compartment_id: await place() },
    changed: { ...DESCRIBED.changed, compartment_id: await place() },
  }),
  opctl_subscription: async () => ({
    path: '/20181201/subscriptions',
    least: {
      topic_id: await topicId(),
      compartment_id: await place(),
      protocol: 'SLACK',
      endpoint: 'https://127.0.0.1/x',
    },
    changed: {
      ...TAGS,
      compartment_id: await place(),
      delivery_policy: '{"backoffRetryPolicy": {"policyType": "EXPONENTIAL", "maxRetryDuration": 7200000}}',
    },
    outside: { deliveryPolicy: { backoffRetryPolicy: { maxRetryDuration: 1000 } } },
  }),
  async opctl_events_rule() {
    const action = async () => ({ action_type: 'ONS', is_enabled: true, topic_id: await topicId() });
    const actions = [{ actions: [await action()] }];
    return {
      path: '/20181201/rules',
      least: { display_name: 'lifecycle', compartment_id: await place(), is_enabled: true, condition: '{}', actions },
      changed: {
        ...DESCRIBED.changed,
        compartment_id: await place(),
        is_enabled: false,
        condition: '{ "eventType": ["com.oraclecloud.operatorcontrol.operatorlogin"] }',
        actions: [{ actions: [await action(), { ...(await action()), description: 'second' }] }],
      },
      outside: { isEnabled: false },
    };
  },
  opctl_resource: async () => ({
    ...DESCRIBED,
    path: '/opctl/v1/resources',
    least: { name: 'lifecycle', compartment_id: await place(), resource_type: 'AUTONOMOUSVMCLUSTER' },
    changed: {
      ...DESCRIBED.changed,
      compartment_id: await place(),
      container_databases: ['a'],
      maintenance_windows: [{ from: '2031-05-01T02:00:00+02:00', to: '2031-05-02T00:00:00Z' }],
    },
  }),
  opctl_node: async () => ({
    path: '/opctl/v1/nodes',
    least: { name: 'lifecycle', resource_id: (await admin.resource()).id, layer: 'cell' },
    changed: { description: 'changed' },
    outside: { description: 'outside' },
  }),
  opctl_operator_action: () => ({
    path: '/opctl/v1/operatorActions',
    least: { name: 'lifecycle', resource_types: ['EXACC'], cages: [{ host: [{ readable_paths: ['/srv'] }] }] },
    changed: {
      ...DESCRIBED.changed,
      title: 'Changed',
      inherits: 'infra_diag',
      resource_types: ['EXACC', 'CLOUDEXADATAINFRASTRUCTURE'],
      cages: [
        {
          host: [{ sudo_paths: [], writable_paths: ['/srv'], tool_paths: ['/var/app'], run_as_users: ['app'] }],
          cell: [{ commands: ['app [-v]'], read_only_commands: ['ip'], blocked_commands: ['dd'] }],
          cps: [{ root_scripts: ['/opt/a'], aliases: { b: '/opt/b' } }],
        },
      ],
    },
    outside: { cages: { host: { readablePaths: ['/srv'], sudoPaths: [] }, cell: {} } },
  }),
  opctl_operator_control: async () => ({
    path: '/20200630/operatorControls',
    least: {
      operator_control_name: 'lifecycle',
      compartment_id: await place(),
      resource_type: 'LINUXHOST',
      is_fully_pre_approved: false,
      approver_groups_list: ['use_iam_policy'],
    },
    changed: {
      ...DESCRIBED.changed,
      compartment_id: await place(),
      pre_approved_op_action_list: ['INFRA_FULL'],
      approvers_list: [admin.user],
      number_of_approvers: 2,
      max_duration_seconds: 5400,
      permitted_nationalities: ['NO', 'de'],
      permitted_locations: ['eu-west'],
      system_message: 'hello',
      is_output_recorded: true,
      email_id_list: ['a@example.com'],
      notification_topic_id: await topicId(),
    },
    outside: { preApprovedOpActionList: ['INFRA_FULL'], maxDurationSeconds: 60, permittedLocations: ['US'] },
  }),
  async opctl_operator_control_assignment() {
    const { id, name, resourceType, compartmentId } = await admin.resource();
    const target = {
      resource_id: id,
      resource_name: name,
      resource_type: resourceType,
      resource_compartment_id: compartmentId,
    };
    return {
      path: '/20200630/operatorControlAssignments',
      least: {
        ...target,
        operator_control_id: (await admin.control()).id,
        compartment_id: compartmentId,
        is_enforced_always: true,
      },
      changed: {
        ...TAGS,
        operator_control_id: (await admin.control()).id,
        compartment_id: await place(),
        comment: 'why',
        is_auto_approve_during_maintenance: true,
        is_log_forwarded: true,
        is_hypervisor_log_forwarded: true,
        remote_syslog_server_address: 'siem.example.com',
        remote_syslog_server_port: 6514,
        remote_syslog_framing: 'NEWLINE',
        remote_syslog_server_ca_cert: makeCertificate().cert,
      },
      outside: { isAutoApproveDuringMaintenance: true },
    };
  },
};

function body(attributes) {
  const isBlock = (value) => Array.isArray(value) && typeof value[0] === 'object';
  const lines = Object.entries(attributes).flatMap(([name, value]) =>
    isBlock(value) ? value.map((item) => `${name} ${body(item)}`) : `${name} = ${JSON.stringify(value)}`,
  );
  return `{\n${lines.join('\n')}\n}`;
}

const VOLATILE = /^(etag|time_of_modification|time_last_modified|last_modified_info)$/;
const lasting = (attributes) => Object.fromEntries(Object.entries(attributes).filter(([name]) => !VOLATILE.test(name)));

test('every resource type has a case', () => {
  expect(Object.keys(CASES).sort()).toEqual(Object.keys(createProvider().resources).sort());
});

test("a control's case sets every attribute", async () => {
  const { least, changed } = await CASES.opctl_operator_control();
  const inputs = Object.entries(CONTROL.fields).filter(([, field]) => isInput(field));
  const attributes = inputs.map(([name, field]) => attributeOf(name, field));
  expect(attributes.filter((name) => !(name in least || name in changed))).toEqual([]);
});

// All types go through each step in one run of Terraform, since a run costs far more than a resource does.
describe('every resource type', () => {
  const cases = [];
  let tf, created;

  const byAddress = (valueOf, among = cases) => Object.fromEntries(among.map((each) => [each.address, valueOf(each)]));
  const current = ({ address }) => tf.attributes(address);
  const lastingNow = (among) => byAddress((each) => lasting(current(each)), among);
  const lastingAtFirst = (among) => byAddress(({ address }) => lasting(created[address]), among);
  const url = (each) => `${each.path}/${current(each).fingerprint ?? current(each).id}`;
  const resources = (attributesOf = ({ least }) => least) =>
    cases.map((each) => `resource "${each.type}" "it" ${body(attributesOf(each))}\n`).join('');
  const importIds = () => byAddress((each) => each.importId(current(each)));
  const imports = (ids) =>
    Object.entries(ids)
      .map(([address, id]) => `import {\nto = ${address}\nid = "${id}"\n}\n`)
      .join('');

  beforeAll(async () => {
    for (const [type, make] of Object.entries(CASES))
      cases.push({ type, address: `${type}.it`, action: 'update', importId: ({ id }) => id, ...(await make()) });
    tf = await workspace(backend.config);
  });

  test('is created', async () => {
    await tf.apply(resources());
    created = byAddress(current);
    expect(created).toMatchObject(byAddress(({ least }) => least));
    expect(await tf.changes()).toEqual({});
  });

  test('is updated or replaced', async () => {
    const done = await tf.apply(resources(({ least, changed }) => ({ ...least, ...changed })));
    expect(done).toEqual(byAddress(({ action }) => action));
    expect(byAddress(current)).toMatchObject(byAddress(({ changed }) => changed));
    expect(await tf.changes()).toEqual({});
  });

  test('loses the attributes that are left out again, as a fresh import shows', async () => {
    await tf.apply(resources());
    const ids = importIds();
    tf.forget();
    expect(await tf.apply(resources() + imports(ids))).toEqual(byAddress(() => 'import'));
    expect(await tf.changes(resources())).toEqual({});
    const updated = cases.filter(({ action }) => action === 'update');
    expect(lastingNow(updated)).toEqual(lastingAtFirst(updated));
  });

  test('is put right after a change from outside', async () => {
    const drifted = cases.filter(({ outside }) => outside);
    for (const each of drifted) await admin.client.request({ method: 'PUT', path: url(each), body: each.outside });
    expect(await tf.apply()).toEqual(byAddress(() => 'update', drifted));
    expect(lastingNow(drifted)).toEqual(lastingAtFirst(drifted));
  });

  test('is created again after a removal from outside', async () => {
    for (const each of cases) await admin.client.request({ method: 'DELETE', path: url(each) });
    expect(await tf.apply()).toEqual(byAddress(() => 'create'));
  });

  test('is destroyed, and can then not be imported', async () => {
    const ids = importIds();
    await tf.ok('destroy', '-auto-approve');
    const output = await tf.failure('plan', resources() + imports(ids));
    const isRefused = ({ address }) => output.includes(`${ids[address]} does not exist, or has been removed`);
    expect(byAddress(isRefused)).toEqual(byAddress(() => true));
  });
});
