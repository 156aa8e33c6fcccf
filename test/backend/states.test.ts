import { httpBackendSettings } from '../../src/client/stacks/http-backend';
import {
  delegateState,
  findSharedState,
  readStateVersion,
  sharedStatePath,
  uploadState,
} from '../../src/client/stacks/states';
import { withSerial } from '../../src/model/stacks/state';
import { stateFile } from '../stacks/support';
import { testBackend } from '../support/backend';
import { CONFLICT, connect, refused, unique } from '../support/sdk';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));
afterEach(() => (backend.clockOffset = 0));

const newPlace = () => ({ compartmentId: backend.tenancy, name: unique('state') });

/** Makes the calls that Terraform's http backend makes. */
function terraform(caller, place, { access = 'write', change = (settings) => settings } = {}) {
  const { address, username, password } = change(httpBackendSettings(caller.client.profile, place, access));
  const call = (method, path, body, headers) =>
    fetch(address + path, {
      method,
      body,
      headers: { authorization: `Basic ${btoa(`${username}:${password}`)}`, ...headers },
    });
  const status = async (...words) => (await call(...words)).status;
  return {
    call,
    text: async () => (await call('GET', '')).text(),
    get: () => status('GET', ''),
    put: (state, id, headers) => status('POST', id ? `?ID=${id}` : '', state, headers),
    lock: (ID) => status('POST', '/lock', JSON.stringify({ ID, Who: 'ci@runner', Operation: 'OperationTypeApply' })),
    unlock: (ID) => status('DELETE', '/lock', JSON.stringify({ ID })),
  };
}

const versionsOf = async (place) =>
  admin.client.list(sharedStatePath(await findSharedState(admin.client, place), '/versions'), {});

test('of many runs one gets the lock, and only that one can write', async () => {
  const run = terraform(admin, newPlace());
  expect(await run.get()).toBe(204);
  const ids = ['a', 'b', 'c', 'd', 'e'];
  const statuses = await Promise.all(ids.map(run.lock));
  expect(statuses.toSorted()).toEqual([200, 423, 423, 423, 423]);
  const [winner, loser] = [ids[statuses.indexOf(200)], ids[statuses.indexOf(423)]];
  expect(await (await run.call('POST', '/lock', '{"ID":"z"}')).json()).toMatchObject({
    ID: winner,
    Who: 'opctl-admin (ci@runner)',
  });
  expect([await run.put(stateFile(), loser), await run.put(stateFile()), await run.unlock(loser)]).toEqual([
    409, 409, 423,
  ]);
  expect([await run.lock(winner), await run.put(stateFile(), winner), await run.unlock(winner)]).toEqual([
    200, 200, 200,
  ]);
  expect([await run.text(), await run.lock(loser)]).toEqual([stateFile(), 200]);
});

test('a state is followed only by a later one of its own line', async () => {
  const run = terraform(admin, newPlace());
  const current = stateFile({ serial: 5 });
  expect([await run.put(current), await run.put(current)]).toEqual([200, 200]);
  for (const other of [{ serial: 4 }, { serial: 5, ids: [] }, { serial: 6, lineage: 'other' }])
    expect(await run.put(stateFile(other))).toBe(409);
  for (const broken of ['', '{}', '[]', current.slice(0, -1), stateFile({ version: 3 })])
    expect(await run.put(broken)).toBe(400);
  expect(await run.put(stateFile({ serial: 6 }), undefined, { 'content-md5': btoa('wrong') })).toBe(400);
  expect(await run.text()).toBe(current);
});

