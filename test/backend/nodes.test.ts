import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateApiKey } from '../../src/model/keys';
import { LINK_PATHS } from '../../src/model/nodes/link';
import { testBackend } from '../support/backend';
import { scratch } from '../support/files';
import { enrolled, nodeBody, redeem, reportBody, tokenFor } from '../support/nodes';
import { act, decide, governed, historyOf, passTime, raise, read, sshKey } from '../support/requests';
import { CONFLICT, connect, HIDDEN, INVALID, refused } from '../support/sdk';

const UNKNOWN = '401 NotAuthenticated';

let backend, admin, vendor;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
});

const lax = async () => (await governed(admin, { isFullyPreApproved: true })).resource;
const stateOf = async (request) => (await read(admin, request)).lifecycleState;
const nodeStates = async ({ id }) =>
  (await vendor.own('GET', `/accessRequests/${id}/nodes`)).items.map(({ state }) => state);

describe('a token', () => {
  test('enrols one key, and a new one replaces that key', async () => {
    const node = await admin.own('POST', '/nodes', nodeBody(await admin.resource()));
    const [stale, token] = [await tokenFor(admin, node), await tokenFor(admin, node)];
    await refused(redeem(admin, node, stale), UNKNOWN, /token is unknown/);
    const first = await redeem(admin, node, token);
    await redeem(admin, node, token);
    await refused(redeem(admin, node, token, generateApiKey()), UNKNOWN, /used/);
    await first.orders();
    await redeem(admin, node, await tokenFor(admin, node), generateApiKey());
    await refused(first.orders(), UNKNOWN);
  });

  test('lasts an hour', async () => {
    const node = await admin.own('POST', '/nodes', nodeBody(await admin.resource()));
    const token = await tokenFor(admin, node);
    backend.clockOffset = 3_601_000;
    await refused(redeem(admin, node, token), UNKNOWN, /hour/).finally(() => (backend.clockOffset = 0));
  });

  test('takes the permission to create the node, and is not shown again', async () => {
    const node = await enrolled(admin, await admin.resource());
    await refused(tokenFor(await admin.member('use operator-nodes in tenancy'), node), HIDDEN);
    expect(JSON.stringify(await admin.own('GET', `/nodes/${node.id}`))).not.toMatch(/digest|enrolment/);
  });
});

test('a node fits its resource, follows it, and keeps it from being removed', async () => {
  const resource = await admin.resource();
  await refused(enrolled(admin, resource, { layer: 'guest' }), INVALID, /are cps, host, cell/);
  const node = await enrolled(admin, resource);
  await refused(enrolled(admin, resource, { name: node.name.toUpperCase() }), CONFLICT);
  await refused(admin.own('DELETE', `/resources/${resource.id}`), CONFLICT, /still has the node/);
  const { id: compartmentId } = await admin.compartment();
  await admin.own('POST', `/resources/${resource.id}/actions/changeCompartment`, { compartmentId });
  expect((await admin.own('GET', `/nodes/${node.id}`)).compartmentId).toBe(compartmentId);
});

test('a node gets the live grants of its own resource and layer, and only a CPS may jump', async () => {
  const resource = await lax();
  const [cps, cell] = [
    await enrolled(admin, resource, { layer: 'cps' }),
    await enrolled(admin, resource, { layer: 'cell' }),
  ];
  const stranger = await enrolled(admin, await lax());
  await cell.report([], { address: '0.0.0.0:2200' });
  await raise(vendor, resource, { actions: ['INFRA_CPS_ONLY'] });
  await raise(vendor, resource, { actions: ['INFRA_UPDATE_RESTART'] });
  await raise(vendor, resource, { timeRequestedForFutureAccess: new Date(Date.now() + 600_000) });
  const [onCps, onCell] = [(await cps.orders()).grants, (await cell.orders()).grants];
  expect(onCps).toMatchObject([{ jumps: [] }, { jumps: ['127.0.0.1:2200'] }]);
  expect(onCell).toMatchObject([
    { account: onCps[1].account, jumps: [], cage: { runAsUsers: ['cellmonitor', 'celladmin'] } },
  ]);
  expect(onCps[0].account).not.toBe(onCps[1].account);
  expect((await stranger.orders()).grants).toEqual([]);

  await cell.report();
  await stranger.report([[onCell[0], 'READY']]);
  expect(await nodeStates({ id: onCell[0].accessRequestId })).toEqual(['UNREACHABLE', 'PREPARING']);
});

