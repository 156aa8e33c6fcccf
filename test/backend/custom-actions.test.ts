import { testBackend } from '../support/backend';
import { act, decide, governed, historyOf, newSshKey, passTime, raise, read } from '../support/requests';
import { CONFLICT, connect, EXADATA, HIDDEN, INVALID, refused, unique } from '../support/sdk';

let backend, admin, operator;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  operator = connect(backend.config, 'VENDOR');
});

const cagesWith = (cage) => ({ host: { readablePaths: ['/srv/app'], ...cage } });
const create = (details, caller = admin) =>
  caller.own('POST', '/operatorActions', {
    name: unique('App'),
    resourceTypes: [EXADATA],
    cages: cagesWith(),
    ...details,
  });
const edit = ({ id }, details, caller = admin) => caller.own('PUT', `/operatorActions/${id}`, details);
const narrow = (action) => edit(action, { cages: cagesWith({ readablePaths: [] }) });
const remove = ({ id }) => admin.own('DELETE', `/operatorActions/${id}`);
const get = async ({ id }, caller = admin) =>
  (await caller.actions.getOperatorAction({ operatorActionId: id })).operatorAction;
const propertiesOf = async (action) =>
  Object.fromEntries((await get(action)).properties.map(({ name, value }) => [name, value]));

async function listed(query, caller = admin) {
  const { operatorActionCollection } = await caller.actions.listOperatorActions({
    compartmentId: backend.tenancy,
    ...query,
  });
  return operatorActionCollection.items.map(({ name }) => name);
}

test("Oracle's SDK lists and reads a custom action beside the built-in ones", async () => {
  const action = await create({ inherits: 'INFRA_DIAG', cages: cagesWith({ commands: ['app start|stop'] }) });
  expect(await listed({ resourceType: EXADATA })).toEqual(expect.arrayContaining([action.name, 'INFRA_DIAG']));
  expect(await listed({ name: action.name.toLowerCase() })).toEqual([action.name]);
  expect(await listed({ resourceType: 'EXACC' })).not.toContain(action.name);
  const properties = await propertiesOf(action);
  expect(properties).toMatchObject({ level: 'custom', 'host.readablePaths': '/var/log /srv/app' });
  expect(properties['host.commands'].split('\n')).toEqual(expect.arrayContaining(['sudocat', 'app start|stop']));
  await remove(action);
  await refused(get(action), HIDDEN);
  expect(await listed()).not.toContain(action.name);
});

test('empty sudoPaths give root nothing to read, and absent ones the readable paths', async () => {
  const action = await create({ inherits: 'INFRA_DIAG', cages: cagesWith({ sudoPaths: [] }) });
  expect((await propertiesOf(action))['host.sudoPaths']).toBe('/var/log');
  await edit(action, { cages: cagesWith() });
  expect((await propertiesOf(action))['host.sudoPaths']).toBe('/var/log /srv/app');
});

test('a name is fixed, unique in any case, and free again after removal', async () => {
  const action = await create();
  await refused(create({ name: action.name.toUpperCase() }), CONFLICT, /already exists/);
  await refused(create({ name: 'INFRA_DIAG' }), INVALID, /kept for built-in/);
  await refused(edit(action, { name: 'other' }), INVALID, /cannot be changed/);
  await refused(edit(action, { cages: cagesWith({ writablePaths: ['/etc'] }) }), INVALID, /writablePaths\[0\]/);
  await remove(action);
  expect(await create({ name: action.name })).toMatchObject({ id: action.id, lifecycleState: 'ACTIVE' });
});

test('no action may write where another keeps its scripts', async () => {
  await create({ cages: cagesWith({ rootScripts: ['/opt/a/fix'], writablePaths: ['/opt/b'] }) });
  await refused(create({ cages: cagesWith({ writablePaths: ['/opt/a'] }) }), CONFLICT, /runs as root/);
  await refused(create({ cages: cagesWith({ aliases: { fix: '/opt/b/fix' } }) }), CONFLICT, /lets operators write/);
});

test('only a grant of operator-actions in the tenancy reaches them, and only manage changes them', async () => {
  const [action, compartment] = [await create(), await admin.compartment()];
  const local = await admin.member(
    `manage all-resources in compartment ${compartment.name}`,
    'manage operator-control-family in tenancy',
  );
  const user = await admin.member('use operator-actions in tenancy');
  for (const caller of [local, user]) {
    await refused(create({}, caller), HIDDEN);
    await refused(edit(action, { title: 'x' }, caller), HIDDEN);
  }
  await refused(get(action, local), HIDDEN);
  expect(await listed({}, local)).not.toContain(action.name);
  expect((await get(action, user)).name).toBe(action.name);
  expect((await edit(action, { title: 'x' }, await admin.member('manage operator-actions in tenancy'))).title).toBe(
    'x',
  );
});

