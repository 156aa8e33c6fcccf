import { join } from 'node:path';
import { backUp } from '../../src/backend/backup/backup';
import { restore } from '../../src/backend/backup/restore';
import { isInReach } from '../../src/backend/console/reach';
import { connectTo } from '../../src/backend/database/open';
import { ROUTES } from '../../src/backend/routes';
import { Transport } from '../../src/client/transport';
import { SESSION_HEADER, SESSION_PATHS } from '../../src/model/console/sign-in';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { newLink, sessionOf, visitor } from '../support/console';
import { fetchPart } from '../support/evidence';
import { scratch } from '../support/files';
import { act, decide, governed, MAY_DECIDE, raise, read } from '../support/requests';
import { connect, HIDDEN, refused } from '../support/sdk';

let backend, admin, vendor;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
});
afterEach(() => (backend.clockOffset = 0));

const atMinute = (minutes) => (backend.clockOffset = minutes * 60_000);

describe('a one-time link', () => {
  test('signs in once, even if it is opened many times at once, and only its digest is stored', async () => {
    const token = await newLink(admin);
    const stored = await connectTo(backend.database, (it) => it.selectFrom('console_links').selectAll().execute());
    expect([stored.length, JSON.stringify(stored).includes(token)]).toEqual([1, false]);
    const answers = await Promise.all([1, 2, 3, 4].map(() => visitor(backend.url).redeem(token)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401, 401, 401]);
  });

  test('lasts ten minutes', async () => {
    const [early, late] = [await newLink(admin), await newLink(admin)];
    atMinute(9.9);
    expect((await visitor(backend.url).redeem(early)).status).toBe(200);
    atMinute(10);
    expect((await visitor(backend.url).redeem(late)).body.message).toMatch(/over 10 minutes old/);
  });

  test.each([undefined, '', 'x', { $ne: '' }, ['x']])('is not %j', async (token) => {
    expect((await visitor(backend.url).redeem(token)).status).toBe(401);
  });
});

