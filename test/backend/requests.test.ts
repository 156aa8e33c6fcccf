import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { openDatabase } from '../../src/backend/database/open';
import { accessRequests } from '../../src/backend/requests/tables';
import { requestOcid } from '../../src/model/requests/content';
import { testBackend } from '../support/backend';
import {
  act,
  decide,
  governed,
  historyOf,
  MAY_DECIDE,
  newSshKey,
  passTime,
  raise,
  read,
  sshKey,
} from '../support/requests';
import { CONFLICT, connect, HIDDEN, INVALID, refused, unique } from '../support/sdk';

let backend, admin, vendor, operator, approver;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
  [operator, approver] = [await vendor.newOperator(), await admin.member(MAY_DECIDE)];
});

const inSeconds = (seconds) => new Date(Math.round(Date.now() / 1000 + seconds) * 1000);
const lengthOf = ({ timeOfUserCreation: from, timeOfAccessEnd: to }) => (new Date(to) - new Date(from)) / 1000;
const waiting = async (details) => raise(operator, (await governed(admin)).resource, details);
const live = async (details) => decide(approver, await waiting(details), 'approve');

test('a request is raised, reviewed, questioned, approved and revoked', async () => {
  const { control, resource } = await governed(admin, { systemMessage: 'Mind the backups' });
  const request = await raise(operator, resource, {
    reason: 'Disk 4\nhas failed',
    severity: 'S2',
    durationSeconds: 5400,
  });
  expect(await read(approver, request)).toMatchObject({
    lifecycleState: 'APPROVALWAITING',
    lifecycleDetails: expect.stringMatching(/^Waits for 1 approval: .* does not pre-approve INFRA_FULL$/),
    accessReasonSummary: 'Disk 4',
    reason: 'Disk 4\nhas failed',
    actionRequestsList: ['INFRA_FULL'],
    ...{ severity: 'S2', duration: 2, isAutoApproved: false, numberOfApproversRequired: 1, numberOfApprovers: 0 },
    ...{ resourceId: resource.id, resourceName: resource.name, opctlId: control.id, systemMessage: 'Mind the backups' },
  });

  expect((await decide(approver, request, 'review', { approverComment: 'Looking' })).lifecycleState).toBe('INREVIEW');
  const question = { accessRequestId: request.id, interactionRequestDetails: { moreInfoDetails: 'Which disk?' } };
  expect((await approver.requests.interactionRequest(question)).accessRequest.lifecycleState).toBe('MOREINFO');
  const answered = await act(operator, request, 'interactionRequest', { moreInfoDetails: 'Slot 4' });
  expect(answered.lifecycleState).toBe('INREVIEW');
  const { interactionCollection } = await approver.requests.listInteractions({ accessRequestId: request.id });
  expect(interactionCollection.items).toMatchObject([
    { userType: 'CUSTOMER', userId: approver.user, message: 'Which disk?' },
    { userType: 'OPERATOR', userId: request.operatorId, message: 'Slot 4' },
  ]);

  const details = { approverComment: 'Go', additionalMessage: 'Only slot 4', auditType: ['keystroke-audit'] };
  const approved = await decide(approver, request, 'approve', details);
  expect(approved).toMatchObject({
    lifecycleState: 'APPROVED',
    auditType: ['command-audit', 'keystroke-audit'],
    opctlAdditionalMessage: 'Only slot 4',
    approverDetails: [{ approverId: approver.user, approvalAction: 'APPROVED', approvalComment: 'Go' }],
  });
  expect(lengthOf(approved)).toBe(5400);
  expect((await decide(approver, request, 'revoke', { approverComment: 'Enough' })).lifecycleDetails).toBe(
    'Revoked: Enough',
  );

  expect((await historyOf(approver, request)).map(({ lifecycleState, userId }) => [lifecycleState, userId])).toEqual([
    ['APPROVALWAITING', request.operatorId],
    ['INREVIEW', approver.user],
    ['MOREINFO', approver.user],
    ['INREVIEW', request.operatorId],
    ['APPROVED', approver.user],
    ['REVOKED', approver.user],
  ]);
});

test('only a request whose actions are all pre-approved by name needs nobody', async () => {
  const { resource } = await governed(admin, { preApprovedOpActionList: ['INFRA_UPDATE_RESTART'] });
  const stateFor = async (...actions) => (await raise(operator, resource, { actions })).lifecycleState;
  expect(await stateFor('INFRA_UPDATE_RESTART')).toBe('PREAPPROVED');
  expect(await stateFor('INFRA_DIAG')).toBe('APPROVALWAITING');
  expect(await stateFor('INFRA_UPDATE_RESTART', 'INFRA_FULL')).toBe('APPROVALWAITING');
});

test('an illegal step is a 409 that names the state', async () => {
  const request = await waiting();
  await refused(decide(approver, request, 'revoke'), CONFLICT, /it is APPROVALWAITING/);
  await refused(act(operator, request, 'extend', { durationSeconds: 60 }), CONFLICT, /it is APPROVALWAITING/);
  expect((await decide(approver, request, 'reject')).lifecycleState).toBe('REJECTED');
  for (const verb of ['approve', 'review', 'revoke'])
    await refused(decide(approver, request, verb), CONFLICT, /it is REJECTED/);
  await refused(act(operator, request, 'close'), CONFLICT, /it is REJECTED/);
});

