import { testBackend } from '../support/backend';
import { connect, HIDDEN, refused } from '../support/sdk';

let backend, admin, place, inPlace;
beforeAll(async () => ({ admin } = backend = await testBackend()));
beforeEach(async () => {
  place = await admin.compartment();
  inPlace = `in compartment ${place.name}`;
});

const outcome = (call) =>
  call.then(
    () => 'yes',
    (error) => ((error.statusCode ?? error.status) === 404 ? 'no' : Promise.reject(error)),
  );

test.each([
  ['inspect', 'yes no no no no'],
  ['read', 'yes yes no no no'],
  ['use', 'yes yes yes no no'],
  ['manage', 'yes yes yes yes yes'],
])('"%s operator-control" may list, get, update, create, delete: %s', async (verb, expected) => {
  const compartmentId = (await admin.compartment({ compartmentId: place.id })).id;
  const control = await admin.control({ compartmentId });
  const member = await admin.member(`${verb} operator-control ${inPlace}`);
  const outcomes = [
    await outcome(member.controls.listOperatorControls({ compartmentId })),
    await outcome(member.readControl(control)),
    await outcome(member.editControl(control, {})),
    await outcome(member.control({ compartmentId })),
    await outcome(member.controls.deleteOperatorControl({ operatorControlId: control.id })),
  ];
  expect(outcomes.join(' ')).toBe(expected);
  await refused(member.controls.listOperatorControls({ compartmentId: backend.tenancy }), HIDDEN);
});

test('a hidden object answers exactly as a missing one does, and the log says why', async () => {
  const member = await admin.member();
  const ask = (path) =>
    member.client.request({ method: 'GET', path }).catch(({ message, isAbsent }) => ({ message, isAbsent }));
  for (const [path, { id }] of [
    ['/opctl/v1/resources', await admin.resource()],
    ['/20200630/operatorControls', await admin.control()],
  ]) {
    expect(await ask(`${path}/${id}x`)).toEqual(await ask(`${path}/${id}`));
  }
  expect(backend.log.at(-1).reason).toBe(
    `${member.made.user.name}: OPERATOR_CONTROL_READ in ${backend.tenancy}: no statement allows it`,
  );
});

test('assigning takes the right to create, to use the resource and to read the control', async () => {
  const [control, resource] = [
    await admin.control({ compartmentId: place.id }),
    await admin.resource({ compartmentId: place.id }),
  ];
  const grants = ['manage operator-control-assignment', 'use exadata-infrastructures', 'read operator-control'].map(
    (grant) => `${grant} ${inPlace}`,
  );
  for (const omitted of grants) {
    await refused(
      (await admin.member(...grants.filter((grant) => grant !== omitted))).assign(control, resource),
      HIDDEN,
    );
  }
  const member = await admin.member(...grants);
  const elsewhere = await admin.resource();
  await refused(member.assign(control, { ...elsewhere, compartmentId: place.id }), HIDDEN, /resourceId/);
  expect((await member.assign(control, resource)).assignerId).toBe(member.user);
});

test("changing an assignment's control takes more than updating it", async () => {
  const [strict, lax] = [
    await admin.control({ compartmentId: place.id }),
    await admin.control({ compartmentId: place.id }),
  ];
  const assignment = await admin.assign(strict, await admin.resource({ compartmentId: place.id }));
  const member = await admin.member(`use all-resources ${inPlace}`);
  await member.editAssignment(assignment, { comment: 'allowed' });
  await refused(
    member.editAssignment(assignment, { operatorControlId: lax.id }),
    HIDDEN,
    /ASSIGNMENT_CREATE and .*ASSIGNMENT_DELETE/,
  );
});

test('maintenance windows belong to whoever may update the assignment', async () => {
  const resource = await admin.resource({ compartmentId: place.id });
  await admin.assign(await admin.control(), resource);
  const maintenanceWindows = [{ from: '2031-05-01T00:00:00Z', to: '2031-05-02T00:00:00Z' }];
  const edit = (member, body) => outcome(member.own('PUT', `/resources/${resource.id}`, body));
  const owner = await admin.member(`manage exadata-infrastructures ${inPlace}`);
  const assigner = await admin.member(
    `read exadata-infrastructures ${inPlace}`,
    `use operator-control-assignment ${inPlace}`,
  );
  expect([await edit(owner, { maintenanceWindows }), await edit(owner, { description: 'a' })]).toEqual(['no', 'yes']);
  expect([await edit(assigner, { maintenanceWindows }), await edit(assigner, { description: 'b' })]).toEqual([
    'yes',
    'no',
  ]);
  await refused(owner.resource({ compartmentId: place.id, maintenanceWindows }), HIDDEN, /maintenanceWindows/);
});

test('a list of resources shows only the types that the caller may inspect', async () => {
  for (const resourceType of ['LINUXHOST', 'EXACC']) await admin.resource({ compartmentId: place.id, resourceType });
  const member = await admin.member(`inspect linux-hosts ${inPlace}`);
  expect((await member.own('GET', '/resources', undefined, { compartmentId: place.id })).items).toMatchObject([
    { resourceType: 'LINUXHOST' },
  ]);
});

test('a move takes the permission on both sides', async () => {
  const control = await admin.control({ compartmentId: place.id });
  const [member, other] = [await admin.member(`manage all-resources ${inPlace}`), await admin.compartment()];
  const changeOperatorControlCompartmentDetails = { compartmentId: other.id };
  await refused(
    member.controls.changeOperatorControlCompartment({
      operatorControlId: control.id,
      changeOperatorControlCompartmentDetails,
    }),
    HIDDEN,
  );
  const mover = await admin.member('manage compartments in tenancy', `manage all-resources ${inPlace}`);
  await refused(
    mover.identity.moveCompartment({
      compartmentId: other.id,
      moveCompartmentDetails: { targetCompartmentId: place.id },
    }),
    HIDDEN,
    /all-resources/,
  );
});

