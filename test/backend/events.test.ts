import { Directory } from '../../src/backend/auth/directory';
import { openDatabase } from '../../src/backend/database/open';
import { recordEvent } from '../../src/backend/events/record';
import { write } from '../../src/backend/http/services';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { notifier } from '../support/notifications';
import { act, decide, governed, MAY_DECIDE, passTime, raise, sshKey } from '../support/requests';
import { CONFLICT, connect, HIDDEN, INVALID, refused } from '../support/sdk';

let backend, admin, operator, audit;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  [operator, audit] = [connect(backend.config, 'VENDOR'), notifier(admin)];
});

const place = async () => (await admin.compartment()).id;
const namesIn = async (compartmentId) => (await audit.events(compartmentId)).map(({ data }) => data.eventName);

test('every write to a control or an assignment is an event, and a refused one is none', async () => {
  const compartmentId = await place();
  const { control, assignment } = await governed(admin, { compartmentId }, { resource: { compartmentId } });
  await admin.editControl(control, { description: 'changed' });
  await admin.editAssignment(assignment, { comment: 'changed' });
  await refused(admin.controls.deleteOperatorControl({ operatorControlId: control.id }), CONFLICT);
  await admin.assignments.deleteOperatorControlAssignment({ operatorControlAssignmentId: assignment.id });
  await admin.controls.deleteOperatorControl({ operatorControlId: control.id, description: 'done' });

  const events = await audit.events(compartmentId);
  expect(events.map(({ eventType }) => eventType.replace('com.oraclecloud.operatorcontrol.', ''))).toEqual([
    ...['CreateOperatorControl', 'CreateOperatorControlAssignment', 'UpdateOperatorControl'],
    ...['UpdateOperatorControlAssignment', 'DeleteOperatorControlAssignment', 'DeleteOperatorControl'],
  ]);
  expect(events[2]).toMatchObject({
    cloudEventsVersion: '0.1',
    eventTypeVersion: '2.0',
    source: 'OperatorAccessControl',
    contentType: 'application/json',
    data: {
      ...{ compartmentId, resourceId: control.id },
      identity: { principalId: admin.user, tenantId: backend.tenancy, ipAddress: '127.0.0.1' },
      request: { action: 'PUT', path: `/20200630/operatorControls/${control.id}` },
      response: { status: '200' },
      stateChange: { current: { OperatorControl: { description: 'changed' } } },
      additionalDetails: { operatorcontrol_ocid: control.id },
    },
  });
  expect(events[2].data.stateChange.previous.OperatorControl.description).toBeUndefined();
  expect(events[5].data.request.parameters).toEqual({ description: ['done'] });
});

test('a move is seen from both compartments, and a retried call once', async () => {
  const [from, to] = [await place(), await place()];
  const create = () => admin.control({ compartmentId: from, operatorControlName: 'once' }, { opcRetryToken: 'once' });
  const [{ id }] = [await create(), await create()];
  await admin.controls.changeOperatorControlCompartment({
    operatorControlId: id,
    changeOperatorControlCompartmentDetails: { compartmentId: to },
  });
  expect(await namesIn(from)).toEqual(['CreateOperatorControl', 'UpdateOperatorControl']);
  expect(await namesIn(to)).toEqual(['UpdateOperatorControl']);
});

test('signatures, unlisted headers and secrets are left out', async () => {
  const compartmentId = await place();
  await admin.control({ compartmentId, freeformTags: { apiToken: 'hush-tag' } }, { opcRetryToken: 'hush-header' });
  const [event] = await audit.events(compartmentId);
  expect(event.data.request.headers.Authorization).toEqual([expect.stringContaining('signature="****"')]);
  expect(JSON.stringify(event)).not.toMatch(/hush|[A-Za-z0-9+/]{200}/);
});

