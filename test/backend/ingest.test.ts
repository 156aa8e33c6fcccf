import { openDatabase } from '../../src/backend/database/open';
import { generateApiKey } from '../../src/model/keys';
import { LINK_PATHS } from '../../src/model/nodes/link';
import { chainOf, command, login, logout, runOf, seal, upload } from '../support/audit';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { enrolled } from '../support/nodes';
import { act, decide, governed, historyOf, passTime, raise } from '../support/requests';
import { connect, INVALID, refused } from '../support/sdk';

const DAY = 86_400;

let backend, admin, vendor, database;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
  database = await openDatabase(backend.database);
  afterFile(() => database.destroy());
});

async function visit() {
  const { id: compartmentId } = await admin.compartment();
  const resource = await admin.resource({ compartmentId });
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource, { actions: ['INFRA_DIAG'] })];
  const [grant] = (await node.report()).grants;
  async function events(pattern) {
    const [startTime, endTime] = [-1, 1].map((days) => new Date(Date.now() + days * DAY * 1000).toJSON());
    const all = await admin.client.list('/20190901/auditEvents', { compartmentId, startTime, endTime });
    return all.map(({ data }) => data).filter(({ eventName }) => pattern.test(eventName));
  }
  return { resource, node, request, grant, events, chain: chainOf(node, grant) };
}

async function stored({ id }) {
  const rows = await database
    .selectFrom('audit_records')
    .select('record')
    .where('chain_id', '=', id)
    .orderBy('position')
    .execute();
  return rows.map(({ record }) => JSON.parse(record));
}

test('records that are sent again, in any overlap, are stored once and make one event each', async () => {
  const { node, request, chain, events } = await visit();
  const records = chain.add(login(), command(['ls', '', '\0\n', { base64: '/w==' }]), logout(), seal()).take();
  for (const [from, to] of [
    [0, 2],
    [0, 2],
    [1, 4],
    [0, 1],
    [2, 5],
    [0, 5],
  ])
    expect(await upload(node, runOf(node, records.slice(from, to)))).toEqual({ refused: [] });
  expect(await stored(chain)).toEqual(records);
  const visits = await events(/^Operator/);
  expect(visits.map(({ eventName }) => eventName)).toEqual(['OperatorLogin', 'OperatorLogout']);
  expect(visits[0].additionalDetails).toMatchObject({
    ...{ accessRequestId: request.id, operatorId: request.operatorId, nodeName: node.name },
  });
});

test('records still arrive after their request has ended', async () => {
  const { node, request, chain } = await visit();
  await act(vendor, request, 'close');
  await node.report();
  await chain.add(login(), seal()).send();
  expect((await historyOf(admin, request)).at(-1)).toMatchObject({
    lifecycleState: 'COMPLETED',
    description: `Logged in on ${node.name}`,
  });
});

test.each([
  ['a record is skipped', /record 3: record 4 stands in its place/, (records) => records.slice(3)],
  ['one is edited', /record 4: it does not carry the hash/, ([, , third, fourth]) => [{ ...third, pid: 1 }, fourth]],
  ['a stored one is replaced', /another record 2 is stored/, ([, second]) => [{ ...second, pid: 1 }]],
  ['one is malformed', /"arguments" is missing/, ([, , third]) => [{ ...third, arguments: 'ls' }]],
  ['a time is no time', /"time" is missing/, ([, , third]) => [{ ...third, time: '2031-13-45T00:00:00.000Z' }]],
])('a run is refused whole, with one event and without holding up another chain, if %s', async (_, why, spoil) => {
  const { node, grant, chain, events } = await visit();
  const records = chain.add(login(), command(['a']), command(['b'])).take();
  await upload(node, runOf(node, records.slice(0, 2)));
  const other = chainOf(node, grant);
  const runs = [runOf(node, spoil(records)), runOf(node, other.take())];
  for (let repeat = 0; repeat < 2; repeat++)
    expect(await upload(node, ...runs)).toEqual({ refused: [{ chain: chain.id, why: expect.stringMatching(why) }] });
  expect([(await stored(chain)).length, (await stored(other)).length, (await events(/Lost/)).length]).toEqual([
    2, 1, 1,
  ]);
});