test('a waiting node hears of a change, also one made through another backend', async () => {
  const resource = await lax();
  const node = await enrolled(admin, resource);
  const home = scratch();
  copyFileSync(backend.config, join(home, 'config'));
  const other = globalThis.USES_POSTGRES
    ? connect((await testBackend({ home, database: backend.database })).config, 'VENDOR')
    : vendor;
  const waiting = node.orders({ after: String((await node.orders()).revision), waitMilliseconds: '10000' });
  await raise(vendor, await lax());
  const request = await raise(other, resource);
  const { grants, revision } = await waiting;
  expect(grants).toMatchObject([{ accessRequestId: request.id }]);
  expect((await node.orders({ after: String(revision), waitMilliseconds: '50' })).revision).toBe(revision);
});

test.each([
  ['revoked', (request) => decide(admin, request, 'revoke'), ['REVOKING', 'REVOKEFAILED', 'REVOKED']],
  ['closed', (request) => act(vendor, request, 'close'), ['COMPLETING', 'CLOSEFAILED', 'COMPLETED']],
  ['expired', () => passTime(backend, 101), ['PREAPPROVED', 'EXPIRYFAILED', 'EXPIRED']],
])('a request that is %s waits for every node that was told of it', async (_, end, [during, failed, done]) => {
  const resource = await lax();
  const [quick, slow] = [await enrolled(admin, resource), await enrolled(admin, resource)];
  await enrolled(admin, resource);
  const request = await raise(vendor, resource, { durationSeconds: 100 });
  const [grant] = (await slow.report()).grants;
  await quick.report();
  await end(request);
  expect(await slow.report([[grant, 'READY']])).toMatchObject({
    grants: [],
    endings: { [grant.id]: expect.any(String) },
  });
  await quick.report();
  expect(await stateOf(request)).toBe(during);
  await passTime(backend, 150);
  expect(await read(admin, request)).toMatchObject({
    lifecycleState: failed,
    lifecycleDetails: expect.stringContaining(`from ${slow.name}`),
  });
  backend.clockOffset = 30_000;
  expect(await nodeStates(request).finally(() => (backend.clockOffset = 0))).toEqual(['GONE', 'UNREACHABLE', 'GONE']);
  await slow.report();
  expect(await stateOf(request)).toBe(done);
});

test('access that has begun by another clock is not said to be over', async () => {
  const resource = await lax();
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource)];
  const [grant] = (await node.report()).grants;
  await node.report([[grant, 'READY']]);
  backend.clockOffset = -60_000;
  expect(await nodeStates(request).finally(() => (backend.clockOffset = 0))).toEqual(['WAITING']);
  expect(await nodeStates(request)).toEqual(['READY']);
  await decide(admin, request, 'revoke');
  expect(await nodeStates(request)).toEqual(['ENDING']);
});

test("a guest's access is over on a node while the request's goes on", async () => {
  const resource = await lax();
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource)];
  const guest = await vendor.newOperator();
  await act(vendor, request, 'share', { operator: guest.user, sshPublicKey: sshKey().publicKey });
  const held = (await node.report()).grants.map((grant) => [grant, 'READY']);
  await node.report(held);
  await vendor.own('DELETE', `/operators/${guest.user}`);
  await backend.catchUp();
  const path = `/20200630/accessRequests/${request.id}/nodes`;
  const states = async () =>
    (await admin.client.request({ method: 'GET', path })).body.items.map(({ state }) => state).sort();
  expect(await states()).toEqual(['ENDING', 'READY']);
  await node.report(held.slice(0, 1));
  expect(await states()).toEqual(['GONE', 'READY']);
});

