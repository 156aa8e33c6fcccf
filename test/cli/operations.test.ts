import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Throttle } from '../../src/backend/operations/throttle';
import { Client } from '../../src/client/client';
import { loadProfile } from '../../src/client/profile';
import { Transport } from '../../src/client/transport';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { enrolled, nodeBody, tokenFor } from '../support/nodes';
import { opctlIn, serve } from '../support/process';
import { raise } from '../support/requests';
import { connect, refused } from '../support/sdk';

const UNKNOWN = '401 NotAuthenticated';
const statusOf = async (url) => (await fetch(url)).status;
const ownTenancy = ({ tenancy }) => ({ method: 'GET', path: `/20160918/tenancies/${tenancy}` });

test('a server shows its health and metrics, logs JSON without secrets, and drains before it stops', async () => {
  const home = scratch();
  const server = await serve(home, '--metrics-listen', '127.0.0.1:0', '--drain', '1s');
  const entries = () =>
    server.log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const [admin, vendor] = ['DEFAULT', 'VENDOR'].map((name) => connect(join(home, 'config'), name));
  const resource = await admin.resource();
  const node = await enrolled(admin, resource);
  await node.report();
  await raise(vendor, resource);
  const token = await tokenFor(admin, await admin.own('POST', '/nodes', nodeBody(resource)));
  const authorization = 'Signature keyId="a/b/c",headers="host",signature="c2VjcmV0",algorithm="rsa-sha256"';
  await fetch(`${server.url}/opctl/v1/node/enrolment`, {
    method: 'POST',
    body: JSON.stringify({ token, publicKey: 'bad' }),
  });
  await fetch(`${server.url}/opctl/v1/nodes`, { headers: { authorization } });

  const { metricsUrl } = await eventually(() => entries()[0]);
  expect(await Promise.all(['healthz', 'readyz', 'metrics'].map((path) => statusOf(`${server.url}/${path}`)))).toEqual([
    200, 200, 404,
  ]);
  const lines = (await (await fetch(metricsUrl)).text()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'opctl_access_requests{state="approvalwaiting"} 1',
      'opctl_nodes{state="connected"} 1',
      'opctl_nodes{state="unreachable"} 1',
      'opctl_http_request_duration_seconds_count{operation="ListNodes",status="401"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+/),
    ]),
  );

  // A request that is still being sent when the signal comes.
  const slow = request(`${server.url}/opctl/v1/nodes`, { method: 'POST', headers: { 'content-length': 2 } });
  const answered = new Promise((resolve, reject) =>
    slow.on('response', ({ statusCode }) => resolve(statusCode)).on('error', reject),
  );
  slow.write('{');
  const stopped = server.stop('SIGTERM');
  await eventually(async () => expect(await statusOf(`${server.url}/readyz`)).toBe(503));
  await sleep(1300);
  slow.end('}');
  expect([await answered, await stopped]).toEqual([401, 0]);
  expect(entries().map(({ level, event, status }) => `${level} ${event ?? status}`)).toEqual([
    ...['info started', 'warning 400', 'warning 401', 'warning 404', 'info stopping', 'warning 401', 'info stopped'],
  ]);
  expect([server.log.includes(token.split(':')[1]), server.log.includes('c2VjcmV0')]).toEqual([false, false]);
});

describe('the rate limit', () => {
  test('allows five seconds of calls at once, then the rate, for each caller', () => {
    const throttle = new Throttle(2);
    const allowed = (caller, now) => Array.from({ length: 30 }).filter(() => !throttle.refusalFor(caller, now)).length;
    expect([allowed('a', 0), allowed('b', 0), allowed('a', 1000), allowed('a', 60_000)]).toEqual([10, 10, 2, 10]);
  });

  test('answers 429 with a time, which the client waits for; strangers use up nobody else', async () => {
    const { config, url, log } = await testBackend({ rateLimit: 4 });
    const profile = loadProfile({ config });
    const strangers = await Promise.all(Array.from({ length: 600 }, () => statusOf(`${url}/opctl/v1/nodes`)));
    expect([new Set(strangers), log.length]).toEqual([
      new Set([401, 429]),
      strangers.filter((status) => status === 401).length,
    ]);
    const transport = new Transport(profile);
    const answers = await Promise.all(Array.from({ length: 40 }, () => transport.send(ownTenancy(profile))));
    expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(20);
    expect(answers.find(({ status }) => status === 429).headers['retry-after']).toBe('1');
    await Promise.all(Array.from({ length: 6 }, () => new Client(profile).request(ownTenancy(profile))));
  });

  test('counts calls with a ticket for a state too', async () => {
    const { home } = await testBackend({ rateLimit: 1 });
    const env = await opctlIn(home).json(['state', 'env', 'busy']);
    const authorization = `Basic ${btoa(`${env.TF_HTTP_USERNAME}:${env.TF_HTTP_PASSWORD}`)}`;
    const read = async () => (await fetch(env.TF_HTTP_ADDRESS, { headers: { authorization } })).status;
    expect(await Promise.all(Array.from({ length: 30 }, read))).toContain(429);
  });

  test('slows a deployment down, and does not fail it', async () => {
    const { home, metricsUrl } = await testBackend({ rateLimit: 2, metricsListen: { host: '127.0.0.1', port: 0 } });
    const machines = Array.from({ length: 16 }, (_, index) => `  m${index}: { type: LINUXHOST }\n`);
    await opctlIn(home).ok([
      'deploy',
      write(home, 'fleet.yaml', `version: 1\nresources:\n${machines.join('')}`),
      '--auto-approve',
    ]);
    const text = await (await fetch(metricsUrl)).text();
    expect(text).toMatch(/_count\{operation="CreateResource",status="429"\} \d+/);
    expect(text).toMatch(/_count\{operation="CreateResource",status="20\d"\} 16\n/);
  });
});

test.each([
  ['user', 'DEFAULT'],
  ['operator', 'VENDOR'],
])("a %s's key is rotated in place, listed and revoked", async (type, profile) => {
  const { home, config } = await testBackend();
  const json = (...words) => opctlIn(home).json(['--profile', profile, type, ...words]);
  const before = connect(config, profile);
  const { user, fingerprint } = loadProfile({ config, profile });
  const rotated = await json('rotate-key', user);
  expect(rotated).toMatchObject({ profiles: [profile], revoked: [fingerprint] });
  await refused(before.own('GET', '/caller'), UNKNOWN);
  expect(readFileSync(config, 'utf8')).not.toContain(fingerprint);

  const second = await json('key', user);
  await json('revoke-key', user, second.fingerprint.toUpperCase());
  expect((await json('keys', user)).map((key) => key.fingerprint)).toEqual([rotated.fingerprint]);
  await expect(json('revoke-key', user, rotated.fingerprint)).rejects.toThrow('409 Conflict');
  await expect(json('revoke-key', user, 'aa:bb')).rejects.toThrow(`is not one of ${rotated.fingerprint}`);
});
