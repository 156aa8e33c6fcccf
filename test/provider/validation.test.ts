import { Testing } from 'cdktf';
import { AccessStack, Assignment, Compartment, OperatorControl, Resource } from '../../constructs';
import { testBackend } from '../support/backend';
import { scratch } from '../support/files';
import { enrolled } from '../support/nodes';
import { decide } from '../support/requests';
import { workspace } from '../support/terraform';
import { lastStage, validationOf } from '../support/validations';

const ADDRESS = 'opctl_operator_control_assignment.it';

test('the trigger validates on create and on increase, waits for no approver, and cannot decrease', async () => {
  const backend = await testBackend();
  const { admin } = backend;
  const [control, resource, tf] = [await admin.control(), await admin.resource(), await workspace(backend.config)];
  const node = await enrolled(admin, resource);
  const hcl = (trigger, comment = 'first') => `
    resource "opctl_operator_control_assignment" "it" {
      operator_control_id         = "${control.id}"
      compartment_id              = "${resource.compartmentId}"
      resource_id                 = "${resource.id}"
      resource_name               = "${resource.name}"
      resource_type               = "${resource.resourceType}"
      resource_compartment_id     = "${resource.compartmentId}"
      is_enforced_always          = true
      comment                     = "${comment}"
      validate_assignment_trigger = ${trigger}
    }`;
  const latest = async () => (
    await node.report(),
    await backend.catchUp(),
    validationOf(admin, tf.attributes(ADDRESS))
  );
  await tf.apply(hcl(1));
  const first = await latest();
  expect(lastStage(first)).toMatch(/^APPROVAL PROGRESS/);

  expect(await tf.failure('apply -auto-approve', hcl(2, 'second'))).toMatch(
    /Cannot validate .* being validated already/,
  );
  expect(tf.attributes(ADDRESS)).toMatchObject({ comment: 'second', validate_assignment_trigger: 1 });
  await decide(admin, { id: first.accessRequestId }, 'reject');
  await backend.catchUp();
  await tf.apply();
  const second = await latest();
  expect(second.executionId).not.toBe(first.executionId);

  await tf.apply(hcl(2, 'third'));
  expect((await latest()).executionId).toBe(second.executionId);
  expect(await tf.failure('plan', hcl(1, 'third'))).toMatch(/can only increase, and would go from 2 to 1/);
});

test('the construct passes the trigger on', () => {
  const stack = new AccessStack(Testing.app({ outdir: scratch() }), 'test', { home: scratch() });
  const control = new OperatorControl(stack, 'control', {
    resourceType: 'LINUXHOST',
    approverGroups: 'use_iam_policy',
  });
  const resources = [new Resource(stack, 'db', { type: 'LINUXHOST', compartment: new Compartment(stack, 'prod') })];
  new Assignment(stack, 'it', { control, resources, validateAssignmentTrigger: 3 });
  expect(Object.values(stack.toTerraform().resource.opctl_operator_control_assignment)).toMatchObject([
    { validate_assignment_trigger: 3 },
  ]);
});
