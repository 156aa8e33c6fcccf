import { testBackend } from '../support/backend';
import { CONFLICT, EXADATA, HIDDEN, INVALID, refused } from '../support/sdk';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const list = async (query) => {
  const { operatorControlCollection, opcNextPage } = await admin.controls.listOperatorControls(query);
  return {
    names: operatorControlCollection.items.map((item) => item.operatorControlName),
    items: operatorControlCollection.items,
    opcNextPage,
  };
};

test('a control comes back with everything that it was given', async () => {
  const given = {
    description: 'Grüße <b> 日本語',
    approverGroupsList: [(await admin.group()).id],
    approversList: [(await admin.newUser()).id],
    preApprovedOpActionList: ['INFRA_DIAG'],
    numberOfApprovers: 2,
    emailIdList: ['soc@example.com'],
    systemMessage: 'line one\nline two',
    freeformTags: { owner: 'security' },
    definedTags: { Ops: { Tier: 'gold' } },
  };
  const control = await admin.control(given);
  expect(control).toMatchObject({ ...given, lifecycleState: 'CREATED', isDefaultOperatorControl: false });
  expect(control.id).toMatch(/^ocid1\.opctloperatorcontrol\./);
  expect(control.approvalRequiredOpActionList).toEqual([
    'INFRA_CPS_ONLY',
    'INFRA_UPDATE_RESTART',
    'INFRA_HYPERVISOR',
    'INFRA_FULL',
  ]);
  expect(await admin.readControl(control)).toEqual(control);
});

test('an update keeps what it leaves out and clears what it empties', async () => {
  const control = await admin.control({
    description: 'kept',
    systemMessage: 'gone',
    preApprovedOpActionList: ['INFRA_FULL'],
  });
  const updated = await admin.editControl(control, { systemMessage: '', preApprovedOpActionList: [] });
  expect(updated).toMatchObject({ description: 'kept', preApprovedOpActionList: [] });
  expect(updated.systemMessage).toBeUndefined();
});

test('a control that was read can be sent back whole', async () => {
  const control = await admin.control();
  expect(await admin.editControl(control, { ...control, description: 'edited' })).toMatchObject({
    description: 'edited',
  });
});

test.each([
  [{ resourceType: 'AUTONOMOUSVMCLUSTER' }, /resourceType: cannot be changed/],
  [{ preApprovedOpActionList: ['AVM_FULL'] }, /AVM_FULL does not apply to EXADATAINFRASTRUCTURE/],
  [{ preApprovedOpActionList: ['INFRA_DAIG'] }, /did you mean "INFRA_DIAG"/],
  [{ numberOfApprovers: 3 }, /numberOfApprovers: must be from 1 to 2/],
  [{ approverGroupsList: [] }, /nobody could approve/],
  [{ approverGroupsList: ['use_iam_policy', 'ocid1.group.oc1..x'] }, /cannot be combined/],
  [{ approverGroupsList: ['ocid1.group.oc1..missing'] }, /there is no group/],
  [{ preApproved: [] }, /has no field "preApproved"/],
  [{ description: 'a\0b' }, /NUL/],
  [{ operatorControlName: 'two\nlines' }, /not a valid name/],
  [{ emailIdList: ['a@example.com\r\nBcc: b@example.com'] }, /not an email address/],
  [{ freeformTags: { a: '1', A: '2' } }, /there twice/],
])('an update to %j is refused and changes nothing', async (details, message) => {
  const control = await admin.control();
  await refused(admin.editControl(control, details), INVALID, message);
  expect(await admin.readControl(control)).toEqual(control);
});

test('a removed control can be read and listed, but not edited, moved or assigned', async () => {
  const { id: compartmentId } = await admin.compartment();
  const control = await admin.control({ compartmentId, systemMessage: 'still here' });
  await admin.controls.deleteOperatorControl({ operatorControlId: control.id, description: 'after the audit' });
  expect(await admin.readControl(control)).toMatchObject({
    lifecycleState: 'DELETED',
    systemMessage: 'still here',
    lastModifiedInfo: 'Removed by opctl-admin: after the audit',
    timeOfDeletion: expect.any(String),
  });
  expect((await list({ compartmentId, lifecycleState: 'DELETED' })).names).toEqual([control.operatorControlName]);
  await refused(admin.editControl(control, {}), CONFLICT, /DELETED/);
  await refused(admin.assign(control, await admin.resource()), CONFLICT, /DELETED/);
  const changeOperatorControlCompartmentDetails = { compartmentId: backend.tenancy };
  await refused(
    admin.controls.changeOperatorControlCompartment({
      operatorControlId: control.id,
      changeOperatorControlCompartmentDetails,
    }),
    CONFLICT,
  );
});

