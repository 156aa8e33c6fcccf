import { openDatabase } from '../../src/backend/database/open';
import { TEST_COMMAND_MARK } from '../../src/model/validation';
import { chainOf, command, login, logout, seal } from '../support/audit';
import { testBackend } from '../support/backend';
import { enrolled, nodeBody } from '../support/nodes';
import { notifier } from '../support/notifications';
import { mailServer } from '../support/receivers';
import { act, decide, governed, historyOf, passTime, read, sshKey } from '../support/requests';
import { CONFLICT, connect, during, HIDDEN, INVALID, refused } from '../support/sdk';
import { lastStage, validate, validationOf } from '../support/validations';

const LAX = { isFullyPreApproved: true };
const SYSLOG = { isLogForwarded: true, remoteSyslogServerAddress: '127.0.0.1', remoteSyslogServerPort: 6514 };
const VISIT = () => [login(), command(['sh', '-c', 'true', TEST_COMMAND_MARK]), logout()];
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000);

let shared, admin, mail;
beforeAll(async () => {
  mail = await mailServer();
  ({ admin } = shared = await testBackend({ delivery: { mail: mail.settings } }));
});

/** A validation that has been started, on a resource with one node that the test plays. */
async function started(control = {}, details = {}, backend = shared) {
  const made = await governed(backend.admin, control, details);
  const node = await enrolled(backend.admin, made.resource, { name: 'n1' });
  await node.report();
  const { opcWorkRequestId: id } = await validate(backend.admin, made.assignment);
  const run = {
    ...{ ...made, id, node, backend },
    status: async () => (await run.backend.catchUp(), validationOf(run.backend.admin, made.assignment)),
    stage: async () => lastStage(await run.status()),
    request: async () => read(run.backend.admin, { id: (await run.status()).accessRequestId }),
    grant: async () => (await run.status(), (await node.report()).grants[0]),
    find: (subject, problem, states = [], by = node) =>
      by.report(states, { findings: [{ validationId: id, subject, checks: [{ name: 'try', problem }] }] }),
    async runCommands() {
      const grant = await run.grant();
      await run.find('COMMANDS', undefined, [[grant, 'READY']]);
      await run.status();
      return grant;
    },
  };
  await run.status();
  return run;
}

test("goes through every stage, by Oracle's SDK, under a control that restricts operators", async () => {
  const control = { permittedNationalities: ['DE'], permittedLocations: ['EU'], maxDurationSeconds: 300 };
  const run = await started(control, { assignment: SYSLOG });
  expect(await run.stage()).toBe('SYSLOG PROGRESS: Waiting for n1 to send a test message to 127.0.0.1:6514');
  expect((await run.node.orders()).syslogTests).toEqual([run.id]);
  expect((await run.find('SYSLOG')).syslogTests).toEqual([]);
  expect(await run.stage()).toMatch(/^APPROVAL PROGRESS: Waiting for 1 approval of REQ/);
  const request = await run.request();
  expect(request).toMatchObject({
    isValidateAssignment: true,
    actionRequestsList: ['INFRA_DIAG'],
    durationSeconds: 300,
  });
  expect(await run.grant()).toBeUndefined();

  await decide(admin, request, 'approve');
  const grant = await run.runCommands();
  expect(grant).toMatchObject({ validationId: run.id, sshPublicKey: '' });
  expect(await run.stage()).toMatch(/^CLOSURE PROGRESS: .*no confirmation yet from n1/);
  await run.node.report();
  const chain = await chainOf(run.node, grant)
    .add(...VISIT())
    .send();
  expect(await run.stage()).toBe('AUDIT_RECORDS PROGRESS: Waiting for the sealed records of n1');
  await chain.add(seal()).send();

  const status = await run.status();
  expect(status).toMatchObject({ executionId: run.id, executionStatus: 'SUCCESS', userId: admin.user });
  expect(status.statusDetail.map(({ statusId, status }) => [statusId, status])).toEqual(
    [1, 2, 3, 4, 5, 6, 7, 8].map((id) => [id, 'SUCCESS']),
  );
  expect(status.timeOfValidationFinish > status.timeOfValidationStart).toBe(true);
  expect(await run.request()).toMatchObject({
    lifecycleState: 'COMPLETED',
    lifecycleDetails: 'Closed by the validation',
  });
  const events = (await notifier(admin).events(shared.tenancy)).filter(
    ({ data }) => data.additionalDetails?.accessRequestId === request.id,
  );
  expect(events.map(({ data }) => data.eventName.replace('AccessRequest', ''))).toEqual(
    expect.arrayContaining(['Create', 'Approve', 'OperatorLogin', 'Closed']),
  );
});

test('approvers are mailed about the test request, under a title that marks it', async () => {
  const { resource } = await started({ emailIdList: ['approvers@example.com'] });
  await shared.catchUp();
  const marked = mail.received
    .map(({ subject }) => subject)
    .filter((title) => title.includes('[Assignment validation]'));
  expect(marked).toEqual([expect.stringContaining(resource.name)]);
});

