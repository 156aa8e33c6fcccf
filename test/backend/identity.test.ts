import { generateKeyPairSync } from 'node:crypto';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { CONFLICT, HIDDEN, INVALID, refused } from '../support/sdk';

let admin, identity, compartmentId;
beforeAll(async () => {
  ({ admin, tenancy: compartmentId } = await testBackend());
  identity = admin.identity;
});

const names = ({ items }) => items.map(({ name }) => name);
const move = ({ id }, target) =>
  identity.moveCompartment({ compartmentId: id, moveCompartmentDetails: { targetCompartmentId: target.id } });

describe('compartments', () => {
  test('nest six deep, and list by level or as a subtree', async () => {
    const chain = [await admin.compartment()];
    for (const name of ['b', 'c', 'd', 'e', 'f'])
      chain.push(await admin.compartment({ name, compartmentId: chain.at(-1).id }));
    await refused(admin.compartment({ compartmentId: chain.at(-1).id }), '400 LimitExceeded');
    await refused(move(chain[0], await admin.compartment()), '400 LimitExceeded');
    await refused(move(chain[1], chain[3]), INVALID, /into itself/);
    expect(names(await identity.listCompartments({ compartmentId: chain[0].id }))).toEqual(['b']);
    const query = { compartmentId: chain[0].id, compartmentIdInSubtree: true, sortBy: 'NAME', limit: 2 };
    const all = [];
    for await (const { name } of identity.listCompartmentsRecordIterator(query)) all.push(name);
    expect(all).toEqual(['b', 'c', 'd', 'e', 'f']);
  });

  test('are renamed, moved, deleted when empty, and recovered', async () => {
    const [outer, inner] = [await admin.compartment(), await admin.compartment({ name: 'Twin' })];
    await refused(admin.compartment({ name: 'twin' }), CONFLICT, /already exists/);
    await identity.updateCompartment({ compartmentId: inner.id, updateCompartmentDetails: { name: 'moved' } });
    await move(inner, outer);
    await refused(identity.deleteCompartment({ compartmentId: outer.id }), CONFLICT, /still holds the compartment/);
    const { opcWorkRequestId: workRequestId } = await identity.deleteCompartment({ compartmentId: inner.id });
    expect((await identity.getWorkRequest({ workRequestId })).workRequest).toMatchObject({
      status: 'SUCCEEDED',
      operationType: 'DELETE_COMPARTMENT',
    });
    expect((await identity.getCompartment({ compartmentId: inner.id })).compartment).toMatchObject({
      name: 'moved',
      compartmentId: outer.id,
      lifecycleState: 'DELETED',
    });
    await refused(admin.control({ compartmentId: inner.id }), CONFLICT);
    expect((await identity.recoverCompartment({ compartmentId: inner.id })).compartment.lifecycleState).toBe('ACTIVE');
  });

  test('keep their removed controls readable after they are deleted', async () => {
    const { id } = await admin.compartment();
    const control = await admin.control({ compartmentId: id });
    await admin.controls.deleteOperatorControl({ operatorControlId: control.id });
    await identity.deleteCompartment({ compartmentId: id });
    expect((await admin.readControl(control)).compartmentId).toBe(id);
  });

  test('have the tenancy as their root', async () => {
    expect((await identity.getTenancy({ tenancyId: compartmentId })).tenancy.id).toBe(compartmentId);
    await refused(identity.deleteCompartment({ compartmentId }), CONFLICT);
    await refused(move({ id: compartmentId }, await admin.compartment()), INVALID);
  });
});

test('users and groups are unique, editable, and deletable once they have no memberships', async () => {
  const [user, group] = [await admin.newUser({ name: 'ana@example.com' }), await admin.group()];
  await refused(admin.newUser({ name: 'ANA@example.com' }), CONFLICT);
  await refused(admin.group({ compartmentId: (await admin.compartment()).id }), INVALID, /must be the tenancy/);
  expect(
    (await identity.updateUser({ userId: user.id, updateUserDetails: { email: 'a@example.com' } })).user.email,
  ).toBe('a@example.com');
  expect(
    (await identity.updateGroup({ groupId: group.id, updateGroupDetails: { description: 'new' } })).group.description,
  ).toBe('new');
  expect(names(await identity.listUsers({ compartmentId, name: user.name }))).toEqual([user.name]);

  const membership = await admin.join(user.id, group.id);
  await refused(admin.join(user.id, group.id), CONFLICT);
  await refused(admin.join('ocid1.user.oc1..missing', group.id), HIDDEN, /userId/);
  expect((await identity.listUserGroupMemberships({ compartmentId, groupId: group.id })).items).toEqual([membership]);
  expect((await identity.getUserGroupMembership({ userGroupMembershipId: membership.id })).userGroupMembership).toEqual(
    membership,
  );
  await refused(identity.deleteUser({ userId: user.id }), CONFLICT);
  await refused(identity.deleteGroup({ groupId: group.id }), CONFLICT);

  await identity.removeUserFromGroup({ userGroupMembershipId: membership.id });
  await identity.deleteUser({ userId: user.id });
  await identity.deleteGroup({ groupId: group.id });
  await refused(identity.getUser({ userId: user.id }), HIDDEN);
  expect(names(await identity.listGroups({ compartmentId, name: group.name }))).toEqual([]);
});