describe('a session', () => {
  test('has a cookie that scripts and other sites cannot use, and that is bound to a host under TLS', async () => {
    const cookieFrom = async ({ url, admin }) =>
      (await visitor(url).redeem(await newLink(admin))).headers.get('set-cookie').replace(/=[\w-]{43};/, '=…;');
    const proxied = await testBackend({ console: { publicUrl: 'https://opctl.example.com' } });
    expect([await cookieFrom(backend), await cookieFrom(proxied)]).toEqual([
      `opctl-session-${new URL(backend.url).port}=…; Max-Age=43200; Path=/; HttpOnly; SameSite=Strict`,
      '__Host-opctl-session=…; Max-Age=43200; Path=/; HttpOnly; Secure; SameSite=Strict',
    ]);
  });

  test('decides nothing with half of its credentials, or from another site', async () => {
    const [session, other] = [await sessionOf(admin), await sessionOf(admin)];
    const request = await raise(vendor, await admin.resource());
    const path = `/20200630/accessRequests/${request.id}/action/approve`;
    const approve = async (headers) => (await session.call('POST', path, { decisionId: '1' }, headers)).status;
    for (const [headers, status] of [
      [{ [SESSION_HEADER]: undefined }, 401],
      [{ [SESSION_HEADER]: other.token }, 401],
      [{ cookie: undefined }, 401],
      [{ origin: 'https://other.example' }, 403],
      [{ origin: 'null' }, 403],
      [{ 'sec-fetch-site': 'same-site' }, 403],
    ])
      expect([headers, await approve(headers)]).toEqual([headers, status]);
    const preflight = await session.call('OPTIONS', path, undefined, { origin: 'https://other.example' });
    expect([...preflight.headers.keys()].filter((name) => name.startsWith('access-control'))).toEqual([]);
    expect((await read(admin, request)).lifecycleState).toBe('APPROVALWAITING');
    expect(await approve({ origin: backend.url, 'sec-fetch-site': 'same-origin' })).toBe(200);
  });

  test('can be neither begun nor ended by another site', async () => {
    const [session, token] = [await sessionOf(admin), await newLink(admin)];
    for (const headers of [{ [SESSION_HEADER]: undefined }, { origin: 'https://other.example' }]) {
      expect((await session.call('POST', SESSION_PATHS.link, { token }, headers)).status).toBe(403);
      expect((await session.call('DELETE', SESSION_PATHS.session, undefined, headers)).status).toBe(403);
    }
    expect(await session.status()).toBe(200);
  });

  test('ends after 30 minutes in which its page only polled', async () => {
    const [idle, busy] = [await sessionOf(admin), await sessionOf(admin)];
    atMinute(29);
    expect([await idle.status(), (await busy.call('POST', SESSION_PATHS.activity)).status]).toEqual([200, 200]);
    atMinute(31);
    expect((await idle.call('POST', SESSION_PATHS.activity)).status).toBe(401);
    expect([await idle.status(), await busy.status()]).toEqual([401, 200]);
  });

  test('ends after 12 hours, however busy', async () => {
    const session = await sessionOf(admin);
    let minutes = 0;
    do atMinute((minutes += 20));
    while (minutes < 1000 && (await session.call('POST', SESSION_PATHS.activity)).status === 200);
    expect(minutes).toBe(720);
  });

  test('ends on the backend at sign-out, so that a copy of its cookie is worthless', async () => {
    const session = await sessionOf(admin);
    const copy = Object.assign(visitor(backend.url), { cookies: new Map(session.cookies), token: session.token });
    expect(await copy.status()).toBe(200);
    const { headers } = await session.call('DELETE', SESSION_PATHS.session);
    expect([headers.get('set-cookie'), await copy.status()]).toEqual([expect.stringContaining('=; Max-Age=0'), 401]);
  });

  test.each([
    ['its key is deleted', ({ user: userId, fingerprint }) => admin.identity.deleteApiKey({ userId, fingerprint })],
    [
      'its user is blocked, if only for a moment',
      async ({ user: userId }) => {
        for (const blocked of [true, false])
          await admin.identity.updateUserState({ userId, updateStateDetails: { blocked } });
      },
    ],
  ])('ends, as does an unused link, when %s', async (_, change) => {
    const member = await admin.member();
    const [session, token] = [await sessionOf(member), await newLink(member)];
    await change(member);
    expect([await session.status(), (await visitor(backend.url).redeem(token)).status]).toEqual([401, 401]);
  });

  test('and a used link do not come back with a backup', async () => {
    const own = await testBackend();
    const [session, token, file] = [await sessionOf(own.admin), await newLink(own.admin), join(scratch(), 'backup')];
    await backUp(own.database, file);
    await session.call('DELETE', SESSION_PATHS.session, undefined);
    const reused = await sessionOf(own.admin);
    await restore(file, own.database, { beforeReplacing: async () => undefined });
    const passes = (table) => connectTo(own.database, (it) => it.selectFrom(table).selectAll().execute());
    expect([await passes('console_sessions'), await reused.status()]).toEqual([[], 401]);
    expect((await visitor(own.url).redeem(token)).status).toBe(401);
  });

  test("shares the rate limit with its owner's other sessions, and attempts to sign in have one too", async () => {
    const limited = await testBackend({ rateLimit: 2 });
    const sessions = [await sessionOf(limited.admin), await sessionOf(limited.admin)];
    const tenOf = (call) => Array.from({ length: 10 }, call);
    expect(await Promise.all(sessions.flatMap((session) => tenOf(session.status)))).toContain(429);
    const attempts = [1, 2].flatMap(() => tenOf(async () => (await visitor(limited.url).redeem('guess')).status));
    expect(new Set(await Promise.all(attempts))).toEqual(new Set([401, 429]));
    expect((await limited.admin.own('GET', '/caller')).type).toBe('user');
  });

  test('of an operator leaves neither name nor address in the log', async () => {
    const operator = await vendor.newOperator();
    const session = await sessionOf(operator);
    backend.log.length = 0;
    await session.call('GET', '/opctl/v1/inbox');
    await session.call('POST', `/opctl/v1/operators/${operator.user}/apiKeys`, {});
    atMinute(31);
    await session.call('GET', '/opctl/v1/inbox');
    expect(backend.log.map(({ status }) => status)).toEqual([404, 403, 401]);
    expect(JSON.stringify(backend.log)).not.toMatch(
      new RegExp(`127\\.0\\.0\\.1|${operator.user}|${operator.made.name}`),
    );
  });
});