test('no operator can use, share, extend or close the test request', async () => {
  const [request, vendor] = [await (await started(LAX)).request(), connect(shared.config, 'VENDOR')];
  const guest = { operator: vendor.user, sshPublicKey: sshKey().publicKey };
  for (const [action, body] of Object.entries({ share: guest, extend: { durationSeconds: 60 }, close: {} }))
    await refused(act(vendor, request, action, body), HIDDEN);
  expect((await vendor.own('GET', `/accessRequests/${request.id}/nodes`)).items).toEqual([]);
  expect((await vendor.own('GET', '/accessRequests')).items).toContainEqual(
    expect.objectContaining({ id: request.id, isValidateAssignment: true }),
  );
});

test('takes the permission to update, a fitting action and a live assignment, and runs one at a time', async () => {
  const run = await started();
  const { assignment } = run;
  const reader = await admin.member('read operator-control-assignment in tenancy');
  await refused(validate(reader, assignment), HIDDEN);
  expect((await validationOf(reader, assignment)).executionId).toBe(run.id);
  await refused(validate(admin, assignment), CONFLICT, /already.*rejecting REQ/);
  await decide(admin, await run.request(), 'reject', { approverComment: 'Not now' });
  expect((await run.status()).errorMessage).toMatch(/^REQ\S+ ended \(Rejected: Not now\)$/);

  await refused(
    validate(admin, assignment, { actionName: 'AVM_FULL' }),
    INVALID,
    /^actionName: AVM_FULL does not apply/,
  );
  await refused(validate(admin, assignment, {}, { ifMatch: 'stale' }), '412 NoEtagMatch');
  const again = () => validate(admin, assignment, { actionName: 'infra_full' }, { opcRetryToken: 'once' });
  expect((await again()).opcWorkRequestId).toBe((await again()).opcWorkRequestId);
  expect((await run.request()).actionRequestsList).toEqual(['INFRA_FULL']);

  await admin.assignments.deleteOperatorControlAssignment({ operatorControlAssignmentId: assignment.id });
  expect(await run.stage()).toBe('APPROVAL FAILED: The assignment has been removed');
  expect((await run.request()).lifecycleState).toBe('COMPLETED');
  await refused(validate(admin, assignment), CONFLICT, /DELETED/);
  await refused(validationOf(admin, (await governed(admin)).assignment), HIDDEN, /never been validated/);
});

test('says what is missing before it asks anybody', async () => {
  const { control, resource, assignment } = await governed(admin);
  async function outcome(which = assignment, details = {}) {
    await validate(admin, which, details);
    await shared.catchUp();
    const status = await validationOf(admin, which);
    expect([status.executionStatus, status.accessRequestId]).toEqual(['FAILED', undefined]);
    return status.errorMessage;
  }
  expect(await outcome()).toMatch(/has no node/);
  await admin.own('POST', '/nodes', nodeBody(resource, { name: 'bare' }));
  expect(await outcome()).toBe('No agent has enrolled as bare');
  expect(await outcome(assignment, { actionName: 'INFRA_CPS_ONLY' })).toMatch(/reaches the layer of none/);
  expect(await outcome(await admin.assign(control, resource, during('01', '02')))).toMatch(/not in force: its window/);
  const now = await admin.assign(control, resource, {
    timeAssignmentFrom: inSeconds(-9),
    timeAssignmentTo: inSeconds(99),
  });
  expect(await outcome()).toContain(`not in force: ${now.id} takes its place`);
  expect((await admin.own('GET', `/resources/${resource.id}/assignmentInForce`)).id).toBe(now.id);
});

test('says what would happen in maintenance', async () => {
  async function verdict(isAutoApproveDuringMaintenance, ...windows) {
    const resource = {
      maintenanceWindows: windows.map(([from, to]) => ({ from: inSeconds(from), to: inSeconds(to) })),
    };
    const { statusDetail } = await (
      await started({}, { resource, assignment: { isAutoApproveDuringMaintenance } })
    ).status();
    return lastStage({ statusDetail: statusDetail.slice(0, 3) });
  }
  expect(await verdict(false, [600, 900])).toMatch(/SUCCESS: The next maintenance window is from .* is off/);
  expect(await verdict(true, [600, 900])).toMatch(/FAILED: .*would approve nothing: IAM does not let/);
  await admin.policy([
    "allow any-user to inspect exadata-infrastructures in tenancy where request.principal.type='opctloperatorcontrol'",
  ]);
  expect(await verdict(true, [-900, -600])).toMatch(/SUCCESS: .*no maintenance window to come.*once there is a window/);
  expect(await verdict(true, [900, 999], [-60, 600])).toMatch(
    /SUCCESS: .*in maintenance until.*approved automatically/,
  );
});