test('an assigned control cannot be removed', async () => {
  const control = await admin.control();
  await admin.assign(control, await admin.resource());
  await refused(admin.controls.deleteOperatorControl({ operatorControlId: control.id }), CONFLICT, /still assigned/);
});

test('a control moves between compartments', async () => {
  const [control, { id: compartmentId }] = [await admin.control(), await admin.compartment()];
  const move = (to) =>
    admin.controls.changeOperatorControlCompartment({
      operatorControlId: control.id,
      changeOperatorControlCompartmentDetails: { compartmentId: to },
    });
  await refused(move('ocid1.compartment.oc1..missing'), HIDDEN);
  await move(compartmentId);
  expect((await list({ compartmentId })).names).toEqual([control.operatorControlName]);
});

test('a stale etag stops an update and a removal', async () => {
  const control = await admin.control();
  const operatorControlId = control.id;
  const { etag } = await admin.controls.getOperatorControl({ operatorControlId });
  await admin.editControl(control, { description: 'first' }, { ifMatch: etag });
  await refused(admin.editControl(control, { description: 'second' }, { ifMatch: etag }), '412 NoEtagMatch');
  await refused(admin.controls.deleteOperatorControl({ operatorControlId, ifMatch: etag }), '412 NoEtagMatch');
  expect(await admin.readControl(control)).toMatchObject({ description: 'first', lifecycleState: 'CREATED' });
});

describe('retry tokens', () => {
  test('concurrent retries make one object', async () => {
    const details = { compartmentId: (await admin.compartment()).id, operatorControlName: 'once' };
    const made = await Promise.all([1, 2, 3, 4].map(() => admin.control(details, { opcRetryToken: 'same' })));
    expect(new Set(made.map(({ id }) => id)).size).toBe(1);
    expect((await list({ compartmentId: details.compartmentId })).names).toEqual(['once']);
  });

  test('a token serves one request of one caller, while its object exists', async () => {
    const create = (caller, name) => caller.control({ operatorControlName: name }, { opcRetryToken: 'mine' });
    const { id } = await create(admin, 'tokened');
    await refused(create(admin, 'another'), '409 InvalidatedRetryToken', /different request/);
    await refused(create(await admin.member(), 'tokened'), HIDDEN);
    await admin.controls.deleteOperatorControl({ operatorControlId: id });
    await refused(create(admin, 'tokened'), '409 InvalidatedRetryToken', /removed/);
  });
});

// Oracle's npm SDK puts a filter's value into the URL as it is, so its caller has to encode it.
test.each(['two words', 'R & D', 'a+b #1', '100% Zürich'])('a list finds the name %s', async (name) => {
  const compartmentId = (await admin.compartment()).id;
  for (const operatorControlName of [name, 'R', 'a b']) await admin.control({ compartmentId, operatorControlName });
  expect((await list({ compartmentId, displayName: encodeURIComponent(name) })).names).toEqual([name]);
});

describe('lists', () => {
  let compartmentId;
  beforeAll(async () => {
    compartmentId = (await admin.compartment()).id;
    for (const name of ['delta', 'Bravo', 'echo one', 'alpha', 'charlie']) {
      await admin.control({
        compartmentId,
        operatorControlName: name,
        resourceType: name === 'alpha' ? 'LINUXHOST' : EXADATA,
      });
    }
  });

  test.each([
    [{}, ['charlie', 'alpha', 'echo one', 'Bravo', 'delta']],
    [{ sortBy: 'timeCreated', sortOrder: 'ASC' }, ['delta', 'Bravo', 'echo one', 'alpha', 'charlie']],
    [{ sortBy: 'displayName' }, ['alpha', 'Bravo', 'charlie', 'delta', 'echo one']],
    [{ sortBy: 'displayName', sortOrder: 'DESC' }, ['echo one', 'delta', 'charlie', 'Bravo', 'alpha']],
    [{ displayName: 'echo one' }, ['echo one']],
    [{ displayName: 'echo' }, []],
    [{ resourceType: 'LINUXHOST' }, ['alpha']],
    [{ lifecycleState: 'ASSIGNED' }, []],
  ])('%j, two at a time', async (query, expected) => {
    const names = [];
    let page;
    do {
      const result = await list({ compartmentId, ...query, limit: 2, page });
      names.push(...result.names);
      page = result.opcNextPage;
    } while (page);
    expect(names).toEqual(expected);
  });

  test('a write between two pages neither repeats nor skips an item', async () => {
    const { id } = await admin.compartment();
    for (const operatorControlName of ['b', 'c', 'd']) await admin.control({ compartmentId: id, operatorControlName });
    const query = { compartmentId: id, sortBy: 'displayName', limit: 2 };
    const { opcNextPage: page } = await list(query);
    await admin.control({ compartmentId: id, operatorControlName: 'a' });
    expect((await list({ ...query, page })).names).toEqual(['d']);
  });

  test('a list leaves out what takes "read"', async () => {
    expect((await list({ compartmentId })).items[0]).not.toHaveProperty('approverGroupsList');
  });

  test.each([{ limit: 1001 }, { limit: -1 }, { page: 'nonsense' }, { sortBy: 'size' }, { lifecycleState: 'HAPPY' }])(
    '%j is refused',
    async (query) => {
      await refused(list({ compartmentId, ...query }), INVALID, new RegExp(`^${Object.keys(query)[0]}`));
    },
  );
});

