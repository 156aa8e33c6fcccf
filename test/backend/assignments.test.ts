import { testBackend } from '../support/backend';
import { makeCertificate } from '../support/files';
import { CONFLICT, during, HIDDEN, INVALID, refused } from '../support/sdk';

let admin, control, resource;
beforeAll(async () => ({ admin } = await testBackend()));
beforeEach(async () => {
  control = await admin.control();
  resource = await admin.resource({ compartmentId: (await admin.compartment()).id });
});

const remove = ({ id }, description) =>
  admin.assignments.deleteOperatorControlAssignment({ operatorControlAssignmentId: id, description });
const list = async (query) =>
  (
    await admin.assignments.listOperatorControlAssignments({ compartmentId: resource.compartmentId, ...query })
  ).operatorControlAssignmentCollection.items.map(({ id }) => id);
const SYSLOG = { isLogForwarded: true, remoteSyslogServerAddress: 'siem.example.com', remoteSyslogServerPort: 6514 };

test("an assignment's life shows in it and in its control", async () => {
  const given = {
    ...SYSLOG,
    remoteSyslogServerCACert: makeCertificate().cert,
    isHypervisorLogForwarded: true,
    isAutoApproveDuringMaintenance: true,
    comment: 'why',
  };
  const assignment = await admin.assign(control, resource, given);
  expect(assignment).toMatchObject({
    ...given,
    lifecycleState: 'APPLIED',
    assignerId: admin.user,
    opControlName: control.operatorControlName,
  });
  expect((await admin.readControl(control)).lifecycleState).toBe('ASSIGNED');

  await remove(assignment, 'retired');
  expect(await admin.readAssignment(assignment)).toMatchObject({
    lifecycleState: 'DELETED',
    unassignerId: admin.user,
    detachmentDescription: 'retired',
    comment: 'why',
  });
  expect((await admin.readControl(control)).lifecycleState).toBe('UNASSIGNED');
  await refused(admin.editAssignment(assignment, {}), CONFLICT);
});

test('of several permanent assignments made at once, one wins', async () => {
  const outcomes = await Promise.allSettled([1, 2, 3, 4, 5, 6].map(() => admin.assign(control, resource)));
  expect(outcomes.map(({ reason }) => reason?.statusCode ?? 200).sort()).toEqual([200, 409, 409, 409, 409, 409]);
  expect(await list({})).toHaveLength(1);
});

test('windows need a permanent assignment, and must not overlap', async () => {
  await refused(admin.assign(control, resource, during(10, 12)), CONFLICT, /needs a permanent/);
  const permanent = await admin.assign(control, resource);
  const first = await admin.assign(control, resource, during(10, 12));
  const adjacent = await admin.assign(control, resource, during(12, 14));
  await refused(admin.assign(control, resource, during(11, 13)), CONFLICT, /overlaps/);
  await refused(admin.editAssignment(adjacent, during(11, 14)), CONFLICT, /overlaps/);
  await refused(
    admin.editAssignment(permanent, { isEnforcedAlways: false, ...during(20, 21) }),
    CONFLICT,
    /needs a permanent/,
  );
  await refused(remove(permanent), CONFLICT, /still has an assignment for a window/);
  for (const assignment of [first, adjacent, permanent]) await remove(assignment);
  expect(await list({ lifecycleState: 'APPLIED' })).toEqual([]);
});

test('a window wins from its start until just before its end', async () => {
  const other = await admin.control({ isFullyPreApproved: true });
  await admin.assign(control, resource);
  await admin.assign(other, resource, during(10, 12));
  const times = [
    '2031-05-09T23:59:59.999Z',
    '2031-05-10T02:00:00+02:00',
    '2031-05-11T23:59:59Z',
    '2031-05-12T00:00:00Z',
  ];
  const answers = await Promise.all(
    times.map((at) => admin.own('GET', `/resources/${resource.id}/controlInForce`, undefined, { at })),
  );
  expect(answers.map(({ operatorControlId }) => operatorControlId)).toEqual([
    control.id,
    other.id,
    other.id,
    control.id,
  ]);
  expect(answers.map(({ source }) => source)).toEqual(['PERMANENT', 'WINDOW', 'WINDOW', 'PERMANENT']);
});