test('an extension has its own approval or rejection, and access goes on meanwhile', async () => {
  const request = await live();
  const asked = await act(operator, request, 'extend', { durationSeconds: 600, reason: 'Resilvering' });
  expect([asked.lifecycleState, lengthOf(asked)]).toEqual(['EXTENDING', 3600]);
  await refused(act(operator, request, 'extend', { durationSeconds: 1 }), CONFLICT, /EXTENDING/);
  const rejected = await decide(approver, request, 'reject');
  expect([rejected.lifecycleState, lengthOf(rejected)]).toEqual(['APPROVED', 3600]);
  await act(operator, request, 'extend', { durationSeconds: 900 });
  const extended = await decide(approver, request, 'approve', { approverComment: 'Fine' });
  expect([extended.lifecycleState, lengthOf(extended), extended.numberOfExtensionApprovers]).toEqual([
    'APPROVED',
    4500,
    1,
  ]);
  const closed = await act(operator, request, 'close', { closureComment: 'Replaced' });
  expect(closed).toMatchObject({ lifecycleState: 'COMPLETED', closureComment: 'Replaced' });
});

test('sharing takes the approval that the request would, and only its raiser can ask', async () => {
  const guest = await vendor.newOperator();
  const share = { operator: guest.made.name, sshPublicKey: newSshKey().publicKey };
  const request = await live();
  expect(await act(operator, request, 'share', share)).toMatchObject({
    pendingDecision: 'SHARE',
    sharedOperatorIds: [],
  });
  const { sharedOperatorIds } = await decide(approver, request, 'approve', { approverComment: 'Both' });
  expect((await vendor.own('GET', `/operatorAliases/${sharedOperatorIds[0]}`)).name).toBe(guest.made.name);
  await refused(act(operator, request, 'share', share), CONFLICT, /has access already/);
  await refused(act(guest, request, 'close'), HIDDEN, /the operator who raised/);

  const automatic = await raise(operator, await admin.resource(), { actions: ['INFRA_DIAG'] });
  expect((await act(operator, automatic, 'share', share)).sharedOperatorIds).toHaveLength(1);
});

describe('timers', () => {
  test('access that was approved for later starts, and expires', async () => {
    const start = inSeconds(7200);
    const request = await decide(approver, await waiting(), 'approve', { timeOfUserCreation: start });
    expect([request.lifecycleState, new Date(request.timeOfUserCreation)]).toEqual(['APPROVEDFORFUTURE', start]);
    await passTime(backend, 7300);
    await passTime(backend, 11_000);
    const states = (await historyOf(approver, request)).map(({ lifecycleState }) => lifecycleState);
    expect(states).toEqual(['APPROVALWAITING', 'APPROVEDFORFUTURE', 'APPROVED', 'EXPIRED']);
  });

  test('access that is revoked before it starts never does', async () => {
    const request = await decide(approver, await waiting(), 'approve', { timeOfUserCreation: inSeconds(600) });
    expect((await decide(approver, request, 'revoke')).lifecycleState).toBe('REVOKED');
    await passTime(backend, 700);
    expect((await historyOf(approver, request)).at(-1).lifecycleState).toBe('REVOKED');
  });

  test('an unanswered request lapses after a day', async () => {
    const request = await waiting();
    await passTime(backend, 86_000);
    expect((await read(approver, request)).lifecycleState).toBe('APPROVALWAITING');
    await passTime(backend, 86_500);
    expect(await read(approver, request)).toMatchObject({
      lifecycleState: 'EXPIRED',
      lifecycleDetails: 'Lapsed: undecided after 1d',
    });
  });

  test('a timer that fell due while the backend was down fires once, also with two backends', async () => {
    const first = await testBackend();
    const details = { actions: ['INFRA_DIAG'], durationSeconds: 60 };
    const request = await raise(connect(first.config, 'VENDOR'), await first.admin.resource(), details);
    await first.close();
    const again = { home: first.home, database: first.database, clock: () => new Date(Date.now() + 120_000) };
    const others = await Promise.all(
      globalThis.USES_POSTGRES ? [testBackend(again), testBackend(again)] : [testBackend(again)],
    );
    await Promise.all(others.map((other) => other.catchUp()));
    const states = (await historyOf(others[0].admin, request)).map(({ lifecycleState }) => lifecycleState);
    expect(states).toEqual(['APPROVALWAITING', 'PREAPPROVED', 'EXPIRED']);
  });
});

