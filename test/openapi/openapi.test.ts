import { readFileSync } from 'node:fs';
import { CONTRACTS, SPECIAL_CONTRACTS } from '../../scripts/generate/openapi/contracts';
import { ROUTES } from '../../src/backend/routes';
import { testBackend } from '../support/backend';
import { departures, OPENAPI_FILE } from '../support/openapi';

// It needs a module that only Node's own loader can require.
const SwaggerParser = WORKER.require('@apidevtools/swagger-parser');

// The tests that call every route check each of those calls against the file too.
const read = () => JSON.parse(readFileSync(OPENAPI_FILE, 'utf8'));
const validate = (document) => SwaggerParser.validate(document, { resolve: { external: false } });

test('the file is valid OpenAPI, and the validator can tell', async () => {
  await validate(read());
  const damaged = read();
  damaged.paths['/opctl/v1/resources/{id}'].get.parameters[0].in = 'nowhere';
  await expect(validate(damaged)).rejects.toThrow(/validation failed/);
});

test('every route has a contract in scripts/generate/openapi, and every contract a route', () => {
  const routes = ROUTES.map(({ method, path }) => `${method} ${path}`);
  expect(routes.filter((route) => !CONTRACTS[route])).toEqual([]);
  expect(Object.keys(SPECIAL_CONTRACTS).filter((route) => !routes.includes(route))).toEqual([]);
});

test('every operation has an id of its own, and a service', () => {
  const operations = Object.values(read().paths).flatMap(Object.values);
  const ids = operations.map(({ operationId }) => operationId);
  expect(ids.filter((id, index) => ids.indexOf(id) !== index)).toEqual([]);
  expect(operations.filter(({ tags }) => !tags[0])).toEqual([]);
});

test('refusals and health checks are as described, and a departure is noticed', async () => {
  const { admin, url } = await testBackend();
  const route = { method: 'GET', path: '/20200630/operatorControls/:id' };
  const send = (id) => admin.client.transport.send({ method: 'GET', path: route.path.replace(':id', id) });
  const [found, missing] = [await send((await admin.control()).id), await send('ocid1.opctl.oc1..missing')];
  expect([departures(route, {}, found), missing.status, departures(route, {}, missing)]).toEqual([[], 404, []]);
  for (const path of ['/healthz', '/readyz']) {
    const answer = await fetch(url + path);
    const response = { status: answer.status, headers: Object.fromEntries(answer.headers), text: await answer.text() };
    expect(departures({ method: 'GET', path }, { query: {} }, response)).toEqual([]);
  }

  const altered = (change) =>
    departures(route, {}, { ...found, text: JSON.stringify({ ...JSON.parse(found.text), ...change }) });
  expect([altered({ id: undefined }), altered({ numberOfApprovers: '2' }), altered({ secret: 1 })]).toEqual([
    ["answer must have required property 'id'"],
    ['answer/numberOfApprovers must be integer'],
    ['answer must NOT have additional properties secret'],
  ]);
});
