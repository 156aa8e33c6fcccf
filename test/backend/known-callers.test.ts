import { Client } from '../../src/client/client';
import { testBackend } from '../support/backend';
import { connect, HIDDEN, refused } from '../support/sdk';

const UNKNOWN = '401 NotAuthenticated';

let admin, vendor, endpoints;
beforeAll(async () => {
  const first = await testBackend();
  const second = await testBackend({ database: first.database, home: first.home });
  [admin, vendor] = [first.admin, connect(first.config, 'VENDOR')];
  endpoints = [first, second].map(({ url }) => new URL(url));
});

/** Reads on each replica until it knows the caller well, and expects the very first read after `change` to fail. */
async function expectToEnd({ client: { profile } }, path, change, refusal) {
  const clients = endpoints.map((endpoint) => new Client({ ...profile, endpoint }));
  const read = (client) => client.request({ method: 'GET', path });
  for (const client of [...clients, ...clients]) await read(client);
  await change();
  for (const client of clients.toReversed()) await refused(read(client), refusal);
}

const CHANGES = {
  'a removed key': [UNKNOWN, ({ user, fingerprint }) => admin.identity.deleteApiKey({ userId: user, fingerprint })],
  'a removed membership': [
    HIDDEN,
    ({ made }) => admin.identity.removeUserFromGroup({ userGroupMembershipId: made.membership.id }),
  ],
  'a removed policy': [HIDDEN, ({ made }) => admin.identity.deletePolicy({ policyId: made.policy.id })],
  'a new denial': [HIDDEN, ({ made }) => admin.policy([`deny group ${made.group.name} to inspect users in tenancy`])],
};

test.each(Object.keys(CHANGES))('%s ends reading at once, on every replica', async (name) => {
  const [refusal, change] = CHANGES[name];
  const member = await admin.member('read users in tenancy');
  await expectToEnd(member, `/20160918/users/${admin.user}`, () => change(member), refusal);
});

test("so does a change to a group's tags that a condition reads", async () => {
  const member = await admin.member("read users in tenancy where request.principal.group.tag.Ops.Role = 'audit'");
  const tag = (Role) =>
    admin.identity.updateGroup({
      groupId: member.made.group.id,
      updateGroupDetails: { definedTags: { Ops: { Role } } },
    });
  await tag('audit');
  await expectToEnd(member, `/20160918/users/${admin.user}`, () => tag('none'), HIDDEN);
});

test('so does the removal of an operator', async () => {
  const operator = await vendor.newOperator({ isAdministrator: true });
  const path = `/operators/${operator.user}`;
  await expectToEnd(operator, `/opctl/v1${path}`, () => vendor.own('DELETE', path), UNKNOWN);
});