describe('API keys', () => {
  const upload = ({ id }, key) => identity.uploadApiKey({ userId: id, createApiKeyDetails: { key } });
  const pem = (type, options) => generateKeyPairSync(type, options).publicKey.export({ type: 'spki', format: 'pem' });

  test('record their creator, and a user has three at most', async () => {
    const user = await admin.newUser();
    const { publicKey } = generateApiKey();
    const { apiKey } = await upload(user, publicKey.replaceAll('\n', '\r\n'));
    expect(apiKey).toMatchObject({
      keyValue: publicKey,
      createdBy: admin.user,
      keyId: `${compartmentId}/${user.id}/${apiKey.fingerprint}`,
    });
    await refused(upload(user, publicKey), CONFLICT);
    await upload(user, generateApiKey().publicKey);
    await upload(user, generateApiKey().publicKey);
    await refused(upload(user, generateApiKey().publicKey), '400 LimitExceeded');
    expect((await identity.listApiKeys({ userId: user.id })).items).toHaveLength(3);
  });

  test('must be public RSA keys of 2048 bits', async () => {
    const user = await admin.newUser();
    await refused(upload(user, generateApiKey().privateKey), INVALID, /holds a private key/);
    await refused(upload(user, pem('rsa', { modulusLength: 1024 })), INVALID, /1024 bits/);
    await refused(upload(user, pem('ed25519')), INVALID, /RSA public key/);
  });

  test('stop working when deleted, and while their user is blocked', async () => {
    const member = await admin.member('inspect users in tenancy');
    const { user: userId, fingerprint } = member;
    const call = () => member.identity.getUser({ userId });
    await identity.updateUserState({ userId, updateStateDetails: { blocked: true } });
    await refused(call(), '401 NotAuthenticated');
    await identity.updateUserState({ userId, updateStateDetails: { blocked: false } });
    await call();
    await identity.deleteApiKey({ userId, fingerprint });
    await refused(call(), '401 NotAuthenticated');
  });
});

test('the last administrator cannot be locked out', async () => {
  const { user: userId, fingerprint } = admin;
  const [membership] = (await identity.listUserGroupMemberships({ compartmentId, userId })).items;
  const [{ id: policyId }] = (await identity.listPolicies({ compartmentId, name: 'Tenant-Admin-Policy' })).items;
  await refused(identity.removeUserFromGroup({ userGroupMembershipId: membership.id }), CONFLICT, /lock everyone out/);
  await refused(identity.deleteApiKey({ userId, fingerprint }), CONFLICT);
  await refused(identity.updateUserState({ userId, updateStateDetails: { blocked: true } }), CONFLICT);
  await refused(identity.deletePolicy({ policyId }), CONFLICT);
  await refused(
    identity.updatePolicy({
      policyId,
      updatePolicyDetails: { statements: ['allow any-user to read alarms in tenancy'] },
    }),
    CONFLICT,
  );
  expect((await identity.getPolicy({ policyId })).policy.lifecycleState).toBe('ACTIVE');
});

describe('policies', () => {
  test.each([
    [
      'allow group a to mange users in tenancy',
      /statements\[1\]: column 18: expected "inspect", "read", "use" or "manage", found "mange"/,
    ],
    [
      'allow group a to use users in compartment nowhere',
      /statements\[1\]: column 31: expected a compartment in the tenancy, found "nowhere"/,
    ],
    [
      `allow any-user to use users in tenancy where ${'all {'.repeat(5000)}`,
      /column 206: conditions are nested over 32 deep/,
    ],
  ])('a bad statement is refused with its column (%#)', (statement, message) =>
    refused(admin.policy(['allow group a to use users in tenancy', statement]), INVALID, message),
  );

  test('statements about other services or unknown groups are kept as written', async () => {
    const statements = [
      'Allow  group Nobody to manage all-resources in tenancy;',
      'allow service blockstorage to use keys in compartment Vault',
    ];
    const { id: policyId } = await admin.policy(statements);
    expect((await identity.getPolicy({ policyId })).policy.statements).toEqual(statements);
  });

  test('one that is attached below the root cannot reach outside', async () => {
    const [own, sibling] = [await admin.compartment(), await admin.compartment()];
    for (const place of ['tenancy', `compartment ${sibling.name}`, `compartment id ${sibling.id}`]) {
      await refused(
        admin.policy([`allow any-user to manage all-resources in ${place}`], { compartmentId: own.id }),
        INVALID,
        /column 43/,
      );
    }
  });

  test('a path holds 500 statements, however they get there', async () => {
    const { admin: owner } = await testBackend();
    const statements = (count) => Array(count).fill('allow any-user to read alarms in tenancy');
    const [left, right] = [await owner.compartment(), await owner.compartment()];
    for (const { id } of [left, right]) await owner.policy(statements(300), { compartmentId: id });
    await owner.policy(statements(200));
    await refused(owner.policy(statements(1)), '400 LimitExceeded', /501/);
    await refused(
      owner.identity.moveCompartment({
        compartmentId: left.id,
        moveCompartmentDetails: { targetCompartmentId: right.id },
      }),
      '400 LimitExceeded',
    );
  });
});
