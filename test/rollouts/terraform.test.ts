import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '../../src/client/locate';
import { listRollouts } from '../../src/client/rollouts';
import { testBackend } from '../support/backend';
import { nodeBody } from '../support/nodes';
import { proxyTo } from '../support/proxy';
import { outcomeOf } from '../support/rollouts';
import { connect, EXADATA, unique } from '../support/sdk';
import { workspace } from '../support/terraform';

const RESTART = 'INFRA_UPDATE_RESTART';
const CLOSED = /is new, and stays closed until the deploy of/;

let backend, admin, operator;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  operator = connect(backend.config, 'VENDOR');
});

/** A stack of machines under one strict control, as CDKTF would configure its provider. */
async function stack() {
  const name = unique('stack');
  const terraform = await workspace(backend.config);
  const machine = (label) => `
    resource "opctl_resource" "${label}" {
      compartment_id = "${backend.tenancy}"
      name           = "${name}-${label}"
      resource_type  = "${EXADATA}"
    }
    resource "opctl_operator_control_assignment" "${label}" {
      compartment_id          = "${backend.tenancy}"
      operator_control_id     = opctl_operator_control.strict.id
      resource_id             = opctl_resource.${label}.id
      resource_name           = opctl_resource.${label}.name
      resource_type           = "${EXADATA}"
      resource_compartment_id = "${backend.tenancy}"
      is_enforced_always      = true
    }`;
  const hcl = (labels, { more = '', moreCount = 0, description = 'first' } = {}) => `
    provider "opctl" {
      stack          = "${name}"
      resource_count = ${1 + 2 * labels.length + moreCount}
    }
    resource "opctl_operator_control" "strict" {
      compartment_id        = "${backend.tenancy}"
      operator_control_name = "${name}"
      description           = "${description}"
      resource_type         = "${EXADATA}"
      approver_groups_list  = ["use_iam_policy"]
      is_fully_pre_approved = false
    }
    ${labels.map(machine).join('\n')}
    ${more}`;
  const idsOf = async (kind, by) => (await locate(admin.client, [{ kind, by }]))[0];
  return {
    ...terraform,
    name,
    hcl,
    idsOf,
    rollout: async () => (await listRollouts(admin.client)).find((each) => each.stack === name),
    outcome: async (label) =>
      outcomeOf(operator, { id: (await idsOf('resource', { name: `${name}-${label}` }))[0] }, RESTART),
  };
}

/** It is planned, and fails when it is applied, after the machine `a` has been assigned. */
const FAILING = {
  moreCount: 1,
  more: `resource "opctl_group" "taken" {
    name        = "Administrators"
    description = ""
    depends_on  = [opctl_operator_control_assignment.a]
  }`,
};

test('an apply, a saved plan, a replacement and a destroy each leave nothing held', async () => {
  const { apply, ok, configure, hcl, rollout, outcome } = await stack();
  await apply(hcl(['a']));
  expect([await rollout(), await outcome('a')]).toEqual([undefined, 'waits']);
  configure(hcl(['b'], { description: 'second' }));
  await ok('plan', '-out=saved');
  await ok('apply', 'saved');
  expect([await rollout(), await outcome('b')]).toEqual([undefined, 'waits']);
  await ok('apply', '-auto-approve', '-replace=opctl_resource.b');
  expect([await rollout(), await outcome('b')]).toEqual([undefined, 'waits']);
  await ok('destroy', '-auto-approve');
  expect(await rollout()).toBeUndefined();
});

test('a failed apply holds its machine, and only a whole apply finishes it, even one with nothing to change', async () => {
  const { apply, ok, failure, configure, hcl, rollout, outcome } = await stack();
  expect(await failure('apply -auto-approve', hcl(['a'], FAILING))).toMatch(/already exists/);
  expect(await outcome('a')).toMatch(CLOSED);
  configure(hcl(['a']));
  await ok('plan');
  await ok('apply', '-auto-approve', '-refresh-only');
  await ok('apply', '-auto-approve', '-target=opctl_operator_control_assignment.a');
  const broken = hcl(['a']).replace(
    'is_enforced_always      = true',
    'is_enforced_always = tobool(opctl_resource.a.name)',
  );
  expect(await failure('apply -auto-approve', broken)).toMatch(/Invalid function argument/);
  expect(await rollout()).toMatchObject({ changeCount: 3 });
  expect(await apply(hcl(['a']))).toEqual({});
  expect([await rollout(), await outcome('a')]).toEqual([undefined, 'waits']);
});

