import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'cdktf';
import { stringify } from 'yaml';
import { AccessStack, OperatorAction, OperatorControl } from '../../constructs';
import { parseManifest } from '../../src/manifest/load';
import { testBackend } from '../support/backend';
import { ROOT, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { workspace } from '../support/terraform';

const manual = (language) =>
  new RegExp(`^\`\`\`${language}\\n([^]*?)\\n\`\`\`$`, 'm').exec(
    readFileSync(join(ROOT, 'docs/actions.md'), 'utf8'),
  )[1];

test('an action that a control names is created, edited, renamed, dropped and destroyed', async () => {
  const { home, admin, tenancy: compartmentId } = await testBackend();
  const [opctl, file] = [opctlIn(home), join(scratch(), 'fleet.yaml')];
  async function deploy(name, host = { aliases: { fix: '/opt/${app}/fix' }, sudoPaths: [] }) {
    const preApproved = name ? [name.toLowerCase()] : [];
    const controls = { c: { resourceType: 'LINUXHOST', approverGroups: ['Administrators'], preApproved } };
    const actions = name ? { [name]: { resourceTypes: ['LINUXHOST'], cages: { host } } } : {};
    write(file, '', stringify({ version: 1, actions, controls }));
    const { changes } = await opctl.json(['deploy', file, '--auto-approve']);
    const [control] = (await admin.controls.listOperatorControls({ compartmentId })).operatorControlCollection.items;
    return { changes, preApproved: (await admin.readControl(control)).preApprovedOpActionList };
  }
  const stored = async () => (await admin.own('GET', '/operatorActions', undefined, { compartmentId })).items;

  expect((await deploy('First')).preApproved).toEqual(['First']);
  const { cages } = await admin.own('GET', `/operatorActions/${(await stored())[0].id}`);
  expect(cages.host).toMatchObject({ aliases: { fix: '/opt/${app}/fix' }, sudoPaths: [] });
  expect((await deploy('FIRST')).changes).toEqual([]);
  expect((await deploy('First', {})).changes).toEqual([
    { address: 'opctl_operator_action.FIRST', actions: ['update'] },
  ]);
  expect((await deploy('Second')).preApproved).toEqual(['Second']);
  expect((await stored()).map(({ name }) => name)).toEqual(['Second']);
  expect((await deploy()).preApproved).toEqual([]);
  await deploy('First');
  await opctl.ok(['destroy', file, '--auto-approve']);
  expect(await stored()).toEqual([]);
});

test("the manual's HCL is applied, read by the data sources, renamed, and checked at plan", async () => {
  const tf = await workspace((await testBackend()).config);
  const hcl = manual('hcl');
  await tf.apply(`${hcl}
data "opctl_operator_action" "it" { name = opctl_operator_action.web.name }
data "opctl_operator_actions" "all" {
  compartment_id = opctl_operator_action.web.compartment_id
  resource_type = "LINUXHOST"
}`);
  expect(tf.attributes('data.opctl_operator_action.it').properties).toContainEqual({ name: 'level', value: 'custom' });
  const [{ items }] = tf.attributes('data.opctl_operator_actions.all').operator_action_collection;
  expect(items.map(({ name }) => name)).toEqual(expect.arrayContaining(['WEB_RESTART', 'INFRA_DIAG']));
  expect(await tf.changes(hcl.replace('web.name', 'web.id'))).toEqual({});
  await tf.apply(hcl.replace('WEB_RESTART', 'WEB_BOUNCE'));
  expect(tf.attributes('opctl_operator_control.web').pre_approved_op_action_list).toEqual(['WEB_BOUNCE']);
  expect(await tf.failure('plan', hcl.replace('/var/log/nginx', '/proc'))).toMatch(
    /line \d+.*readable_paths.*never shared/,
  );
});

test("the manual's manifest is valid", () => {
  expect(Object.keys(parseManifest(manual('yaml'), 'fleet.yaml').actions)).toEqual(['WEB_RESTART']);
});

describe('constructs', () => {
  const newStack = () => new AccessStack(new App({ outdir: scratch() }), 'test', { home: scratch() });
  const control = (stack, props) =>
    new OperatorControl(stack, 'c', { resourceType: 'LINUXHOST', approverGroups: 'use_iam_policy', ...props });
  const action = (stack, props) =>
    new OperatorAction(stack, 'APP', { resourceTypes: ['LINUXHOST'], cages: { host: {} }, ...props });

  test('a control refers to an action of its stack, and names one from elsewhere', () => {
    const stack = newStack();
    control(stack, { preApproved: ['INFRA_DIAG', action(stack), OperatorAction.fromName(stack, 'old', 'OLD')] });
    expect(stack.toTerraform().resource.opctl_operator_control.c.pre_approved_op_action_list).toEqual([
      'INFRA_DIAG',
      '${opctl_operator_action.APP.name}',
      'OLD',
    ]);
  });

  test.each([
    [(stack) => action(stack, { cages: { host: { commands: ['sh'] } } }), /test\/APP: cages.host.commands\[0\]/],
    [(stack) => control(stack, { preApproved: [action(stack, { resourceTypes: ['EXACC'] })] }), /APP does not apply/],
    [(stack) => control(stack, { preApproved: ['APP'] }), /preApproved\[0\].*as an OperatorAction/],
    [(stack) => OperatorAction.fromName(stack, 'old', 'INFRA_FULL'), /kept for built-in/],
    [(stack) => control(stack, { operators: { locations: [] } }), /operators.locations: must not be empty/],
    [(stack) => control(stack, { operators: { nationalities: [] } }), /operators.nationalities: must not be empty/],
  ])('fault %# is refused at synthesis', (define, message) => {
    expect(() => define(newStack())).toThrow(message);
  });
});
