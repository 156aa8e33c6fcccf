import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { act, decide, governed, historyOf, MAY_DECIDE, passTime, raise, read } from '../support/requests';
import { CONFLICT, connect, EXADATA, HIDDEN, INVALID, refused } from '../support/sdk';

let backend, admin, operator, first, second;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  operator = await connect(backend.config, 'VENDOR').newOperator();
  [first, second] = [await admin.member(MAY_DECIDE), await admin.member(MAY_DECIDE)];
});

const inSeconds = (seconds) => new Date(Math.round(Date.now() / 1000 + seconds) * 1000);
const approve = async (user, request, details) => (await decide(user, request, 'approve', details)).lifecycleState;
const groupsOf = (...users) => users.map(({ made }) => made.group.id);
const needingTwo = async () => raise(operator, (await governed(admin, { numberOfApprovers: 2 })).resource);

describe('two approvers', () => {
  test('are two people: a repeated call and a second key count once', async () => {
    const request = await needingTwo();
    const withOtherKey = await admin.signInAs(first.made.user, generateApiKey());
    for (const caller of [first, first, withOtherKey]) expect(await approve(caller, request)).toBe('APPROVALWAITING');
    expect((await read(first, request)).numberOfApprovers).toBe(1);
    expect(await approve(second, request)).toBe('APPROVED');

    await act(operator, request, 'extend', { durationSeconds: 60 });
    for (const approverComment of ['one', 'again'])
      expect(await approve(second, request, { approverComment })).toBe('EXTENDING');
    expect(await approve(first, request, { approverComment: 'two' })).toBe('APPROVED');
  });

  test('one rejection rejects', async () => {
    const request = await needingTwo();
    await approve(first, request);
    expect((await decide(second, request, 'reject')).lifecycleState).toBe('REJECTED');
  });

  test.each([
    [7200, 3600],
    [3600, 7200],
  ])('the later start wins (%d, %d)', async (...delays) => {
    const [request, starts] = [await needingTwo(), delays.map(inSeconds)];
    await approve(first, request, { timeOfUserCreation: starts[0] });
    const { timeOfUserCreation } = await decide(second, request, 'approve', { timeOfUserCreation: starts[1] });
    expect(new Date(timeOfUserCreation).getTime()).toBe(Math.max(...starts));
  });

  test('concurrent decisions leave one outcome', async () => {
    for (let round = 0; round < 5; round++) {
      const request = await raise(operator, (await governed(admin)).resource);
      const calls = [
        [first, 'approve'],
        [second, 'reject'],
        [admin, 'approve'],
      ];
      if (round % 2) calls.reverse().push(calls.shift());
      const results = await Promise.allSettled(calls.map(([user, verb]) => decide(user, request, verb)));
      const winners = results.filter(({ status }) => status === 'fulfilled');
      expect(winners).toHaveLength(1);
      expect(results.flatMap(({ reason }) => reason?.statusCode ?? [])).toEqual([409, 409]);
      const states = (await historyOf(first, request)).map(({ lifecycleState }) => lifecycleState);
      expect(states).toEqual(['APPROVALWAITING', winners[0].value.lifecycleState]);
    }
  });
});