test('an apply that stops before an assignment, by -target or by an error outside the provider, opens nothing', async () => {
  const { ok, failure, configure, hcl, outcome } = await stack();
  configure(hcl(['a']));
  await ok('apply', '-auto-approve', '-target=opctl_resource.a');
  expect(await outcome('a')).toMatch(CLOSED);
  const late = hcl(['a', 'b']).replace(
    /(.*)is_enforced_always {6}= true/s,
    '$1is_enforced_always = tobool(opctl_resource.b.id)',
  );
  expect(await failure('apply -auto-approve', late)).toMatch(/Invalid function argument/);
  expect(await outcome('b')).toMatch(CLOSED);
});

test.each(['operatorControls', 'resources', 'operatorControlAssignments'])(
  'an apply that is killed as it creates one of the %s opens nothing, and the next converges',
  async (collection) => {
    const { apply, changes, configure, options, hcl, name, idsOf, rollout, outcome } = await stack();
    const proxy = await proxyTo(backend);
    configure(hcl(['a']));
    const env = { ...process.env, OPCTL_CONFIG: proxy.config };
    const words = ['apply', '-auto-approve', '-parallelism=1'];
    const child = spawn('terraform', words, { cwd: options.cwd, env, detached: true, stdio: 'ignore' });
    proxy.tamper = ({ method, url }, reply) =>
      method === 'POST' && url.endsWith(`/${collection}`) ? void process.kill(-child.pid, 'SIGKILL') : reply;
    expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
    if ((await idsOf('resource', { name: `${name}-a` })).length > 0) expect(await outcome('a')).toMatch(CLOSED);
    expect(await rollout()).toBeDefined();
    await apply();
    expect(await idsOf('operator_control', { operatorControlName: name })).toHaveLength(1);
    expect([await rollout(), await outcome('a'), await changes()]).toEqual([undefined, 'waits', {}]);
  },
);

describe('after a deploy has died without saving its state', () => {
  async function killed() {
    const made = await stack();
    await made.failure('apply -auto-approve', made.hcl(['a', 'b'], FAILING));
    const file = join(made.folder, 'terraform.tfstate');
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), resources: [] }));
    return made;
  }

  test('the next adopts what it made, and changes it as configured', async () => {
    const { apply, changes, attributes, hcl, name, idsOf, rollout, outcome } = await killed();
    const before = await idsOf('operator_control', { operatorControlName: name });
    await apply(hcl(['a', 'b'], { description: 'second' }));
    expect(await idsOf('operator_control', { operatorControlName: name })).toEqual(before);
    expect(attributes('opctl_operator_control.strict')).toMatchObject({ id: before[0], description: 'second' });
    expect([await rollout(), await outcome('a'), await changes()]).toEqual([undefined, 'waits', {}]);
  });

  test('a machine that the next version lacks stays closed', async () => {
    const { apply, hcl, rollout, outcome } = await killed();
    await apply(hcl(['b']));
    expect(await outcome('b')).toBe('waits');
    expect(await outcome('a')).toMatch(CLOSED);
    expect((await rollout()).created.map(({ kind }) => kind).sort()).toEqual([
      'operator_control_assignment',
      'resource',
    ]);
  });
});

test('dropping a machine that has a hand-enrolled node is refused before any write', async () => {
  const { apply, failure, attributes, hcl, rollout, outcome } = await stack();
  await apply(hcl(['a']));
  const { id } = attributes('opctl_resource.a');
  await admin.own('POST', '/nodes', nodeBody({ id }, { name: 'by-hand' }));
  expect(await failure('apply -auto-approve', hcl(['b']))).toMatch(
    /Nothing has been changed.*still has the node "by-hand"/,
  );
  expect([await rollout(), await outcome('a')]).toEqual([undefined, 'waits']);
});

test('opctl_lookup finds objects by name', async () => {
  const group = await admin.group();
  const { apply, attributes } = await workspace(backend.config);
  await apply(`data "opctl_lookup" "g" { locator = jsonencode({ kind = "group", by = { name = "${group.name}" } }) }`);
  expect(attributes('data.opctl_lookup.g').ids).toEqual([group.id]);
});