test('adding, changing or removing a defined tag takes "use tag-namespaces"', async () => {
  const definedTags = { Ops: { Tier: 'gold' } };
  const control = await admin.control({ compartmentId: place.id, definedTags });
  const member = await admin.member(
    `manage all-resources ${inPlace}`,
    "use tag-namespaces in tenancy where target.tag-namespace.name = 'Team'",
  );
  await refused(member.control({ compartmentId: place.id, definedTags }), HIDDEN, /tag-namespaces/);
  await refused(member.editControl(control, { definedTags: { Ops: { Tier: 'tin' } } }), HIDDEN);
  await refused(member.editControl(control, { definedTags: {} }), HIDDEN);
  const allowed = { definedTags: { ...definedTags, Team: { Name: 'db' } }, freeformTags: { free: 'yes' } };
  expect(await member.editControl(control, allowed)).toMatchObject(allowed);
});

test("a condition sees an object's tags, but they never grant a create", async () => {
  const definedTags = { Ops: { Team: 'db' } };
  const member = await admin.member(
    `manage operator-control ${inPlace} where target.resource.tag.ops.team = 'DB'`,
    'use tag-namespaces in tenancy',
  );
  expect(await outcome(member.readControl(await admin.control({ compartmentId: place.id, definedTags })))).toBe('yes');
  expect(await outcome(member.readControl(await admin.control({ compartmentId: place.id })))).toBe('no');
  expect(await outcome(member.control({ compartmentId: place.id, definedTags }))).toBe('no');
});

test('deny wins, except over administrators', async () => {
  const control = await admin.control({ compartmentId: place.id });
  const member = await admin.member('manage operator-control in tenancy');
  const { name } = await admin.policy([`deny any-user to use operator-control ${inPlace}`]);
  expect([await outcome(member.readControl(control)), await outcome(member.editControl(control, {}))]).toEqual([
    'yes',
    'no',
  ]);
  expect(backend.log.at(-1).reason).toContain(`denied by policy ${name}`);
  expect(await outcome(admin.editControl(control, {}))).toBe('yes');
});

test('a removed policy or membership stops granting at once', async () => {
  const control = await admin.control({ compartmentId: place.id });
  const [first, second] = [
    await admin.member(`read operator-control ${inPlace}`),
    await admin.member(`read operator-control ${inPlace}`),
  ];
  const both = async () => [await outcome(first.readControl(control)), await outcome(second.readControl(control))];
  expect(await both()).toEqual(['yes', 'yes']);
  await admin.identity.deletePolicy({ policyId: first.made.policy.id });
  await admin.identity.removeUserFromGroup({ userGroupMembershipId: second.made.membership.id });
  expect(await both()).toEqual(['no', 'no']);
});

test('renaming compartments neither captures a grant nor sheds a denial', async () => {
  const other = await admin.compartment();
  const [mine, theirs] = [
    await admin.control({ compartmentId: place.id }),
    await admin.control({ compartmentId: other.id }),
  ];
  const granted = await admin.member(`read operator-control ${inPlace}`);
  const denied = await admin.member('read operator-control in tenancy', `not read operator-control ${inPlace}`);
  const rename = ({ id }, name) =>
    admin.identity.updateCompartment({ compartmentId: id, updateCompartmentDetails: { name } });
  await rename(place, `${place.name}-old`);
  await rename(other, place.name);
  expect([await outcome(granted.readControl(mine)), await outcome(granted.readControl(theirs))]).toEqual(['yes', 'no']);
  expect([await outcome(denied.readControl(mine)), await outcome(denied.readControl(theirs))]).toEqual(['no', 'no']);
});

test('conditions can keep a group manager out of Administrators, and a policy writer from denying', async () => {
  const [administrators] = (await admin.identity.listGroups({ compartmentId: backend.tenancy, name: 'Administrators' }))
    .items;
  const member = await admin.member(
    'use users in tenancy',
    "use groups in tenancy where target.group.name != 'Administrators'",
    `manage policies ${inPlace} where target.policy.type != 'deny'`,
  );
  await refused(member.join(member.user, administrators.id), HIDDEN);
  await member.join(member.user, (await admin.group()).id);
  const { id: policyId } = await member.policy([`allow any-user to read alarms ${inPlace}`], {
    compartmentId: place.id,
  });
  await refused(
    member.identity.updatePolicy({
      policyId,
      updatePolicyDetails: { statements: [`deny any-user to read users ${inPlace}`] },
    }),
    HIDDEN,
  );
});

test("starting a control's log takes the right to edit the control", async () => {
  const member = await admin.member(`manage log-groups ${inPlace}`, 'read operator-control in tenancy');
  await refused(
    member.log(await member.logGroup({ compartmentId: place.id }), await admin.control()),
    HIDDEN,
    /OPERATOR_CONTROL_UPDATE/,
  );
});

test('an operator gains nothing from any-user, and no customer route shows or reaches one', async () => {
  const { admin: owner, config, tenancy: compartmentId } = await testBackend();
  const vendor = connect(config, 'VENDOR');
  await owner.policy(['allow any-user to manage all-resources in tenancy']);
  await refused(vendor.identity.listUsers({ compartmentId }), HIDDEN);
  await refused(owner.signInAs({ id: vendor.user }), HIDDEN);
  await refused(owner.identity.listApiKeys({ userId: vendor.user }), HIDDEN);
  expect((await owner.identity.listUsers({ compartmentId })).items.map(({ name }) => name)).toEqual(['opctl-admin']);
});