test('a late report is not believed', async () => {
  const resource = await lax();
  const node = await enrolled(admin, resource);
  const late = reportBody((await node.orders()).turn);
  const request = await raise(vendor, resource);
  await node.report();
  await decide(admin, request, 'revoke');
  await refused(node.client.request({ method: 'POST', path: LINK_PATHS.reports, body: late }), CONFLICT, /out of turn/);
  expect(await stateOf(request)).toBe('REVOKING');
});

test('removing a silent node ends its requests, and the history says that it never confirmed', async () => {
  const resource = await lax();
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource)];
  await node.report();
  await decide(admin, request, 'revoke');
  await admin.own('DELETE', `/nodes/${node.id}`);
  expect(await stateOf(request)).toBe('REVOKED');
  expect((await historyOf(admin, request)).at(-2).description).toMatch(/removed without confirming/);
});

test('a revoked key is gone for good, with its token and address; requests wait for the next key to confirm', async () => {
  const resource = await lax();
  const made = await admin.own('POST', '/nodes', nodeBody(resource));
  const token = await tokenFor(admin, made);
  const [node, request] = [await redeem(admin, made, token), await raise(vendor, resource)];
  const waiting = node.orders({ after: String((await node.report()).revision), waitMilliseconds: '10000' });
  const cutOff = refused(waiting, UNKNOWN);
  const revokeKey = (user) => user.own('POST', `/nodes/${node.id}/actions/revokeKey`);
  await refused(revokeKey(await admin.member('use operator-nodes in tenancy')), HIDDEN);
  const { connection, address, hostKey } = await revokeKey(admin);
  expect([connection, address, hostKey]).toEqual(['UNENROLLED', undefined, undefined]);
  await cutOff;
  await refused(redeem(admin, node, token), UNKNOWN, /token is unknown/);
  await refused(redeem(admin, node, await tokenFor(admin, node)), CONFLICT, /has been revoked/);
  expect((await decide(admin, request, 'revoke')).lifecycleState).toBe('REVOKING');
  await (await redeem(admin, node, await tokenFor(admin, node), generateApiKey())).report();
  expect(await stateOf(request)).toBe('REVOKED');
});

test('asking for orders keeps a resting node connected, but not one that has left', async () => {
  const resource = await lax();
  const all = [await enrolled(admin, resource), await enrolled(admin, resource), await enrolled(admin, resource)];
  const [resting, quiet, leaving] = all;
  const answers = [
    await quiet.orders(),
    await resting.report(),
    await quiet.report(),
    await leaving.report([], { isLeaving: true }),
  ];
  expect(answers.map(({ mayRest }) => mayRest)).toEqual([false, true, true, false]);
  backend.clockOffset = 15_000;
  for (const node of all) await node.orders({ isResting: String(node !== quiet) });
  await backend.catchUp();
  await passTime(backend, 25);
  expect(await Promise.all(all.map(async (node) => (await node.orders()).mayRest))).toEqual([true, false, false]);
  backend.clockOffset = 25_000;
  const shown = await admin.own('GET', `/nodes/${resting.id}`).finally(() => (backend.clockOffset = 0));
  expect(shown).toMatchObject({ connection: 'CONNECTED', name: resting.name });
});

// Last, since every change of policy after it would look at all of its requests again.
test('a node is given 200 grants at most, and the next once one is gone', async () => {
  const resource = await lax();
  const [node, requests] = [await enrolled(admin, resource), []];
  for (let count = 0; count < 201; count++) requests.push(await raise(vendor, resource));
  const [gone, ...kept] = (await node.report()).grants;
  expect(kept).toHaveLength(199);
  await act(vendor, { id: gone.accessRequestId }, 'close');
  const { grants } = await node.report(kept.map((grant) => [grant, 'PREPARING']));
  expect(new Set([gone, ...grants].map(({ accessRequestId }) => accessRequestId))).toEqual(
    new Set(requests.map(({ id }) => id)),
  );
});