test('lists filter, sort and page', async () => {
  const { id: compartmentId } = await admin.compartment();
  const [first, second] = [await admin.resource({ compartmentId }), await admin.resource({ compartmentId })];
  const made = [
    await raise(operator, first),
    await raise(operator, second, { actions: ['INFRA_DIAG'] }),
    await raise(operator, second),
  ];
  const list = (query) =>
    approver.requests.listAccessRequests({ compartmentId, sortBy: 'timeCreated', sortOrder: 'ASC', ...query });
  const found = async (query) =>
    (await list(query)).accessRequestCollection.items.map(({ id }) => made.findIndex((each) => each.id === id));
  expect(await found({})).toEqual([0, 1, 2]);
  expect(await found({ resourceName: second.name })).toEqual([1, 2]);
  expect(await found({ lifecycleState: 'PREAPPROVED' })).toEqual([1]);
  expect(await found({ resourceType: 'LINUXHOST' })).toEqual([]);
  expect(await found({ numDays: 1, timeStart: inSeconds(-86_400), timeEnd: inSeconds(86_400) })).toEqual([0, 1, 2]);
  expect(await found({ timeStart: inSeconds(86_400) })).toEqual([]);
  expect(await found({ timeEnd: inSeconds(-86_400) })).toEqual([]);
  expect(await found({ limit: 2, page: (await list({ limit: 2 })).opcNextPage })).toEqual([2]);
});

test('a stale etag decides nothing', async () => {
  const request = await waiting();
  const review = { accessRequestId: request.id, reviewAccessRequestDetails: {} };
  const { etag } = await approver.requests.reviewAccessRequest(review);
  await act(operator, request, 'interactionRequest', { moreInfoDetails: 'And the other disk' });
  await refused(decide(approver, request, 'approve', {}, { ifMatch: etag }), '412 NoEtagMatch');
  const question = { accessRequestId: request.id, interactionRequestDetails: { moreInfoDetails: 'Both?' } };
  const current = await approver.requests.interactionRequest(question);
  expect((await decide(approver, request, 'approve', {}, { ifMatch: current.etag })).lifecycleState).toBe('APPROVED');
});

test('the OCID is a hash of what was asked', async () => {
  const { resource } = await governed(
    admin,
    { resourceType: 'AUTONOMOUSVMCLUSTER' },
    { resource: { resourceType: 'AUTONOMOUSVMCLUSTER', containerDatabases: ['Sales', 'Hr'] } },
  );
  const request = await raise(operator, resource, { actions: ['AVM_SYS_DIAG'], containerDatabases: ['sales'] });
  expect(request.subResourceList).toEqual(['Sales']);
  const database = await openDatabase(backend.database);
  const { content } = await accessRequests.get(database, request.id).finally(() => database.destroy());
  expect(requestOcid(content)).toBe(request.id);
  const { nonce, ...asked } = JSON.parse(content);
  const key = sshKey().publicKey.split(' ').slice(0, 2).join(' ');
  expect(asked).toMatchObject({
    ...{ resourceId: resource.id, containerDatabases: ['Sales'], durationSeconds: 3600 },
    operatorKeyDigest: createHash('sha256').update(`${nonce} ${key}`).digest('hex'),
    actions: [{ name: 'AVM_SYS_DIAG', cages: { guest: { commands: expect.any(Array) } } }],
  });
});

test.each([
  [{ actions: ['INFRA_DAIG'] }, /actions\[0\].*did you mean "INFRA_DIAG"/],
  [{ actions: ['CCC_SYS_ADMIN_FULL_ACCESS'] }, /actions\[0\]/],
  [{ actions: [] }, /actions/],
  [{ reason: ' \n' }, /reason.*blank/],
  [{ durationSeconds: 0 }, /durationSeconds/],
  [{ resource: 'nowhere' }, /there is no resource "nowhere"/],
  [{ containerDatabases: ['Sales'] }, /has no container database "Sales"/],
  [{ timeRequestedForFutureAccess: '2020-01-01T00:00:00Z' }, /in the past/],
  [{ timeRequestedForFutureAccess: '2999-01-01T00:00:00Z' }, /over a year/],
  [{ sshPublicKey: 'ssh-ed25519 AAAA' }, /damaged/],
])('raising %j is refused', async (details, message) => refused(waiting(details), INVALID, message));

test('an SSH key is one public key of a sound kind, without options', async () => {
  const { publicKey, file } = sshKey();
  for (const sshPublicKey of [`command="sh" ${publicKey}`, publicKey + publicKey, readFileSync(file, 'utf8')])
    await refused(waiting({ sshPublicKey }), INVALID, /must be one/);
  await refused(waiting({ sshPublicKey: newSshKey('rsa', 1024).publicKey }), INVALID, /1024 bits/);
  for (const type of ['rsa', 'ecdsa']) await waiting({ sshPublicKey: newSshKey(type).publicKey.replace('\n', '\r\n') });
});

test('a name that two resources have must be qualified', async () => {
  const name = unique('twin');
  const compartment = await admin.compartment();
  const [, second] = [await admin.resource({ name }), await admin.resource({ name, compartmentId: compartment.id })];
  await refused(raise(operator, { id: name }), INVALID, /several have that name/);
  expect((await raise(operator, { id: `${compartment.name}:${name}` })).resourceId).toBe(second.id);
});