test.each([
  [{ ...during(10, 12), ...SYSLOG }, /only a permanent assignment can forward/],
  [{ ...during(10, 12), isEnforcedAlways: true }, /a permanent assignment has no window/],
  [during(12, 10), /timeAssignmentTo: must be after the start/],
  [{ isEnforcedAlways: false }, /timeAssignmentFrom: is required/],
  [{ timeAssignmentFrom: '2031-05-10T00:00:00', timeAssignmentTo: '2031-05-11T00:00:00Z' }, /no time zone/],
  [{ isLogForwarded: true }, /remoteSyslogServerAddress: is required/],
  [{ ...SYSLOG, remoteSyslogServerAddress: 'a b' }, /not a host name/],
  [{ ...SYSLOG, remoteSyslogServerPort: 70000 }, /from 1 to 65535/],
  [{ ...SYSLOG, remoteSyslogServerCACert: 'garbage' }, /certificates in PEM form/],
  [{ resourceType: 'EXACC' }, /the resource is of type EXADATAINFRASTRUCTURE/],
  [{ resourceCompartmentId: 'ocid1.compartment.oc1..other' }, /is not the compartment that the resource is in/],
])('%j is refused', (details, message) => refused(admin.assign(control, resource, details), INVALID, message));

test('the resource must be registered, and of the type of the control', async () => {
  await refused(
    admin.assign(control, { ...resource, id: 'ocid1.exadatainfrastructure.oc1..typo' }),
    HIDDEN,
    /resourceId/,
  );
  await refused(
    admin.assign(await admin.control({ resourceType: 'LINUXHOST' }), resource),
    INVALID,
    /the control is for LINUXHOST/,
  );
});

test('the control of an assignment changes in place', async () => {
  const [assignment, other] = [await admin.assign(control, resource), await admin.control()];
  expect(await admin.editAssignment(assignment, { operatorControlId: other.id })).toMatchObject({
    id: assignment.id,
    opControlName: other.operatorControlName,
  });
  expect([(await admin.readControl(control)).lifecycleState, (await admin.readControl(other)).lifecycleState]).toEqual([
    'UNASSIGNED',
    'ASSIGNED',
  ]);
});

test("lists filter by resource and by the control's current name", async () => {
  const { id } = await admin.assign(control, resource);
  await admin.assign(await admin.control(), await admin.resource({ compartmentId: resource.compartmentId }));
  await admin.editControl(control, { operatorControlName: 'renamed' });
  expect(await list({ operatorControlName: 'renamed' })).toEqual([id]);
  expect(await list({ resourceName: resource.name })).toEqual([id]);
  expect(await list({ resourceType: 'EXACC' })).toEqual([]);
});

test('an assignment and its resource move independently', async () => {
  const assignment = await admin.assign(control, resource);
  const [first, second] = [await admin.compartment(), await admin.compartment()];
  await admin.assignments.changeOperatorControlAssignmentCompartment({
    operatorControlAssignmentId: assignment.id,
    changeOperatorControlAssignmentCompartmentDetails: { compartmentId: first.id },
  });
  await admin.own('POST', `/resources/${resource.id}/actions/changeCompartment`, { compartmentId: second.id });
  expect(await admin.readAssignment(assignment)).toMatchObject({
    compartmentId: first.id,
    resourceCompartmentId: second.id,
  });
  await refused(admin.own('DELETE', `/resources/${resource.id}`), CONFLICT, /still has the assignment/);
});

test('a machine keeps the OCID that it has elsewhere, once', async () => {
  const existingId = 'ocid1.exadatainfrastructure.oc1.eu-zurich-1.abc123';
  expect((await admin.resource({ existingId })).id).toBe(existingId);
  await refused(admin.resource({ existingId }), CONFLICT, /already registered/);
  await refused(admin.resource({ existingId: admin.tenancy }), INVALID, /not the OCID of a machine/);
});
