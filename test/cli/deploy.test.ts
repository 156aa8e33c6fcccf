import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { testBackend } from '../support/backend';
import { afterFile, FLEET, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { proxyTo } from '../support/proxy';
import { connect, HIDDEN, refused } from '../support/sdk';

async function deployment() {
  const backend = await testBackend();
  const proxy = await proxyTo(backend);
  const opctl = opctlIn(backend.home);
  const file = join(scratch(), 'fleet.yaml');
  async function deploy(manifest) {
    write(file, '', typeof manifest === 'string' ? manifest : stringify({ version: 1, ...manifest }));
    proxy.requests.length = 0;
    const { changes } = await opctl.json(['deploy', file, '--auto-approve', '--config', proxy.config]);
    expect((await opctl(['plan', file])).status).toBe(0);
    return Object.fromEntries(changes.map(({ address, actions }) => [address, actions.join()]));
  }
  const state = () => JSON.parse(readFileSync(join(backend.home, 'state/access.tfstate'), 'utf8')).resources;
  const deployed = (type) =>
    state()
      .filter((each) => each.type === type)
      .map(({ instances }) => instances[0].attributes);
  const removedAssignments = () =>
    proxy.requests.filter(({ method, url }) => method === 'DELETE' && url.includes('Assignments'));
  return { ...backend, opctl, file, deploy, deployed, removedAssignments };
}

test('the example is deployed, grants what it says, is edited and is destroyed', async () => {
  const { admin, opctl, config, file, deploy, deployed, removedAssignments } = await deployment();
  const text = readFileSync(FLEET, 'utf8');
  const planned = await opctl(['plan', FLEET, '--format', 'json']);
  expect([planned.status, JSON.parse(planned.stdout).add]).toEqual([2, 119]);
  expect(await opctl(['deploy', FLEET], { input: 'no\n' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('nothing was changed'),
  });
  await deploy(text);

  await opctl.ok(['user', 'key', 'pci-owner']);
  const owner = connect(config, 'pci-owner');
  const assignmentOf = (name) =>
    deployed('opctl_operator_control_assignment').find((each) => each.resource_name === name);
  expect((await owner.readAssignment(assignmentOf('E1'))).opControlName).toBe('prod');
  await refused(owner.readAssignment(assignmentOf('E11')), HIDDEN);

  const edited = text
    .replace('[E1, ', '[')
    .replace('[E26, ', '[E1, E26, ')
    .replace('    preApproved: [INFRA_DIAG]\n', '');
  expect(Object.values(await deploy(edited))).toEqual(['update', 'update', 'update']);
  expect(removedAssignments()).toEqual([]);
  expect((await admin.readAssignment(assignmentOf('E1'))).opControlName).toBe('qa');
  expect((await admin.readControl({ id: assignmentOf('E2').operator_control_id })).preApprovedOpActionList).toEqual([]);

  await opctl.ok(['destroy', file], { input: 'yes\n' });
  expect(
    (await admin.identity.listCompartments({ compartmentId: admin.tenancy, lifecycleState: 'ACTIVE' })).items,
  ).toEqual([]);
});

test('renaming a control, its group, its compartment and its log group at once never unassigns a machine', async () => {
  const { deploy, deployed, removedAssignments } = await deployment();
  const manifest = (name, type = 'LINUXHOST') => ({
    compartments: { [name]: {} },
    users: { ana: {} },
    groups: { [name]: { members: ['ana'] } },
    logGroups: { [name]: { compartment: name } },
    resources: { db: { type, compartment: name } },
    controls: { [name]: { compartment: name, resourceType: type, approverGroups: [name], log: { group: name } } },
    assignments: { [name]: { control: name, resources: ['db'] } },
  });
  await deploy(manifest('old'));
  expect(await deploy(manifest('new'))).toMatchObject({
    'opctl_resource.db': 'update',
    'opctl_operator_control_assignment.db': 'update',
  });
  expect(removedAssignments()).toEqual([]);
  await deploy(manifest('new', 'EXACC'));
  expect(deployed('opctl_operator_control_assignment')).toMatchObject([{ resource_type: 'EXACC', state: 'APPLIED' }]);
});

test('windows are added, given another control, shifted onto their old span and removed', async () => {
  const { deploy, deployed } = await deployment();
  const resources = Array.from({ length: 15 }, (_, index) => `m${index}`);
  const control = { resourceType: 'LINUXHOST', approverGroups: ['Administrators'] };
  const manifest = (timed) => ({
    resources: Object.fromEntries(resources.map((name) => [name, { type: 'LINUXHOST' }])),
    controls: { usual: control, freeze: control, DEFAULT_OPERATOR_CONTROL: control },
    assignments: { always: { control: 'usual', resources }, ...timed },
  });
  const timed = (name, from) => ({ control: name, resources, window: { from, to: '2031-06-01T00:00:00Z' } });
  await deploy(manifest({ first: timed('usual', '2031-05-01 02:00+02:00') }));
  expect(new Set(Object.values(await deploy(manifest({ second: timed('freeze', '2031-05-01T00:00:00Z') }))))).toEqual(
    new Set(['update']),
  );
  await deploy(manifest({ second: timed('freeze', '2031-05-02T00:00:00Z') }));
  expect(
    deployed('opctl_operator_control_assignment').filter((each) => each.time_assignment_from.startsWith('2031-05-02')),
  ).toHaveLength(15);
  await deploy({});
  expect(deployed('opctl_operator_control_assignment')).toEqual([]);
});

test("a manifest's text reaches the backend as it was typed, and is never evaluated", async () => {
  const { admin, deploy, deployed } = await deployment();
  const pieces = [
    '$',
    '%',
    '{',
    '}',
    '${',
    '%{',
    '"',
    '\\',
    '\n',
    'é',
    '${file("/etc/passwd")}',
    '${TfToken[TOKEN.1]}',
    '#{TfToken[TOKEN.1]}',
    '&{TfToken[TOKEN.1]}',
    '-1.888154589708815e+289',
  ];
  const samples = fc
    .sample(fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }), 40)
    .map((parts) => parts.join('').trim());
  const texts = [...new Set([...pieces.filter((piece) => piece.trim()), ...samples])].filter(Boolean);
  const oneLine = (text) => text.replaceAll('\n', ' ');
  const entry = (text) => ({
    resourceType: 'EXACC',
    approverGroups: ['use_iam_policy'],
    message: text,
    tags: { [oneLine(text).slice(0, 99).trim()]: text },
  });
  const controls = Object.fromEntries(texts.map((text, index) => [`${index} ${oneLine(text)}`, entry(text)]));
  await deploy(JSON.stringify({ version: 1, controls }));
  const live = await Promise.all(deployed('opctl_operator_control').map((each) => admin.readControl(each)));
  expect(
    Object.fromEntries(live.map((each) => [each.operatorControlName, [each.systemMessage, each.freeformTags]])),
  ).toEqual(Object.fromEntries(Object.entries(controls).map(([name, { message, tags }]) => [name, [message, tags]])));
});

test('with nothing configured, init and deploy start a local backend, and start it again after a stop', async () => {
  const cwd = scratch("opctl it's ${here} ");
  const opctl = opctlIn(join(cwd, '.opctl'), { cwd });
  afterFile(() => opctl(['backend', 'stop']));
  expect((await opctl.json(['init'])).written).toEqual(['fleet.yaml', '.github/workflows/opctl.yml']);
  expect((await opctl(['plan', 'fleet.yaml'])).stderr).toContain('there is no config file');
  expect((await opctl(['deploy', 'fleet.yaml', '--auto-approve', '--config', 'missing'])).stderr).toContain(
    'there is no config file',
  );
  expect((await opctl.json(['deploy', 'fleet.yaml', '--auto-approve'])).add).toBe(12);
  await opctl.ok(['backend', 'stop']);
  expect(await opctl.json(['backend', 'status'])).toEqual({ isRunning: false });
  expect((await opctl.json(['deploy', 'fleet.yaml', '--auto-approve'])).changes).toEqual([]);
});
