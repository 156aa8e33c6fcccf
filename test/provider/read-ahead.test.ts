import { objectPath } from '../../src/client/paths';
import { BULK_KINDS, BULK_READ_PATH } from '../../src/model/bulk-read';
import { RESOURCE } from '../../src/model/kinds';
import { MISSES_PER_PAGE } from '../../src/provider/resources/read-ahead';
import { createProvider } from '../../src/provider/resources/provider';
import { testBackend } from '../support/backend';
import { proxyTo } from '../support/proxy';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));

const readAll = ({ client }, kind, compartmentId) => client.list(BULK_READ_PATH, { kind, compartmentId });

test('a page shows each object as a read of it does', async () => {
  const resource = await admin.resource();
  await admin.assign(await admin.control(), resource);
  await admin.client.request({
    method: 'POST',
    path: '/opctl/v1/nodes',
    body: { name: 'n1', layer: 'host', resourceId: resource.id },
  });
  for (const kind of BULK_KINDS) {
    const objects = await readAll(admin, kind.name, backend.tenancy);
    expect(objects).not.toEqual([]);
    for (const object of objects)
      expect(object).toEqual((await admin.client.request({ method: 'GET', path: objectPath(kind, object.id) })).body);
  }
  await expect(readAll(admin, 'api_key', backend.tenancy)).rejects.toMatchObject({ status: 400 });
});

test('a page holds only what its caller may read', async () => {
  const { id: compartmentId } = await admin.compartment();
  const { id } = await admin.resource({ compartmentId, resourceType: 'LINUXHOST' });
  const idsFor = async (...grants) =>
    (await readAll(await admin.member(...grants), 'resource', compartmentId)).map((each) => each.id);
  expect(await idsFor('read linux-hosts in tenancy')).toEqual([id]);
  expect(await idsFor('inspect linux-hosts in tenancy')).toEqual([]);
  expect(await idsFor("read linux-hosts in tenancy where request.operation != 'GetResource'")).toEqual([]);
});

test.each([
  ['by pages', true],
  ['one by one from a backend that has no pages', false],
])('a refresh reads %s, and sees what has changed, moved and gone', async (_, hasPages) => {
  const { id: compartmentId } = await admin.compartment();
  const proxy = await proxyTo(backend);
  const provider = () => {
    const { resources, configure } = createProvider();
    configure({ config_file: proxy.config });
    return resources.opctl_resource;
  };
  const instances = [];
  for (let count = 0; count < 3 * MISSES_PER_PAGE; count++)
    instances.push(await provider().import((await admin.resource({ compartmentId })).id));
  const [changed, moved, gone] = instances.slice(-3).map(({ state }) => objectPath(RESOURCE, state.id));
  await admin.client.request({ method: 'PUT', path: changed, body: { description: 'edited' } });
  await admin.client.request({
    method: 'POST',
    path: `${moved}/actions/changeCompartment`,
    body: { compartmentId: backend.tenancy },
  });
  await admin.client.request({ method: 'DELETE', path: gone });

  proxy.requests.length = 0;
  proxy.tamper = ({ url }, reply) => (url.startsWith(BULK_READ_PATH) && !hasPages ? { ...reply, status: 404 } : reply);
  const machines = provider();
  const refreshed = [];
  // Terraform reads ten at a time.
  while (refreshed.length < instances.length)
    refreshed.push(
      ...(await Promise.all(
        instances
          .slice(refreshed.length)
          .slice(0, 10)
          .map((each) => machines.read(each)),
      )),
    );
  expect(refreshed.slice(0, -3)).toEqual(instances.slice(0, -3));
  expect(refreshed.slice(-3)).toMatchObject([
    { state: { description: 'edited' } },
    { state: { compartment_id: backend.tenancy } },
    null,
  ]);
  // The reads before the page, the page, and the two objects that it lacks.
  expect(proxy.requests).toHaveLength(hasPages ? MISSES_PER_PAGE - 1 + 1 + 2 : instances.length + 1);
});