test('a change is recorded with the action before and after it', async () => {
  const action = await create();
  await narrow(action);
  const [startTime, endTime] = [-1, 1].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  const events = await admin.client.list('/20190901/auditEvents', {
    compartmentId: backend.tenancy,
    startTime,
    endTime,
  });
  const { previous, current } = events.findLast(({ eventType }) => /UpdateOperatorAction$/i.test(eventType)).data
    .stateChange;
  expect([previous, current].map(({ OperatorAction }) => OperatorAction.cages.host.readablePaths)).toEqual([
    ['/srv/app'],
    [],
  ]);
});

describe('a control', () => {
  test('pre-approves by name or OCID, and holds on to the action', async () => {
    const action = await create({ name: 'Backup_Check', resourceTypes: [EXADATA, 'EXACC'] });
    const naming = (name, details) => admin.control({ preApprovedOpActionList: ['INFRA_DIAG', name], ...details });
    await refused(naming('backup_chek'), INVALID, /List\[1\].*did you mean "Backup_Check"/);
    await refused(naming(action.name, { resourceType: 'LINUXHOST' }), INVALID, /does not apply to LINUXHOST/);
    const control = await naming(action.id);
    expect(control.preApprovedOpActionList).toEqual(['INFRA_DIAG', 'Backup_Check']);
    await refused(remove(action), CONFLICT, new RegExp(control.operatorControlName));
    await refused(edit(action, { resourceTypes: ['EXACC'] }), CONFLICT, /still pre-approved/);
    await edit(action, { resourceTypes: [EXADATA] });
    await admin.controls.deleteOperatorControl({ operatorControlId: control.id });
    await remove(action);
  });

  test('lists the custom actions that need approval, whichever came first', async () => {
    const [earlier, action, later] = [await admin.control(), await create(), await admin.control()];
    const needed = async (control) => (await admin.readControl(control)).approvalRequiredOpActionList;
    for (const control of [earlier, later]) expect(await needed(control)).toContain(action.name);
    await remove(action);
    expect(await needed(earlier)).not.toContain(action.name);
  });

  test('that is the built-in default never pre-approves one, whatever it inherits', async () => {
    const { name } = await create({ inherits: 'INFRA_DIAG' });
    expect((await raise(operator, await admin.resource(), { actions: [name] })).lifecycleState).toBe('APPROVALWAITING');
  });
});

describe('a request', () => {
  async function preApproved(details, control) {
    const action = await create();
    const { resource } = await governed(admin, control ?? { preApprovedOpActionList: [action.name] });
    return { action, resource, request: await raise(operator, resource, { actions: [action.name], ...details }) };
  }
  const extend = (request) => act(operator, request, 'extend', { durationSeconds: 60 });

  test('is extended automatically until the cages change, and keeps its access then', async () => {
    const { action, resource, request } = await preApproved();
    await edit(action, { description: 'Words alone change nothing' });
    expect((await extend(request)).lifecycleState).toBe('PREAPPROVED');
    await narrow(action);
    await backend.catchUp();
    expect((await read(admin, request)).lifecycleState).toBe('PREAPPROVED');
    const waiting = await extend(request);
    expect(waiting.lifecycleState).toBe('EXTENDING');
    expect(JSON.stringify(waiting)).toContain(`the definition of ${action.name} has changed`);
    expect((await decide(admin, request, 'approve')).lifecycleState).not.toBe('EXTENDING');
    expect((await raise(operator, resource, { actions: [action.name] })).lifecycleState).toBe('PREAPPROVED');
  });

  test('is not shared automatically after a change', async () => {
    const [{ action, request }, guest] = [await preApproved(), await operator.newOperator()];
    await narrow(action);
    const shared = await act(operator, request, 'share', { operator: guest.user, sshPublicKey: newSshKey().publicKey });
    expect(JSON.stringify(shared)).toContain('has changed since the request was raised');
    expect(
      (await historyOf(admin, request)).filter(({ description }) => /automatically/.test(description)),
    ).toHaveLength(1);
  });

  test('does not start automatically once its action is gone, even where everything is pre-approved', async () => {
    const timeRequestedForFutureAccess = new Date(Date.now() + 600_000).toISOString();
    const { action, resource, request } = await preApproved(
      { timeRequestedForFutureAccess },
      { isFullyPreApproved: true },
    );
    expect(request.lifecycleState).toBe('APPROVEDFORFUTURE');
    await remove(action);
    await passTime(backend, 601);
    expect((await read(admin, request)).lifecycleState).toBe('APPROVALWAITING');
    await refused(raise(operator, resource, { actions: [action.name] }), INVALID, /is not an action/);
  });
});
