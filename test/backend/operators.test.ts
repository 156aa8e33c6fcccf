import { testBackend } from '../support/backend';
import { act, decide, governed, historyOf, newSshKey, raise, read, sshKey } from '../support/requests';
import { CONFLICT, connect, HIDDEN, refused } from '../support/sdk';

const BARRED = '403 NotAllowed';

let backend, admin, vendor;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
});

async function restricted(body) {
  const { control, resource } = await governed(admin, { isFullyPreApproved: true });
  await admin.client.request({ method: 'PUT', path: `/20200630/operatorControls/${control.id}`, body });
  return resource;
}

test('no policy grants an operator anything', async () => {
  const policy = await admin.policy(['allow any-user to manage all-resources in tenancy']);
  const request = await raise(vendor, (await governed(admin)).resource);
  await refused(decide(vendor, request, 'approve'), HIDDEN);
  await refused(vendor.controls.listOperatorControls({ compartmentId: backend.tenancy }), HIDDEN);
  await admin.identity.deletePolicy({ policyId: policy.id });
});

test("operators see their own requests, and the vendor's administrators all", async () => {
  const [one, other, resource] = [await vendor.newOperator(), await vendor.newOperator(), await admin.resource()];
  const [mine, theirs] = [await raise(one, resource), await raise(other, resource)];
  const seenBy = async (caller) => (await caller.own('GET', '/accessRequests')).items.map(({ id }) => id);
  expect(await seenBy(one)).toEqual([mine.id]);
  expect(await seenBy(vendor)).toEqual(expect.arrayContaining([mine.id, theirs.id]));
  await refused(act(vendor, mine, 'close'), HIDDEN);
});

test('a control restricts operators by every nationality that they hold, and by location', async () => {
  const resource = await restricted({ permittedNationalities: ['DE', 'FR'], permittedLocations: ['EU'] });
  const permitted = await vendor.newOperator({ nationalities: ['de'], location: 'EU' });
  const request = await raise(permitted, resource);
  for (const [attributes, why] of [
    [{ nationalities: ['DE', 'US'], location: 'EU' }, /nationality is DE or FR/],
    [{ location: 'EU' }, /nationality/],
    [{ nationalities: ['FR'], location: 'US' }, /work from EU/],
  ]) {
    const barred = await vendor.newOperator(attributes);
    await refused(raise(barred, resource), BARRED, why);
    await refused(
      act(permitted, request, 'share', { operator: barred.user, sshPublicKey: sshKey().publicKey }),
      BARRED,
      why,
    );
    expect((await barred.own('GET', '/accessRequests')).items).toEqual([]);
  }
});

test.each([
  ['PUT', { location: 'US' }, /work from EU/],
  ['DELETE', undefined, /the vendor has removed the operator/],
])('access ends when the vendor changes the operator (%s)', async (method, body, why) => {
  const operator = await vendor.newOperator({ location: 'EU' });
  const request = await raise(operator, await restricted({ permittedLocations: ['EU'] }));
  await vendor.own(method, `/operators/${operator.user}`, body);
  expect(await read(admin, request)).toMatchObject({
    lifecycleState: 'EXPIRED',
    lifecycleDetails: expect.stringMatching(why),
  });
});

test('customers learn nothing of who an operator is, and the vendor can look it up', async () => {
  const person = {
    name: 'pat.secret',
    email: 'hidden@vendor.example',
    nationalities: ['Ruritania'],
    location: 'Zenda',
  };
  const [operator, guest] = [await vendor.newOperator(person), await vendor.newOperator({ name: 'sam.secret' })];
  const [resource, guestKey] = [await restricted({}), newSshKey().publicKey];
  const [request, another] = [await raise(operator, resource), await raise(operator, resource)];
  await act(operator, request, 'share', { operator: 'sam.secret', sshPublicKey: guestKey });
  await act(guest, request, 'interactionRequest', { moreInfoDetails: 'Joining' });
  await refused(
    act(operator, request, 'share', { operator: 'sam.secrets', sshPublicKey: guestKey }),
    '400 InvalidParameter',
  );
  await refused(operator.own('GET', '/operators/sam.secret'), HIDDEN);
  await act(operator, request, 'close');
  await refused(operator.identity.listUsers({ compartmentId: backend.tenancy }), HIDDEN);
  expect(backend.log.slice(-3).filter(({ ip }) => ip)).toEqual([]);
  const compartmentId = backend.tenancy;
  const seen = JSON.stringify([
    await read(admin, request),
    await historyOf(admin, request),
    await admin.requests.listInteractions({ accessRequestId: request.id }),
    await admin.requests.listAccessRequests({ compartmentId }),
    await admin.identity.listUsers({ compartmentId }),
    backend.log,
  ]);
  const keys = [sshKey().publicKey, guestKey].map((key) => key.split(' ')[1]);
  for (const secret of ['.secret', 'vendor.example', 'Ruritania', 'Zenda', operator.user, guest.user, ...keys])
    expect(seen.toLowerCase()).not.toContain(secret.toLowerCase());
  expect(another.operatorId).not.toBe(request.operatorId);

  await vendor.own('DELETE', '/operators/pat.secret');
  expect(await vendor.own('GET', `/operatorAliases/${request.operatorId}`)).toMatchObject({
    name: 'pat.secret',
    accessRequestId: request.id,
  });
});

test("the vendor's last administrator cannot be locked out", async () => {
  const self = `/operators/${vendor.user}`;
  await refused(vendor.own('DELETE', self), CONFLICT, /lock everyone out/);
  await refused(vendor.own('PUT', self, { isAdministrator: false }), CONFLICT, /lock everyone out/);
  await refused(vendor.own('DELETE', `${self}/apiKeys/${vendor.fingerprint}`), CONFLICT, /lock everyone out/);
});