test('the history has a version for each run, and an earlier one can be restored', async () => {
  const place = newPlace();
  const run = terraform(admin, place);
  for (const [id, serials] of Object.entries({ first: [1, 2], second: [3, 4, 5] })) {
    await run.lock(id);
    for (const serial of serials) await run.put(stateFile({ serial, ids: [id] }), id);
    await run.unlock(id);
  }
  const history = sharedStatePath(await findSharedState(admin.client, place), '/versions');
  const first = await readStateVersion(admin.client, history, '1');
  await refused(uploadState(admin.client, place, first), CONFLICT, /at serial 5, and this one only at 2/);
  await uploadState(admin.client, place, first, true);
  expect(await run.text()).toBe(stateFile({ serial: 6, ids: ['first'] }));
  expect((await versionsOf(place)).map(({ version, serial }) => `${version}:${serial}`)).toEqual(['3:6', '2:5', '1:2']);
  expect(
    (await admin.client.request({ method: 'GET', path: history, query: { limit: '2' } })).headers['opc-next-page'],
  ).toBe('1');
});

test('a new serial changes nothing else in the file', () => {
  expect(withSerial('{"version":4,"serial":1,"lineage":"a","n":12345678901234567890123}', 7)).toBe(
    '{"version":4,"serial":7,"lineage":"a","n":12345678901234567890123}',
  );
  expect(JSON.parse(withSerial('{"outputs":{"serial":7},"version":4,"serial":1,"lineage":"a"}', 8))).toMatchObject({
    outputs: { serial: 7 },
    serial: 8,
  });
});

test('a lock ends by force or with its ticket, and its holder can then write no more', async () => {
  const place = newPlace();
  const run = terraform(admin, place);
  await run.lock('dead');
  const path = sharedStatePath(await findSharedState(admin.client, place));
  const unlock = (lockId) => admin.client.request({ method: 'POST', path: `${path}/actions/unlock`, body: { lockId } });
  await refused(unlock('older'), CONFLICT, /locked by opctl-admin on "ci@runner"/);
  await refused(admin.client.request({ method: 'DELETE', path }), CONFLICT, /locked/);
  await unlock('dead');
  expect([await run.put(stateFile(), 'dead'), await run.lock('forgotten')]).toEqual([409, 200]);

  const tomorrow = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 13 * 3_600_000);
  const later = terraform(admin, place);
  tomorrow.mockRestore();
  expect(await later.get()).toBe(401);
  backend.clockOffset = 13 * 3_600_000;
  expect([await run.get(), await later.lock('next')]).toEqual([401, 200]);
});

test('a ticket opens one state, for as long as its key and its permissions last', async () => {
  const place = newPlace();
  await terraform(admin, place).put(stateFile());
  const user = await admin.member(`use terraform-states in tenancy where target.state.name = '${place.name}'`);
  const altered = (key, from, to) => ({
    change: (settings) => ({ ...settings, [key]: settings[key].replace(from, to) }),
  });
  expect(await terraform(admin, place, altered('address', place.name, 'another')).get()).toBe(401);
  expect(await terraform(admin, place, { access: 'read', ...altered('password', 'read', 'write') }).get()).toBe(401);
  expect(await terraform(admin, place, altered('password', /.*/, '')).get()).toBe(401);
  expect(await terraform(connect(backend.config, 'VENDOR'), place).get()).toBe(401);
  const reader = terraform(user, place, { access: 'read' });
  expect([await reader.get(), await reader.lock('a'), await reader.put(stateFile({ serial: 2 }))]).toEqual([
    200, 403, 403,
  ]);

  const run = terraform(user, place);
  expect([await run.put(stateFile({ serial: 2 })), await terraform(user, newPlace()).lock('a')]).toEqual([200, 403]);
  await admin.identity.deletePolicy({ policyId: user.made.policy.id });
  // Terraform would take a 404 for an empty state.
  expect(await run.get()).toBe(403);
  expect(await terraform(admin, { ...place, compartmentId: 'ocid1.compartment.oc1..mistyped' }).get()).toBe(403);
  await admin.identity.deleteApiKey({ userId: user.user, fingerprint: user.fingerprint });
  expect(await run.get()).toBe(401);
});