describe('fails, and leaves no access,', () => {
  test('if a node cannot reach syslog, whatever a stranger says', async () => {
    const run = await started(LAX, { assignment: SYSLOG });
    await run.find('SYSLOG', undefined, [], await enrolled(admin, await admin.resource()));
    await run.find('SYSLOG', 'ECONNREFUSED');
    expect(await run.stage()).toBe('SYSLOG FAILED: On n1, "try" failed: ECONNREFUSED');
    expect(await run.grant()).toBeUndefined();
  });

  test.each([
    [
      'a command goes wrong',
      (run, grant) => run.find('COMMANDS', 'allowed', [[grant, 'READY']]),
      /"try" failed: allowed/,
    ],
    [
      'a node cannot give access',
      (run, grant) => run.node.report([[grant, 'FAILED', { problem: 'full' }]]),
      /n1 could not give access: full/,
    ],
    [
      'it is revoked',
      async (run) => decide(admin, await run.request(), 'revoke'),
      /\(Revoked\) before the test commands/,
    ],
    ['a node is removed', (run) => admin.own('DELETE', `/nodes/${run.node.id}`), /A node has been removed: n1/],
  ])('if %s', async (_name, happen, reason) => {
    const run = await started(LAX);
    await happen(run, await run.grant());
    expect(await run.stage()).toMatch(reason);
    expect((await run.status()).executionStatus).toBe('FAILED');
    expect((await run.request()).lifecycleState).toMatch(/^(COMPLET|REVOK)/);
  });

  test.each([
    ['lack the test commands', [login(), command(['id']), logout()]],
    ['may be incomplete: lost', [...VISIT(), { kind: 'gap', why: 'lost' }]],
  ])('if the records %s', async (reason, happenings) => {
    const run = await started(LAX);
    await chainOf(run.node, await run.runCommands())
      .add(...happenings, seal())
      .send();
    await run.node.report();
    expect(await run.stage()).toBe(`AUDIT_RECORDS FAILED: The records of n1 ${reason}`);
  });

  test('if the backend keeps failing at a stage', async () => {
    const run = await started();
    const [{ id }, database] = [await run.request(), await openDatabase(shared.database)];
    await database
      .deleteFrom('access_requests')
      .where('id', '=', id)
      .execute()
      .finally(() => database.destroy());
    for (const seconds of [10, 80]) await passTime(shared, seconds);
    expect(await run.stage()).toMatch(/^APPROVAL FAILED: The backend could not go on/);
    expect(shared.log).toContainEqual(expect.objectContaining({ validationId: run.id }));
  });

  test('rather than wait for ever at any stage', async () => {
    const runs = [await started(LAX, { assignment: SYSLOG }), await started()];
    for (let count = 0; count < 4; count++) runs.push(await started(count === 3 ? {} : LAX));
    for (const run of runs.slice(3, 5)) await run.runCommands();
    await runs[4].node.report();
    await decide(admin, await runs[5].request(), 'approve', { timeOfUserCreation: inSeconds(200_000) });
    const { resource, assignment } = await governed(admin);
    await enrolled(admin, resource, { name: 'mute' });
    await validate(admin, assignment);
    await shared.catchUp();
    await passTime(shared, 121);
    expect(await runs[1].stage()).toMatch(/^APPROVAL PROGRESS/);
    await passTime(shared, 86_401);
    expect([
      lastStage(await validationOf(admin, assignment)),
      ...(await Promise.all(runs.map((run) => run.stage()))),
    ]).toEqual(
      [
        /^NODES FAILED: Gave up after 20s of waiting for an agent to get in touch from mute/,
        /^SYSLOG FAILED: Gave up after 1m of waiting for n1/,
        /^APPROVAL FAILED: .*Lapsed: undecided/,
        /^TEST_COMMANDS FAILED: Gave up after 2m/,
        /^CLOSURE FAILED: Gave up after 45s/,
        /^AUDIT_RECORDS FAILED: Gave up after 1m/,
        /^APPROVAL FAILED: It was approved from/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});

test('goes on after a restart, and takes each step once among replicas', async () => {
  const first = await testBackend();
  const run = await started({}, { assignment: SYSLOG }, first);
  const another = () => testBackend({ home: first.home, database: first.database });
  const replica = await another();
  await run.find('SYSLOG');
  await Promise.all([first.catchUp(), replica.catchUp()]);
  await Promise.all([first.close(), replica.close()]);

  const { admin: user } = (run.backend = await another());
  const { accessRequestCollection } = await user.requests.listAccessRequests({ compartmentId: first.tenancy });
  expect(accessRequestCollection.items).toHaveLength(1);
  const request = await decide(user, await run.request(), 'approve');
  expect(await run.stage()).toBe('TEST_COMMANDS PROGRESS: Waiting for n1 to run the test commands');
  expect((await historyOf(user, request)).map(({ lifecycleState }) => lifecycleState)).toEqual([
    'APPROVALWAITING',
    'APPROVED',
  ]);
});
