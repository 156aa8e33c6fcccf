import { createHash, sign } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { generateApiKey } from '../../src/model/keys';
import { testBackend } from '../support/backend';
import { refused } from '../support/sdk';

let backend, admin;
beforeAll(async () => ({ admin } = backend = await testBackend()));
afterEach(() => (backend.clockOffset = 0));

const ALL = 'date (request-target) host content-length content-type x-content-sha256';
let serial = 0;
const groupBody = () => JSON.stringify({ compartmentId: backend.tenancy, name: `signed-${++serial}`, description: '' });

/** Signs by hand, with `date` as Oracle's other SDKs do, so that each part can be spoiled on its own. */
async function send({
  body = groupBody(),
  signed = ALL,
  key = admin.client.profile.privateKey,
  after = {},
  sentBody = body,
  path = '/20160918/groups',
  authorization = (text) => text,
} = {}) {
  const headers = {
    date: new Date().toUTCString(),
    host: new URL(backend.url).host,
    'content-length': Buffer.byteLength(body),
    'content-type': 'application/json',
    'x-content-sha256': createHash('sha256').update(body).digest('base64'),
  };
  const text = signed
    .split(' ')
    .map((name) => `${name}: ${headers[name] ?? 'post /20160918/groups'}`)
    .join('\n');
  const parameters = `keyId="${admin.tenancy}/${admin.user}/${admin.fingerprint}",algorithm="rsa-sha256",headers="${signed}"`;
  headers.authorization = authorization(
    `Signature version="1",${parameters},signature="${sign('sha256', Buffer.from(text), key).toString('base64')}"`,
  );
  const outgoing = request(backend.url + path, { method: 'POST', headers: { ...headers, ...after } }).end(sentBody);
  const [response] = await once(
    outgoing.on('error', () => undefined),
    'response',
  );
  return {
    status: response.statusCode,
    requestId: response.headers['opc-request-id'],
    ...JSON.parse(Buffer.concat(await response.toArray())),
  };
}

test('a request that is signed with "date" is accepted, and its id is echoed', async () => {
  expect(await send({ after: { 'opc-request-id': 'mine' } })).toMatchObject({
    status: 200,
    requestId: expect.stringMatching(/^mine\//),
  });
});

test.each(ALL.split(' '))('a signature must cover %s', async (omitted) => {
  const signed = ALL.split(' ')
    .filter((name) => name !== omitted)
    .join(' ');
  expect(await send({ signed })).toMatchObject({
    status: 401,
    code: 'NotAuthenticated',
    message: `The signature must cover ${omitted}.`,
  });
});

test.each([
  ['another key', () => ({ key: generateApiKey().privateKey })],
  ['another body', () => ({ body: '{"name":"a"}', sentBody: '{"name":"b"}' })],
  ['another path', () => ({ path: '/20160918/users' })],
  ['another query', () => ({ path: '/20160918/groups?x=1' })],
  ['another host', () => ({ after: { host: 'other.example.com' } })],
  ['another algorithm', () => ({ authorization: (text) => text.replace('rsa-sha256', 'hmac-sha256') })],
  ['a repeated parameter', () => ({ authorization: (text) => `${text},keyId="x"` })],
  ['another scheme', () => ({ authorization: () => 'Bearer x' })],
])('%s is refused', async (_, spoil) => {
  expect(await send(spoil())).toMatchObject({ status: 401, code: 'NotAuthenticated' });
});

test.each([-1, 1])("Oracle's SDK may be five minutes off (direction %i), and no more", async (direction) => {
  const call = () => admin.identity.getUser({ userId: admin.user });
  backend.clockOffset = direction * 280_000;
  await call();
  backend.clockOffset = direction * 320_000;
  await refused(call(), '401 NotAuthenticated', /five minutes/);
});

test('a fresh, unsigned x-date does not revive an old signature', async () => {
  backend.clockOffset = 600_000;
  expect(await send({ after: { 'x-date': new Date(Date.now() + 600_000).toUTCString() } })).toMatchObject({
    status: 401,
  });
});

test('a body over 1 MB is refused before it is read', async () => {
  expect(await send({ body: ' '.repeat(1024 * 1024 + 1), sentBody: '' })).toMatchObject({
    status: 413,
    code: 'PayloadTooLarge',
  });
  expect(await send({ body: groupBody().padEnd(1024 * 1024) })).toMatchObject({ status: 200 });
});

test.each([
  '{',
  '[]',
  'null',
  '{"__proto__":{"name":"x"}}',
  `{"freeformTags":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
])('a malformed body is a 400 (%#)', async (body) => {
  expect(await send({ body })).toMatchObject({ status: 400 });
});
