import { createProvider } from '../../src/provider/resources/provider';
import { testBackend } from '../support/backend';
import { raise } from '../support/requests';
import { connect } from '../support/sdk';
import { notifier } from '../support/notifications';
import { workspace } from '../support/terraform';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const data = (type, attributes = {}, blocks = '') =>
  `data "${type}" "it" {\n${Object.entries(attributes)
    .map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`)
    .join('')}${blocks}\n}\n`;

test('every data source finds its object', async () => {
  const compartment = await admin.compartment();
  const [compartmentId, compartment_id] = [compartment.id, compartment.id];
  const [control, resource, logGroup] = [
    await admin.control({ compartmentId }),
    await admin.resource({ compartmentId }),
    await admin.logGroup({ compartmentId }),
  ];
  const [assignment, log] = [await admin.assign(control, resource), await admin.log(logGroup, control)];
  const member = await admin.member('read users in tenancy');
  const { user, group, membership, policy } = member.made;
  const request = await raise(connect(backend.config, 'VENDOR'), resource);
  const ons = notifier(admin);
  const topic = await ons.topic({ compartmentId });
  const [subscription, rule] = [await ons.subscribe(topic), await ons.rule(topic)];
  const node = await admin.own('POST', '/nodes', { name: 'cell1', resourceId: resource.id, layer: 'cell' });
  const one = ({ id }) => ({ id });
  const cases = {
    opctl_access_request_audit_log_report: [
      { access_request_id: request.id, enable_process_tree: 1 },
      { audit_report_status: 'NOTAVAILABLE', report: expect.stringContaining(request.requestId), process_tree: '' },
    ],
    opctl_tenancy: [{}, { id: backend.tenancy }],
    opctl_compartment: [{ id: compartmentId }, { name: compartment.name }],
    opctl_compartments: [
      { name: compartment.name, compartment_id_in_subtree: true },
      { compartments: [one(compartment)] },
    ],
    opctl_user: [{ name: user.name }, one(user)],
    opctl_users: [{ name: user.name, state: 'ACTIVE' }, { users: [one(user)] }],
    opctl_group: [{ group_id: group.id }, { name: group.name }],
    opctl_groups: [{ name: group.name }, { groups: [one(group)] }],
    opctl_user_group_membership: [{ user_group_membership_id: membership.id }, { user_id: user.id }],
    opctl_user_group_memberships: [{ group_id: group.id }, { memberships: [one(membership)] }],
    opctl_api_keys: [{ user_id: user.id }, { api_keys: [{ fingerprint: member.fingerprint }] }],
    opctl_policy: [{ name: policy.name }, { statements: policy.statements }],
    opctl_policies: [{ name: policy.name }, { policies: [one(policy)] }],
    opctl_log_group: [{ log_group_id: logGroup.id }, { display_name: logGroup.displayName }],
    opctl_log_groups: [{ compartment_id }, { log_groups: [one(logGroup)] }],
    opctl_log: [
      { log_group_id: logGroup.id, log_id: log.id },
      { configuration: [{ source: [{ resource: control.id }] }] },
    ],
    opctl_logs: [{ log_group_id: logGroup.id, source_resource: control.id }, { logs: [one(log)] }],
    opctl_notification_topic: [{ topic_id: topic.topicId }, { name: topic.name }],
    opctl_notification_topics: [{ compartment_id }, { notification_topics: [{ topic_id: topic.topicId }] }],
    opctl_subscription: [{ subscription_id: subscription.id }, { endpoint: subscription.endpoint }],
    opctl_subscriptions: [{ compartment_id, topic_id: topic.topicId }, { subscriptions: [one(subscription)] }],
    opctl_events_rule: [{ rule_id: rule.id }, { actions: [{ actions: [{ topic_id: topic.topicId }] }] }],
    opctl_events_rules: [{ compartment_id, state: 'ACTIVE' }, { rules: [one(rule)] }],
    opctl_resource: [{ name: resource.name, compartment_id }, one(resource)],
    opctl_resources: [{ compartment_id }, { resources: [one(resource)] }],
    opctl_operator_control: [
      { operator_control_id: control.id },
      { state: 'ASSIGNED', approver_groups_list: ['use_iam_policy'] },
    ],
    opctl_operator_controls: [
      { compartment_id, display_name: control.operatorControlName },
      { operator_control_collection: [{ items: [one(control)] }] },
    ],
    opctl_operator_control_assignment: [
      { operator_control_assignment_id: assignment.id },
      { resource_id: resource.id },
    ],
    opctl_operator_control_assignments: [
      { compartment_id, state: 'APPLIED' },
      { operator_control_assignment_collection: [{ items: [one(assignment)] }] },
    ],
    opctl_node: [
      { name: 'cell1', compartment_id },
      { ...one(node), link_state: 'UNENROLLED' },
    ],
    opctl_nodes: [{ compartment_id, resource_id: resource.id }, { nodes: [one(node)] }],
    opctl_access_request: [
      { access_request_id: request.id },
      { state: 'APPROVALWAITING', action_requests_list: ['INFRA_FULL'], duration: 1, opctl_id: control.id },
    ],
    opctl_access_requests: [
      { compartment_id, resource_name: resource.name, time_start: '2020-01-01T00:00:00+02:00', num_days: 1 },
      { access_request_collection: [{ items: [one(request)] }] },
    ],
    opctl_access_request_history: [
      { access_request_id: request.id },
      { items: [{ state: 'APPROVALWAITING', user_id: request.operatorId }] },
    ],
    opctl_lookup: [
      { locator: JSON.stringify({ kind: 'resource', by: { name: resource.name } }) },
      { ids: [resource.id] },
    ],
    opctl_operator_action: [{ name: 'INFRA_DIAG' }, { customer_display_name: 'System diagnostics' }],
    opctl_operator_actions: [
      { compartment_id, resource_type: 'CCCINFRASTRUCTURE' },
      { operator_action_collection: [{ items: [{ name: 'CCC_SYS_ADMIN_FULL_ACCESS' }] }] },
    ],
  };
  expect(Object.keys(cases).sort()).toEqual(Object.keys(createProvider().dataSources).sort());
  const tf = await workspace(backend.config);
  await tf.apply(
    Object.entries(cases)
      .map(([type, [attributes]]) => data(type, attributes))
      .join(''),
  );
  for (const [type, [, expected]] of Object.entries(cases))
    expect({ [type]: tf.attributes(`data.${type}.it`) }).toMatchObject({ [type]: expected });
});

test('a list has all of its pages, and filters narrow it', async () => {
  const { id: compartment_id } = await admin.compartment();
  for (let index = 0; index < 1005; index++) {
    await admin.resource({
      compartmentId: compartment_id,
      name: `m${index}`,
      freeformTags: { parity: String(index % 2) },
    });
  }
  const tf = await workspace(backend.config);
  const names = () => tf.attributes('data.opctl_resources.it').resources.map(({ name }) => name);
  await tf.apply(data('opctl_resources', { compartment_id }));
  expect(new Set(names()).size).toBe(1005);
  const filters =
    'filter {\nname = "name"\nvalues = ["^m100\\\\d", "^m0"]\nregex = true\n}\nfilter {\nname = "freeform_tags.parity"\nvalues = ["0"]\n}';
  await tf.apply(data('opctl_resources', { compartment_id }, filters));
  expect(names().sort()).toEqual(['m0', 'm1000', 'm1002', 'm1004']);
  expect(
    await tf.failure('validate', data('opctl_resources', { compartment_id }, filters.replace('"name"', '"nmae"'))),
  ).toContain('did you mean "name"');
  expect(await tf.failure('plan', data('opctl_group', { name: 'nobody' }))).toContain(
    'Expected one group named "nobody"',
  );
});