test('a delegated state is found where it was, by its team and by no other', async () => {
  const [ours, theirs] = [await admin.compartment(), await admin.compartment()];
  const team = await admin.member(`manage all-resources in compartment ${ours.name}`);
  const rival = await admin.member(`manage all-resources in compartment ${theirs.name}`);
  const place = newPlace();
  const { id } = await uploadState(admin.client, place, Buffer.from(stateFile()));
  async function expectShutOut({ client }, at = place) {
    const run = terraform({ client }, at);
    expect([await run.get(), await run.lock('a'), await run.put(stateFile({ serial: 9 }))]).toEqual([403, 403, 403]);
    await expect(findSharedState(client, at)).rejects.toMatchObject({ status: 404 });
  }
  await expectShutOut(team);

  await delegateState(admin.client, place, ours.id);
  expect(await terraform(team, place).put(stateFile({ serial: 2 }))).toBe(200);
  for (const { client } of [team, admin])
    expect(await findSharedState(client, place)).toMatchObject({ id, compartmentId: ours.id, latest: { serial: 2 } });
  for (const compartmentId of [backend.tenancy, ours.id])
    expect(await admin.client.list('/opctl/v1/terraformStates', { compartmentId })).toContainEqual(
      expect.objectContaining({ id }),
    );
  await expectShutOut(rival);
  await expectShutOut(team, newPlace());
  await expect(readStateVersion(rival.client, sharedStatePath({ id }, '/versions'))).rejects.toMatchObject({
    status: 404,
  });

  // A team can neither pass it on nor plant a state where the administrator would find it.
  const below = await admin.compartment({ compartmentId: ours.id });
  await expect(delegateState(team.client, place, below.id)).rejects.toMatchObject({ status: 404 });
  const namesake = { ...place, compartmentId: theirs.id };
  await uploadState(rival.client, namesake, Buffer.from(stateFile({ lineage: 'planted' })));
  await expect(delegateState(rival.client, namesake, backend.tenancy)).rejects.toMatchObject({ status: 404 });
  expect(await terraform(admin, place).text()).toBe(stateFile({ serial: 2 }));
  await refused(delegateState(admin.client, place, theirs.id), CONFLICT, /already exists/);
  await refused(
    admin.client.request({ method: 'POST', path: '/opctl/v1/terraformStates', body: place }),
    CONFLICT,
    /already exists/,
  );
  await expect(delegateState(admin.client, place, 'ocid1.compartment.oc1..mistyped')).rejects.toMatchObject({
    status: 404,
  });

  expect((await delegateState(admin.client, place, backend.tenancy)).delegatedFrom).toBeUndefined();
  await expectShutOut(team);
});

test('a permission on one name is enough to look that state up, and no other', async () => {
  const place = newPlace();
  const { client } = await admin.member(`manage terraform-states in tenancy where target.state.name = '${place.name}'`);
  expect(await uploadState(client, place, Buffer.from(stateFile()))).toMatchObject({ latest: { serial: 1 } });
  await expect(findSharedState(client, newPlace())).rejects.toMatchObject({ status: 404 });
  await expect(client.list('/opctl/v1/terraformStates', { compartmentId: backend.tenancy })).rejects.toMatchObject({
    status: 404,
  });
});

test('a state that manages objects keeps itself and its compartment from being deleted', async () => {
  const place = { compartmentId: (await admin.compartment()).id, name: 'kept' };
  const path = sharedStatePath(await uploadState(admin.client, place, Buffer.from(stateFile())));
  await refused(admin.identity.deleteCompartment(place), CONFLICT, /Terraform state/);
  await refused(admin.client.request({ method: 'DELETE', path }), CONFLICT, /still manages 1 object/);
  await admin.client.request({ method: 'DELETE', path, query: { isForced: 'true' } });
  expect(await terraform(admin, place).get()).toBe(204);
});

test('a state of 30 MB comes back as it was sent', async () => {
  const run = terraform(admin, newPlace());
  const large = stateFile({ outputs: { text: { value: 'né '.repeat(7_500_000), type: 'string' } } });
  expect(await run.put(large)).toBe(200);
  expect((await run.text()) === large).toBe(true);
});