describe('the console has no powers of its own', () => {
  test('a session is told what its key is told, on every read', async () => {
    const { control, resource, assignment } = await governed(admin);
    const ids = { accessRequests: (await raise(vendor, resource)).id, resources: resource.id };
    Object.assign(ids, { operatorControls: control.id, operatorControlAssignments: assignment.id });
    const paths = ROUTES.filter((route) => route.method === 'GET' && !route.identify && isInReach(route))
      .map(({ path }) => path.replace(/(\w+)\/:\w+/g, (_, name) => `${name}/${ids[name] ?? admin.user}`))
      .filter((path) => !path.endsWith('terraformVersions'));
    const seen = new Set();
    for (const caller of [await admin.member(), await admin.member(MAY_DECIDE), vendor]) {
      const [session, transport] = [await sessionOf(caller), new Transport(caller.client.profile)];
      const query = { compartmentId: backend.tenancy };
      const [byKey, bySession] = [{}, {}];
      const ask = async (path) => {
        byKey[path] = (await transport.send({ method: 'GET', path, query })).status;
        bySession[path] = (await session.call('GET', `${path}?${new URLSearchParams(query)}`)).status;
        seen.add(byKey[path]);
      };
      await Promise.all(paths.map(ask));
      expect(bySession).toEqual(byKey);
    }
    expect([...seen]).toEqual(expect.arrayContaining([200, 404]));
  });

  test('approving takes both IAM and a place in the control, as they are at that moment', async () => {
    const approver = await admin.member(MAY_DECIDE);
    const { resource } = await governed(admin, { approverGroupsList: [approver.made.group.id] });
    const [first, second] = [await raise(vendor, resource), await raise(vendor, resource)];
    const [session, administrator] = [await sessionOf(approver), await sessionOf(admin)];
    const approve = async (who, request) => (await who.decide(request, 'approve', { decisionId: '1' })).status;
    const waiting = async (who) =>
      (await who.call('GET', `/opctl/v1/inbox?resourceId=${resource.id}`)).body.items.map(({ id }) => id);
    expect(await approve(administrator, first)).toBeGreaterThanOrEqual(403);
    expect(await approve(session, first)).toBe(200);
    expect([await waiting(administrator), await waiting(session)]).toEqual([[], [second.id]]);
    await admin.identity.deletePolicy({ policyId: approver.made.policy.id });
    expect(await approve(session, second)).toBe(404);
  });

  test("not even an administrator's session can make or read what would outlast it", async () => {
    const session = await sessionOf(admin);
    const outOfReach = ROUTES.filter((route) => !route.identify && !isInReach(route));
    expect(outOfReach.map(({ operation }) => operation)).toEqual(
      expect.arrayContaining([
        ...['CreateConsoleLink', 'UploadApiKey', 'UploadOperatorKey', 'IssueNodeToken', 'CreateOperator'],
        ...['CreateUser', 'UpdateUser', 'UpdateUserState', 'AddUserToGroup', 'CreatePolicy', 'UpdatePolicy'],
        ...['GetSigningSecret', 'RotateSigningSecret', 'CreateStack', 'UpdateStack', 'UploadTerraformState'],
        ...['GetTerraformStateVersion', 'GetStackStateVersion', 'GetStackTfState', 'GetJobTfState', 'GetJobTfPlan'],
      ]),
    );
    for (const { method, path, operation } of outOfReach) {
      const body = method === 'POST' ? { key: generateApiKey().publicKey } : undefined;
      const answer = await session.call(method, path.replace(/:\w+/g, admin.user), body);
      expect([answer.status, answer.body.message]).toEqual([403, expect.stringContaining(`${operation} takes an API`)]);
    }
    // These identify their callers in ways of their own, for which a session is no substitute.
    for (const { method, path } of ROUTES.filter(({ identify }) => identify))
      expect((await session.call(method, path.replace(/:\w+/g, 'x'), method === 'POST' ? {} : undefined)).status).toBe(
        401,
      );
  });
});

describe('a decision in the console', () => {
  test('counts only for the petition that the page showed', async () => {
    const [session, request] = [await sessionOf(admin), await raise(vendor, await admin.resource())];
    expect((await session.decide(request, 'approve', {})).body.message).toMatch(/decisionId: is required/);
    await decide(admin, request, 'approve');
    await act(vendor, request, 'extend', { durationSeconds: 3600 });
    for (const verb of ['approve', 'reject'])
      expect((await session.decide(request, verb, { decisionId: '1' })).status).toBe(409);
    expect((await read(admin, request)).lifecycleState).toBe('EXTENDING');
  });

  test('is told from a signed one by the evidence, the report and the events', async () => {
    const [signer, clicker] = [await admin.member(MAY_DECIDE), await admin.member(MAY_DECIDE)];
    const request = await raise(vendor, (await governed(admin, { numberOfApprovers: 2 })).resource);
    await decide(signer, request, 'approve');
    const session = await sessionOf(clicker);
    await session.decide(request, 'approve', { decisionId: '1' });
    const evidence = [Buffer.from((await fetchPart(admin, request, 'evidence')).text)];
    expect((await verifyEvidence(evidence)).decisions).toMatchObject([
      { userId: signer.user, method: 'key', counts: true },
      { userId: clicker.user, method: 'session', counts: true },
    ]);
    expect((await fetchPart(admin, request, 'report')).text).toMatch(
      /Signed with a key added by[^]*made in the console<small>signed in with a one-time link/,
    );
    const span = { startTime: new Date(Date.now() - 60_000).toJSON(), endTime: new Date(Date.now() + 60_000).toJSON() };
    const events = await admin.client.list('/20190901/auditEvents', { compartmentId: backend.tenancy, ...span });
    const sessionIdOf = ({ user }) =>
      events.find(({ data }) => data.identity?.principalId === user).data.identity.consoleSessionId;
    expect([sessionIdOf(signer), sessionIdOf(clicker)]).toEqual([null, expect.stringMatching(/^[0-9a-f]{32}$/)]);
    await refused(vendor.own('GET', `/accessRequests/${request.id}/briefing`), HIDDEN);
  });
});
