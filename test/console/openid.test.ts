import { SESSION_PATHS } from '../../src/model/console/sign-in';
import { card, describeInBrowser, field, newPage, press, shown } from '../support/browser';
import { person, visitor } from '../support/console';
import { approvers } from '../support/estate';
import { fetchPart } from '../support/evidence';
import { scratch, write } from '../support/files';
import { openIdProvider } from '../support/openid';
import { opctlIn, serve } from '../support/process';
import { raise } from '../support/requests';
import { connect, HIDDEN, refused } from '../support/sdk';

const verified = (email) => ({ email, email_verified: true });
const ACCOUNTS = {
  lead: verified('Security-Lead@example.com'),
  unverified: { email: 'security-lead@example.com', email_verified: false },
  stranger: verified('stranger@example.com'),
  twin: verified('twin@example.com'),
  blocked: verified('blocked@example.com'),
};

describeInBrowser('OpenID Connect', () => {
  let url, admin, vendor, provider, lead;
  beforeAll(async () => {
    const home = scratch();
    provider = await openIdProvider(ACCOUNTS);
    const secret = ['--oidc-client-secret-file', write(home, 'secret', 'the secret\n')];
    ({ url } = await serve(home, '--oidc-issuer', provider.issuer, '--oidc-client-id', 'opctl', ...secret));
    provider.register({
      client_id: 'opctl',
      client_secret: 'the secret',
      redirect_uris: [`${url}/console/sign-in/oidc`],
    });
    [admin, vendor] = ['DEFAULT', 'VENDOR'].map((profile) => connect(`${home}/config`, profile));
    ({ lead } = await approvers(admin));
    for (const name of ['twin-1', 'twin-2']) await admin.newUser({ name, email: 'twin@example.com' });
    const { id: userId } = await admin.newUser({ email: 'blocked@example.com' });
    await admin.identity.updateUserState({ userId, updateStateDetails: { blocked: true } });
  });

  async function signIn(page, account) {
    await press(page, `Sign in with ${new URL(provider.issuer).host}`);
    await field(page, 'Account').fill(account);
    await page.keyboard.press('Enter');
  }

  test("leads from a notification's link to the request, and after a sign-out the provider asks again", async () => {
    const [request, page] = [await raise(vendor, await admin.resource()), await newPage()];
    await page.goto(`${url}/console/requests/${request.id}`);
    await signIn(page, 'lead');
    await press(page, 'Approve');
    await shown(card(page, 'Approvals'), 'security-lead approved');
    expect(page.url()).toBe(`${url}/console/requests/${request.id}`);
    expect((await fetchPart(admin, request, 'report')).text).toContain('signed in through OpenID Connect');

    await press(page, 'Sign out');
    await shown(page, 'You have signed out');
    for (const [account, refusal] of Object.entries({
      unverified: 'has not verified the address',
      stranger: 'No active user has the address "stranger@example.com"',
      twin: 'Several users have the address',
      blocked: 'No active user has the address "blocked@example.com"',
      'one who gives up': 'access_denied',
    })) {
      await signIn(page, account);
      await shown(page.getByRole('alert'), refusal);
    }
  });

  test("the provider's answer works once, and only for the browser that asked", async () => {
    const [page, asker, other] = [await newPage(), visitor(url), visitor(url)];
    const start = async (who) => (await who.call('POST', SESSION_PATHS.oidcStart, {})).body.url;
    await page.goto(await start(asker));
    await field(page, 'Account').fill('lead');
    const [answer] = await Promise.all([page.waitForRequest(/\/sign-in\/oidc\?/), page.keyboard.press('Enter')]);
    await shown(page.getByRole('alert'), 'begun in another browser');

    const finish = (who) => who.signIn(SESSION_PATHS.oidcFinish, { query: new URL(answer.url()).search });
    await start(other);
    expect((await finish(other)).body.message).toMatch(/unexpected .{1,2}state/);
    const replayer = Object.assign(visitor(url), { cookies: new Map(asker.cookies) });
    await finish(asker);
    expect((await asker.call('GET', '/opctl/v1/caller')).body.id).toBe(lead.user);
    expect((await finish(replayer)).body.message).toContain('invalid_grant');
  });

  test('giving an address takes what adding a key does', async () => {
    const group = await admin.group();
    await admin.policy([
      `allow group ${group.name} to manage users in tenancy where request.permission != 'USER_APIKEY_ADD'`,
    ]);
    const { identity } = await person(admin, 'helpdesk', group);
    const update = (updateUserDetails) => identity.updateUser({ userId: admin.user, updateUserDetails });
    await update({ description: 'The administrator' });
    await refused(update({ email: 'stranger@example.com' }), HIDDEN, /USER_APIKEY_ADD/);
    const createUserDetails = { compartmentId: admin.tenancy, name: 'double', description: '', email: 'b@example.com' };
    await refused(identity.createUser({ createUserDetails }), HIDDEN, /USER_APIKEY_ADD/);
  });

  test('a stranger cannot have the provider flooded', async () => {
    const start = async () => (await visitor(url).call('POST', SESSION_PATHS.oidcStart, {})).status;
    const statuses = [];
    while (statuses.length < 1000 && !statuses.includes(429))
      statuses.push(...(await Promise.all(Array.from({ length: 50 }, start))));
    expect(statuses).toContain(429);
  });
});

test.each([
  [['--oidc-issuer', 'http://idp.example', '--oidc-client-id', 'c'], "--oidc-issuer must be the provider's https://"],
  [['--oidc-issuer', 'https://idp.example'], '--oidc-issuer needs a client'],
  [['--session-idle', '5s'], '--session-idle must be at least 1m'],
])('opctl serve %j is refused', async (flags, message) => {
  expect(await opctlIn(scratch())(['serve', ...flags])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