test('a node writes only its own chains, of its own grants, under its own signature, and nothing after the seal', async () => {
  const [own, other] = [await visit(), await visit()];
  const why = async (run) => (await upload(own.node, run)).refused[0].why;
  const runFor = (grant) => runOf(own.node, chainOf(own.node, grant).take());
  expect(await why(runFor(other.grant))).toMatch('not given that grant');
  expect(await why(runFor({ ...own.grant, accessRequestId: other.request.id }))).toMatch('not given that grant');
  expect(await why(runOf(generateApiKey(), chainOf(own.node, own.grant).take()))).toMatch("not this node's");
  await other.chain.send();
  expect(await why(runOf(own.node, other.chain.add(login()).take()))).toMatch('belongs to another node');
  expect(await other.events(/Lost/)).toEqual([]);
  await own.chain.add(seal()).send();
  await expect(own.chain.add(login()).send()).rejects.toThrow('follows the seal');
});

test('an upload may hold the largest command, and no more records than the limit', async () => {
  const { node, chain } = await visit();
  await chain.add(command(['echo', 'x'.repeat(6 * 2 ** 20)])).send();
  expect((await stored(chain))[1].arguments[1]).toHaveLength(6 * 2 ** 20);
  const many = chain.add(...Array.from({ length: 1001 }, () => command(['true']))).take();
  await refused(upload(node, runOf(node, many)), INVALID);
  await refused(node.client.request({ method: 'POST', path: LINK_PATHS.records, body: { runs: [null] } }), INVALID);
});

test('a gap that a node reports becomes an event', async () => {
  const { chain, events } = await visit();
  await chain.add({ kind: 'gap', why: 'the kernel has lost 3 records' }).send();
  expect((await events(/Lost/))[0].response.message).toMatch('may be missing: the kernel has lost 3 records');
});

test('a node that falls silent makes one event, and one more when it returns; one that has left makes none', async () => {
  const [silent, left] = [await visit(), await visit()];
  await left.node.report([], { isLeaving: true });
  await passTime(backend, 15);
  expect(await silent.events(/^Node/)).toEqual([]);
  for (const seconds of [25, 50]) await passTime(backend, seconds);
  for (let repeat = 0; repeat < 2; repeat++) await silent.node.report();
  expect((await silent.events(/^Node/)).map(({ eventName }) => eventName).sort()).toEqual([
    'NodeReturned',
    'NodeSilent',
  ]);
  expect(await left.events(/^Node/)).toEqual([]);
});

test('orders say what to record and where to forward it', async () => {
  const assignment = {
    isLogForwarded: true,
    remoteSyslogServerAddress: 'siem.example.com',
    remoteSyslogServerPort: 6514,
  };
  const { resource } = await governed(admin, { isOutputRecorded: true }, { assignment });
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource)];
  await decide(admin, request, 'approve', { auditType: ['keystroke-audit'] });
  expect(await node.orders()).toMatchObject({
    grants: [{ recordsKeystrokes: true, recordsOutput: true }],
    syslog: {
      host: 'siem.example.com',
      port: 6514,
      framing: 'OCTET_COUNTING',
      takesAuditLogs: true,
      takesHypervisorLogs: false,
    },
  });
  expect((await visit()).grant).toMatchObject({ recordsKeystrokes: false, recordsOutput: false });
});

// Last, since it ages everything.
test('records are kept for a year after their request has ended', async () => {
  const { node, request, chain } = await visit();
  await chain.add(login(), seal()).send();
  backend.clockOffset = 200_000;
  await act(vendor, request, 'close');
  await node.report();
  const age = async (seconds) => {
    for (let round = 0; round < 30; round++) await passTime(backend, seconds);
    return (await stored(chain)).length;
  };
  expect([await age(366 * DAY + 100), await age(366 * DAY + 300)]).toEqual([3, 0]);
});