test("a request's steps are events, none of which says who an operator is", async () => {
  const compartmentId = await place();
  const details = { numberOfApprovers: 2, preApprovedOpActionList: ['INFRA_DIAG'] };
  const { resource } = await governed(admin, details, { resource: { compartmentId } });
  const [second, pat, guest] = [
    await admin.member(MAY_DECIDE),
    await operator.newOperator(),
    await operator.newOperator(),
  ];

  const request = await raise(pat, resource);
  await decide(admin, request, 'review');
  await act(pat, request, 'interactionRequest', { moreInfoDetails: 'It is urgent' });
  await decide(admin, request, 'approve');
  await decide(second, request, 'approve');
  await act(pat, request, 'extend', { durationSeconds: 60 });
  await decide(admin, request, 'reject');
  await act(pat, request, 'share', { operator: guest.user, sshPublicKey: sshKey().publicKey });
  await decide(admin, request, 'revoke');
  await act(pat, await raise(pat, resource), 'close', {});
  const timeRequestedForFutureAccess = new Date(Date.now() + 3_600_000).toISOString();
  await raise(pat, resource, { actions: ['INFRA_DIAG'], timeRequestedForFutureAccess });
  await passTime(backend, 3700);
  await passTime(backend, 7300);

  const events = (await audit.events(compartmentId)).slice(1);
  expect(events.map(({ data }) => data.eventName.replace('AccessRequest', ''))).toEqual([
    ...['Create', 'Review', 'Interaction', 'Approve', 'Approve', 'Extend', 'Reject', 'AddSharedOperator', 'Revoke'],
    ...['Create', 'Closed', 'Create', 'AutoApprove', 'Start', 'Expired'],
  ]);
  expect(events[7].eventType).toBe('com.oraclecloud.operatoraccesscontrol.AddSharedOperator');
  expect(events[0].data.additionalDetails).toMatchObject({ accessRequestId: request.id, reason: 'A disk has failed' });
  expect(events[4].data.identity.principalId).toBe(second.user);
  const described = events.filter(({ data }) => data.identity ?? data.request ?? data.response.headers);
  expect(described.map(({ data }) => data.eventName).join()).toMatch(/^((Review|Approve|Reject|Revoke)\w+,?){5}$/);
  const traces = [pat, guest].flatMap(({ user, tenancy, made }) => [user, tenancy, made.name]);
  for (const trace of [...traces, 'vendor.example']) expect(JSON.stringify(events)).not.toContain(trace);
});

test('an event is kept or lost with its transaction', async () => {
  const compartmentId = await place();
  const database = await openDatabase(backend.database);
  afterFile(() => database.destroy());
  const services = { database, directory: new Directory(), clock: () => new Date(), announceWrite: () => undefined };
  const facts = { compartmentId, resourceId: 'r', resourceName: 'rack', message: 'Hello', additionalDetails: {} };
  // SQLite would block this process on a lock that the backend in it holds.
  await backend.catchUp();
  await write(services, (moment) => recordEvent(moment, { ...facts, name: 'OperatorLogin' }));
  const failing = write(services, async (moment) => {
    await recordEvent(moment, { ...facts, name: 'OperatorLogout' });
    throw new Error('the change failed');
  });
  await expect(failing).rejects.toThrow('the change failed');
  expect(await namesIn(compartmentId)).toEqual(['OperatorLogin']);
});

test('reading takes `read audit-events` in the compartment', async () => {
  const [mine, other] = [await admin.compartment(), await place()];
  await admin.control({ compartmentId: mine.id });
  const auditor = notifier(await admin.member(`read audit-events in compartment ${mine.name}`));
  expect(await auditor.events(mine.id)).toHaveLength(1);
  await refused(auditor.events(other), HIDDEN, /AUDIT_EVENT_READ/);
  await refused(notifier(await admin.member('inspect all-resources in tenancy')).events(mine.id), HIDDEN);
});

test('a list has all its pages, in order, within its times', async () => {
  const compartmentId = await place();
  const ids = [];
  while (ids.length < 102) ids.push((await admin.control({ compartmentId })).id);
  expect((await audit.events(compartmentId)).map(({ data }) => data.resourceId)).toEqual(ids);
  expect(await audit.events(compartmentId, { endTime: new Date(Date.now() - 3_600_000) })).toEqual([]);
  expect(await audit.events(compartmentId, { startTime: new Date(Date.now() + 3_600_000) })).toEqual([]);
  await refused(audit.events(compartmentId, { startTime: new Date(), endTime: new Date(0) }), INVALID, /endTime/);
});