describe('the default control', () => {
  const name = { operatorControlName: 'DEFAULT_OPERATOR_CONTROL' };
  const inForce = ({ id }) => admin.own('GET', `/resources/${id}/controlInForce`);

  test('governs unassigned resources of its type, in place of the built-in default', async () => {
    const resource = await admin.resource();
    expect(await inForce(resource)).toEqual({
      source: 'BUILT_IN_DEFAULT',
      preApprovedOpActionList: ['INFRA_CPS_ONLY', 'INFRA_DIAG', 'INFRA_UPDATE_RESTART'],
    });
    const control = await admin.control(name);
    expect(control.isDefaultOperatorControl).toBe(true);
    expect(await inForce(resource)).toEqual({
      source: 'DEFAULT',
      operatorControlId: control.id,
      preApprovedOpActionList: [],
    });
    expect(await inForce(await admin.resource({ resourceType: 'CCCINFRASTRUCTURE' }))).toEqual({
      source: 'BUILT_IN_DEFAULT',
      preApprovedOpActionList: [],
    });
  });

  test('exists once for each type, and only in the root compartment', async () => {
    const details = { ...name, resourceType: 'EXACC' };
    const { id: compartmentId } = await admin.compartment();
    const { id: operatorControlId } = await admin.control(details);
    await refused(admin.control(details), CONFLICT, /already has a default/);
    await refused(admin.editControl(await admin.control({ resourceType: 'EXACC' }), name), CONFLICT);
    await refused(admin.control({ ...name, resourceType: 'LINUXHOST', compartmentId }), INVALID, /only in the root/);
    await refused(admin.control({ operatorControlName: 'default_operator_control' }), INVALID, /is spelled/);
    await refused(
      admin.controls.changeOperatorControlCompartment({
        operatorControlId,
        changeOperatorControlCompartmentDetails: { compartmentId },
      }),
      INVALID,
    );
    await admin.controls.deleteOperatorControl({ operatorControlId });
    expect((await admin.control(details)).isDefaultOperatorControl).toBe(true);
  });
});

describe('actions', () => {
  const names = async (query) =>
    (
      await admin.actions.listOperatorActions({ compartmentId: backend.tenancy, sortBy: 'displayName', ...query })
    ).operatorActionCollection.items.map(({ name }) => name);

  test('there are nine, which can be filtered and paged', async () => {
    const all = await names({});
    expect(all).toEqual([
      'AVM_FULL',
      'AVM_SYS_DIAG',
      'AVM_SYS_MAINT',
      'CCC_SYS_ADMIN_FULL_ACCESS',
      'INFRA_CPS_ONLY',
      'INFRA_DIAG',
      'INFRA_FULL',
      'INFRA_HYPERVISOR',
      'INFRA_UPDATE_RESTART',
    ]);
    expect(await names({ resourceType: 'CLOUDAUTONOMOUSVMCLUSTER' })).toEqual(all.slice(0, 3));
    expect(await names({ name: 'INFRA_DIAG' })).toEqual(['INFRA_DIAG']);
    expect(await names({ lifecycleState: 'INACTIVE' })).toEqual([]);
    const { opcNextPage: page } = await admin.actions.listOperatorActions({
      compartmentId: backend.tenancy,
      sortBy: 'displayName',
      limit: 7,
    });
    expect(await names({ page })).toEqual(all.slice(7));
  });

  test('one shows its inherited cage, and a control can name it by OCID', async () => {
    const { operatorActionCollection } = await admin.actions.listOperatorActions({
      compartmentId: backend.tenancy,
      name: 'INFRA_HYPERVISOR',
    });
    const { id } = operatorActionCollection.items[0];
    const { properties } = (await admin.actions.getOperatorAction({ operatorActionId: id })).operatorAction;
    const words = (name) => properties.find((property) => property.name === name)?.value.split(' ');
    expect(words('host.commands')).toEqual(expect.arrayContaining(['sudocat', 'reboot', 'virsh']));
    expect(words('host.readOnlyCommands')).toBeUndefined();
    expect((await admin.control({ preApprovedOpActionList: [id] })).preApprovedOpActionList).toEqual([
      'INFRA_HYPERVISOR',
    ]);
  });
});