describe('an approver', () => {
  test('needs both the permission and a place in the control; administrators too', async () => {
    const powerless = await admin.member('read operator-control-accessrequest in tenancy');
    const details = { approverGroupsList: groupsOf(first, powerless), approversList: [second.user] };
    const { resource } = await governed(admin, details);
    const request = await raise(operator, resource);
    for (const verb of ['approve', 'reject', 'review']) {
      await refused(decide(admin, request, verb), HIDDEN, /a place among the approvers/);
      await refused(decide(powerless, request, verb), HIDDEN, /ACCESSREQUEST_UPDATE/);
      await refused(decide(operator, request, verb), HIDDEN, /customer's users/);
    }
    expect(await approve(first, request)).toBe('APPROVED');
    expect(await approve(second, await raise(operator, resource))).toBe('APPROVED');
  });

  test("needs the permission in the resource's compartment, where it is now", async () => {
    const [here, there] = [await admin.compartment(), await admin.compartment()];
    const local = await admin.member(`use operator-control-accessrequest in compartment ${here.name}`);
    const resource = await admin.resource({ compartmentId: here.id });
    const [kept, moved] = [await raise(operator, resource), await raise(operator, resource)];
    expect(await approve(local, kept)).toBe('APPROVED');
    await admin.own('POST', `/resources/${resource.id}/actions/changeCompartment`, { compartmentId: there.id });
    await refused(decide(local, moved, 'approve'), HIDDEN);
  });

  const REMOVALS = {
    membership: ({ made }) => admin.identity.removeUserFromGroup({ userGroupMembershipId: made.membership.id }),
    permission: ({ made }) => admin.identity.deletePolicy({ policyId: made.policy.id }),
    key: ({ user, fingerprint }) => admin.identity.deleteApiKey({ userId: user, fingerprint }),
    place: (_, control) => admin.editControl(control, { approverGroupsList: groupsOf(first, second) }),
  };
  test.each(Object.keys(REMOVALS))('who loses their %s no longer counts for what is pending', async (what) => {
    const leaver = await admin.member(MAY_DECIDE);
    const { control, resource } = await governed(admin, {
      numberOfApprovers: 2,
      approverGroupsList: groupsOf(first, second, leaver),
    });
    const request = await raise(operator, resource);
    await approve(leaver, request);
    await REMOVALS[what](leaver, control);
    expect(await decide(first, request, 'approve')).toMatchObject({
      lifecycleState: 'APPROVALWAITING',
      lifecycleDetails: expect.stringContaining('an approval no longer counts'),
    });
    expect(await approve(second, request)).toBe('APPROVED');
  });
});

describe('a signature', () => {
  /** What Oracle's SDK sends for an approval, kept to be sent later. */
  async function signedApproval(user, request) {
    let kept;
    const server = createServer(async (incoming, response) => {
      kept = { url: incoming.url, headers: incoming.headers, body: Buffer.concat(await incoming.toArray()) };
      response.setHeader('content-type', 'application/json').end('{}');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    user.requests.endpoint = `http://127.0.0.1:${server.address().port}`;
    await user.requests.approveAccessRequest({ accessRequestId: request.id, approveAccessRequestDetails: {} });
    user.requests.endpoint = backend.url;
    server.close().closeAllConnections();
    // The retry token is not signed, so whoever replays the call can leave it out.
    delete kept.headers['opc-retry-token'];
    return async () => {
      const sent = httpRequest(backend.url + kept.url, { method: 'POST', headers: kept.headers });
      const [response] = await once(sent.end(kept.body), 'response');
      return { status: response.statusCode, ...JSON.parse(Buffer.concat(await response.toArray())) };
    };
  }

  test('cannot be replayed to approve an extension', async () => {
    const request = await raise(operator, (await governed(admin)).resource);
    const send = await signedApproval(first, request);
    expect(await send()).toMatchObject({ status: 200, lifecycleState: 'APPROVED' });
    await act(operator, request, 'extend', { durationSeconds: 60 });
    expect(await send()).toMatchObject({ status: 409, message: expect.stringContaining('has been used') });
    expect((await read(first, request)).lifecycleState).toBe('EXTENDING');
  });

  test('cannot be held back for an extension that was asked for after it was made', async () => {
    const request = await raise(operator, (await governed(admin)).resource);
    const send = await signedApproval(first, request);
    await approve(second, request);
    await sleep(1100);
    await act(operator, request, 'extend', { durationSeconds: 60 });
    expect(await send()).toMatchObject({ status: 409, message: expect.stringContaining('signed before') });
  });
});

describe('the control that decides', () => {
  const window = (from, to) => ({ timeAssignmentFrom: inSeconds(from), timeAssignmentTo: inSeconds(to) });
  const LAX = { isFullyPreApproved: true };

  test('is the default where nothing is assigned', async () => {
    const own = await testBackend();
    const [vendor, resource] = [connect(own.config, 'VENDOR'), await own.admin.resource()];
    const diagnose = () => raise(vendor, resource, { actions: ['INFRA_DIAG'] });
    expect(await diagnose()).toMatchObject({ lifecycleState: 'PREAPPROVED', opctlName: 'built-in default' });
    expect((await raise(vendor, resource)).lifecycleState).toBe('APPROVALWAITING');
    const { id } = await own.admin.control({ operatorControlName: 'DEFAULT_OPERATOR_CONTROL', resourceType: EXADATA });
    expect(await diagnose()).toMatchObject({ lifecycleState: 'APPROVALWAITING', opctlId: id });
  });

  test('is that of a window while it lasts, and automatic access ends with the window', async () => {
    const { resource } = await governed(admin);
    const times = window(-60, 600);
    await admin.assign(await admin.control(LAX), resource, times);
    const request = await raise(operator, resource);
    expect(request).toMatchObject({
      lifecycleState: 'PREAPPROVED',
      timeOfAccessEnd: times.timeAssignmentTo.toISOString(),
    });
    expect(request.lifecycleDetails).toMatch(/ends sooner than asked/);
    const later = await raise(operator, resource, { timeRequestedForFutureAccess: inSeconds(900) });
    expect(later.lifecycleState).toBe('APPROVALWAITING');
    expect((await act(operator, request, 'extend', { durationSeconds: 60 })).lifecycleState).toBe('EXTENDING');
  });

  test('lets automatic access outlast a window if the next control gives it too', async () => {
    const { resource } = await governed(admin, { preApprovedOpActionList: ['INFRA_DIAG'] });
    await admin.assign(await admin.control(LAX), resource, window(-60, 600));
    const { timeOfUserCreation, timeOfAccessEnd } = await raise(operator, resource, { actions: ['INFRA_DIAG'] });
    expect(new Date(timeOfAccessEnd) - new Date(timeOfUserCreation)).toBe(3_600_000);
  });

  test('applies to pending requests when it is tightened, and approves none when it is loosened', async () => {
    const { control, resource } = await governed(admin);
    const [pending, scheduled] = [await raise(operator, resource), await raise(operator, resource)];
    expect(await approve(first, scheduled, { timeOfUserCreation: inSeconds(600) })).toBe('APPROVEDFORFUTURE');
    await admin.editControl(control, { numberOfApprovers: 2 });
    await backend.catchUp();
    expect((await historyOf(first, scheduled)).at(-1).description).toMatch(/^Needs approval again/);
    expect(await approve(first, pending)).toBe('APPROVALWAITING');
    await admin.editControl(control, LAX);
    await backend.catchUp();
    expect((await read(first, pending)).lifecycleState).toBe('APPROVALWAITING');
  });

  test('ends automatic access when the pre-approval is dropped', async () => {
    const { control, resource } = await governed(admin, LAX);
    const request = await raise(operator, resource);
    await admin.editControl(control, { isFullyPreApproved: false });
    await backend.catchUp();
    expect((await historyOf(first, request)).at(-1)).toMatchObject({
      lifecycleState: 'EXPIRED',
      description: expect.stringContaining('does not pre-approve INFRA_FULL'),
    });
  });

  test('caps the duration, extensions included', async () => {
    const { control, resource } = await governed(admin, LAX);
    await admin.client.request({
      method: 'PUT',
      path: `/20200630/operatorControls/${control.id}`,
      body: { maxDurationSeconds: 4000 },
    });
    await refused(raise(operator, resource, { durationSeconds: 4001 }), INVALID, /allows 1h6m40s/);
    const request = await raise(operator, resource);
    await refused(act(operator, request, 'extend', { durationSeconds: 401 }), INVALID, /in all/);
    await act(operator, request, 'extend', { durationSeconds: 400 });
  });

  test('lets nobody approve what has expired while its extension waited', async () => {
    const request = await raise(operator, (await governed(admin)).resource, { durationSeconds: 60 });
    await approve(first, request);
    await act(operator, request, 'extend', { durationSeconds: 600 });
    await passTime(backend, 61);
    await refused(decide(second, request, 'approve'), CONFLICT, /it is EXPIRED/);
  });
});

describe('a maintenance window', () => {
  const INSPECT = "inspect exadata-infrastructures in tenancy where request.principal.type='opctloperatorcontrol'";
  async function raiseDuring(isAutoApproveDuringMaintenance, [from, to] = [-60, 600]) {
    const resource = { maintenanceWindows: [{ from: inSeconds(from), to: inSeconds(to) }] };
    const made = await governed(admin, {}, { resource, assignment: { isAutoApproveDuringMaintenance } });
    return { ...(await raise(operator, made.resource)), windowEnd: resource.maintenanceWindows[0].to.toISOString() };
  }
  const waitsBecause = (why) => ({ lifecycleState: 'APPROVALWAITING', lifecycleDetails: expect.stringMatching(why) });

  test('approves only if the assignment says so and IAM lets the service look', async () => {
    expect(await raiseDuring(true)).toMatchObject(
      waitsBecause(/IAM does not let the principal opctloperatorcontrol inspect/),
    );
    const policy = await admin.policy([`allow any-user to ${INSPECT}`]);
    expect(await raiseDuring(false)).toMatchObject(waitsBecause(/no assignment in force approves automatically/));
    expect(await raiseDuring(true, [600, 900])).toMatchObject(waitsBecause(/outside maintenance/));
    const request = await raiseDuring(true);
    expect(request).toMatchObject({ lifecycleState: 'PREAPPROVED', timeOfAccessEnd: request.windowEnd });
    await admin.identity.deletePolicy({ policyId: policy.id });
    expect((await read(first, request)).lifecycleState).toBe('EXPIRED');
  });
});
