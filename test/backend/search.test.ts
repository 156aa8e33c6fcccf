import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { CompiledQuery } from 'kysely';
import { Lane, OutOfTime } from '../../src/backend/database/long-reads';
import { openDatabase } from '../../src/backend/database/open';
import { lockForWriting } from '../../src/backend/tenancy/tenancy';
import { chainOf, command, login, logout, runOf, seal, upload } from '../support/audit';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { commandsIn, loggedVisit, search, searchPage } from '../support/logs';
import { passTime } from '../support/requests';
import { connect, HIDDEN, INVALID, refused } from '../support/sdk';

const DAY = 86_400;
const at = (second) => ({ time: new Date(Date.UTC(2031, 4, 9, 18, 30, second)).toJSON() });
const numbered = (from, count, more) => Array.from({ length: count }, (_, n) => command([`c${from + n}`], more));

let backend, admin, vendor, database, shared;
const visit = (options) => loggedVisit(admin, vendor, options);
const commands = async (query, caller = admin, options = {}) => commandsIn(await search(caller, query, options));
const editLog = ({ log }, updateLogDetails) =>
  admin.logging.updateLog({ logGroupId: log.logGroupId, logId: log.id, updateLogDetails });

beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
  database = await openDatabase(backend.database);
  afterFile(() => database.destroy());
  shared = await visit();
  shared.chain.add({ ...login(), ...at(0) }, command(['ps', '-ef'], { ...at(1), serial: 7, pid: 42 }));
  await shared.chain.add(command(['vi', 'a b'], at(2)), command(['VI'], at(3)), { ...logout(), ...at(4) }).send();
});

test('a command is found under the file that ran, whatever its first argument claims', async () => {
  const { chain, scope } = await visit();
  const ran = (file, program = file) => ({ file, program });
  await chain
    .add(command(['ls', '-rf', '/u01'], ran('/bin/rm')), command(['-bash'], ran('/bin/bash')))
    .add(command(['/bin/sh', './fix.sh', 'now'], ran('./fix.sh', '/bin/dash')))
    .send();
  expect(await commands(`${scope} | sort by data.position`)).toEqual([
    '/bin/rm -rf /u01',
    '-bash',
    '/bin/sh ./fix.sh now',
  ]);
});

test("an entry has the form of the guide's example", async () => {
  const { request, resource, compartment, group, log, node, grant, chain, scope } = shared;
  const { rows, fields, summary } = await searchPage(admin, `${scope} | data.pid = 42`, { isReturnFieldInfo: true });
  const { time } = at(1);
  const stamp = 'msg=audit(05/09/2031 18:30:01.000:7) :';
  const data = {
    ...{ accessRequestId: request.id, status: '', systemOcid: resource.id, target: '', timestamp: time },
    message: expect.stringMatching(/^(type=\w+ msg=audit\(.*\) : .* \n){5}$/),
    ...{ kind: 'command', systemName: resource.name, nodeId: node.id, nodeName: node.name, layer: 'host' },
    ...{ operatorId: grant.id, chain: chain.id, position: 3, session: 1, pid: 42 },
    ...{ user: 'opctl-test', folder: '/home/operator', command: 'ps -ef' },
  };
  const oracle = {
    ...{ compartmentid: compartment.id, loggroupid: group.id, logid: log.id, tenantid: backend.tenancy },
    ingestedtime: expect.stringMatching(/^\d{4}-.*Z$/),
  };
  const id = expect.stringMatching(/^\w{8}(-\w{4}){3}-\w{12}$/);
  const fixed = { source: 'OperatorAccessControl', specversion: '1.0', type: 'com.oraclecloud.opctl.audit' };
  expect(rows).toEqual([{ datetime: Date.parse(time), logContent: { data, id, oracle, time, ...fixed } }]);
  expect(rows[0].logContent.data.message).toContain(`type=PROCTITLE ${stamp} proctitle=ps -ef \ntype=PATH`);
  expect(fields).toContainEqual({ fieldName: 'logContent.data.pid', fieldType: 'NUMBER' });
  expect(summary).toEqual({ resultCount: 1, fieldCount: fields.length });
});

test("the queries of the guide's chapter 6 work as printed", async () => {
  const { request, resource, compartment, group, log } = shared;
  const all = ['VI', 'vi "a b"', 'ps -ef'];
  expect(await commands(`data.accessRequestId='${request.id}'`)).toEqual(all);
  expect(await commands(`data.systemOcid ='${resource.id}'`)).toEqual(all);
  expect(await commands(`data.systemOcid ='ocid.exadata.x'`)).toEqual([]);
  expect(await commands(`search "${backend.tenancy}" | logContent = '*ps -ef*'`)).toEqual(['ps -ef']);
  const vi = `data.accessRequestId='${request.id}' and text contains(data.message, 'proctitle=vi', true)`;
  expect(await commands(vi)).toEqual(all.slice(0, 2));
  const advanced = `search "${compartment.id}/${group.id}/
${log.id}"
    | data.systemOcid='${resource.id}' and text_contains(data.message,
'proctitle=vi', true)
    | sort by datetime desc`;
  expect(await commands(advanced)).toEqual(all.slice(0, 2));
});

test.each([
  ['count', [{ count: 5 }]],
  ['limit 1 | select rounddown(datetime * 1e15, 5)', [{}]],
  ['count by data.kind | count > 1', [{ 'data.kind': 'command', count: 3 }]],
  ['top 1 by data.position | select data.kind as k, data.command', [{ k: 'logout' }]],
  [`data.kind not in ["command", 'login'] | select time`, [{ time: at(4).time }]],
  [
    `time >= '2031-05-09 20:30:03+02' | summarize min(time) as t, avg(data.position)`,
    [{ t: at(3).time, 'avg(data.position)': 5.5 }],
  ],
  [
    `count by rounddown(time, '3s') as t`,
    [
      { t: at(0).time, count: 3 },
      { t: at(3).time, count: 2 },
    ],
  ],
  [
    `limit 1 | select time_format(datetime + 7ms, 'yyyy-MM-ddTHH:mm:ss.SSSZ') as t`,
    [{ t: '2031-05-09T18:30:04.007Z' }],
  ],
  [`data.pid = 42 | select data | select data.pid / 4 as q, data.pid / 0 as none`, [{ q: 10.5 }]],
  [
    `data.pid = 42 | select *, 1 as __proto__ | select __proto__ as p, logContent.data.pid`,
    [{ p: 1, 'logContent.data.pid': 42 }],
  ],
  ['false | summarize count(), sum(data.pid), first(data.kind)', [{ count: 0 }]],
])('%s', async (stages, rows) => {
  const range = { timeStart: new Date(at(0).time) };
  expect(await search(admin, `${shared.scope} | ${stages}`, range)).toEqual(rows);
});

test.each([
  [
    `data.acessRequestId = 'x'`,
    /line 1, column 1: there is no field "data.acessRequestId"; did you mean "data.accessRequestId"/,
  ],
  [`true\r\n | message = 'x'`, /line 2, column 4: .*did you mean "data.message"/],
  ['select data.kind | data.pid = 1', /column 20: there is no field "data.pid"/],
  [`regex(data.message, 'a')`, /column 1: there is no function "regex"/],
  [`data.pid = '42'`, /column 12: expected a number, but this is text/],
  [`time > '2031-05-09'`, /column 8: .* has no time zone/],
  [`'vi'`, /write logContent = '\*TEXT\*'/],
  ['summarize data.pid', /expected one of count\(\), sum\(\)/],
  ['count() > 1', /only stand by itself after "summarize"/],
  ['select time, time', /column 14: "time" is named twice/],
  ['search "tenancy/_Audit"', /_Audit cannot be searched/],
  [`extend data.message as a${' | extend concat(a, a) as a'.repeat(12)}`, /too large/],
])('%s is refused with its place', (query, why) => refused(search(admin, query), INVALID, why));

test.each([
  ['lower(X)', 'data.kind'],
  [`concat('a', 'b', X)`, 'data.kind'],
  ['substr(X, 0, 9)', 'data.kind'],
  ['(1 + 2 / X)', 'data.pid'],
  ['(1 + 1 + X)', 'data.pid'],
  ['(true or true and X)', 'true'],
  ['(true = (X))', `contains_ci(logContent, time_format(time, 'HH:mm'))`],
  ['(true != (X))', 'true'],
  ['isnotnull(X)', 'true'],
  ['rounddown(X, 5)', 'data.pid'],
])('%s nests until it is refused, and never fails in the database', async (form, core) => {
  async function deepen(inner) {
    await search(admin, `limit 1 | extend ${inner} as x | dedup x | summarize count() by x`);
    await deepen(form.replace('X', inner));
  }
  await refused(deepen(core), INVALID, /too deeply|too large/);
});

test('a number that overflows is refused', () =>
  refused(search(admin, `select data.position${' * 1e15'.repeat(25)}`), '400 LimitExceeded', /out of range/));

test('the range includes its start and not its end', async () => {
  const [timeStart, timeEnd] = [1, 3].map((second) => new Date(at(second).time));
  expect(await commands(shared.scope, admin, { timeStart, timeEnd })).toEqual(['vi "a b"', 'ps -ef']);
  await refused(search(admin, '', { timeStart: timeEnd, timeEnd: timeStart }), INVALID, /timeEnd: is before/);
});

test('each record makes one entry of bounded size with no control character, and output makes none', async () => {
  const { node, chain, scope } = await visit();
  const long = '\x1b\0é'.repeat(50_000);
  chain.add(command([long, long], { folder: long, file: long, program: long, user: '\0'.repeat(9000) }));
  chain.add({ kind: 'stream', stream: 1, session: 1 }, { kind: 'output', stream: 1, data: 'secret' });
  const records = chain.add({ kind: 'input', stream: 1, data: 'ls\r' }, { ...seal(), pid: 'x' }).take();
  for (const part of [records.slice(0, 2), records, records]) await upload(node, runOf(node, part));
  const entries = (await search(admin, `${scope} | sort by data.position`)).map(({ logContent }) => logContent.data);
  expect(entries).toMatchObject([{ kind: 'open' }, { kind: 'command' }, { input: 'ls\\r' }, { kind: 'seal' }]);
  expect(Buffer.byteLength(entries[1].message)).toBeLessThanOrEqual(65_536);
  expect(entries[1].message).toMatch(/^([^\p{Cc}]+ \n){4}[^\p{Cc}]+ truncated=yes \n$/u);
  expect(entries[1].command).toMatch(/^"\\x1b\\x00é.{4086}…$/);
});

test.each(['', '| sort by datetime', '| sort by data.command', '| top 6 by data.position'])(
  'pages of "%s" hold what there was at the first, whatever arrives meanwhile',
  async (stages) => {
    const { chain, scope } = await visit();
    await chain.add(...numbered(0, 4, at(5)), ...numbered(4, 3, at(1))).send();
    const query = `${scope} ${stages}`;
    const [expected, found] = [await search(admin, query), []];
    for (let page, round = 0; round === 0 || page; round++) {
      const { rows, next } = await searchPage(admin, query, { limit: 3, page });
      found.push(...rows);
      await chain.add(...[0, 1, 5, 9].map((second) => command(['c1'], at(second)))).send();
      if (next && round === 0) await refused(searchPage(admin, `${query} | count`, { page: next }), INVALID, /page/);
      page = next;
    }
    expect(found).toEqual(expected);
    expect(found.length).toBeGreaterThan(5);
  },
);

test('a scope covers the logs in and below it that the caller may read, where they are now', async () => {
  const upper = await visit();
  const lower = await visit({ parent: upper.compartment.id });
  await upper.chain.add(command(['upper'])).send();
  await lower.chain.add(command(['lower'])).send();
  const inUpper = `in compartment ${upper.compartment.name}`;
  const [family, denied, single, manager] = [
    await admin.member(`read logging-family ${inUpper}`),
    await admin.member(`read log-content ${inUpper}`, `not read log-content ${inUpper}:${lower.compartment.name}`),
    await admin.member(`read log-content in tenancy where target.loggroup.id = '${lower.group.id}'`),
    await admin.member('manage log-groups in tenancy', 'inspect log-content in tenancy'),
  ];
  const everything = (caller) => commands(`search "${backend.tenancy}" | sort by data.command`, caller);
  expect(await Promise.all([family, denied, single].map(everything))).toEqual([
    ['lower', 'upper'],
    ['upper'],
    ['lower'],
  ]);
  const named = `${lower.compartment.name}/${lower.group.displayName.toUpperCase()}/${lower.log.displayName}`;
  expect(await commands(`search "${named}", "${lower.compartment.id}"`, single)).toEqual(['lower']);
  await refused(everything(manager), HIDDEN, /LOG_CONTENT_READ/);
  for (const scope of [named, `tenancy/${lower.group.id}`, `tenancy/${upper.group.id}/${lower.log.id}`, 'nowhere'])
    await refused(search(denied, `${upper.scope} "${scope}"`), HIDDEN);

  const changeLogLogGroupDetails = { targetLogGroupId: upper.group.id };
  await admin.logging.changeLogLogGroup({ logGroupId: lower.group.id, logId: lower.log.id, changeLogLogGroupDetails });
  expect(await Promise.all([denied, single].map(everything))).toEqual([['lower', 'upper'], []]);
});

test('only what arrives while a log is enabled is searchable', async () => {
  const own = await visit({ log: null });
  const send = (word) => own.chain.add(command([word])).send();
  await send('before');
  own.log = await admin.log(own.group, own.control);
  await send('enabled');
  await editLog(own, { isEnabled: false });
  await send('disabled');
  await editLog(own, { isEnabled: true });
  await admin.logging.deleteLog({ logGroupId: own.group.id, logId: own.log.id });
  await admin.logging.deleteLogGroup({ logGroupId: own.group.id });
  await send('removed');
  expect(await commands(own.scope)).toEqual(['enabled']);
});

test('a tail gives each entry once, in the order of arrival, however late it comes', async () => {
  const { node, grant, chain, scope } = await visit();
  const reader = await admin.member('read log-content in tenancy');
  const ask = (more) =>
    reader.own('POST', '/logTail', { searchQuery: scope, filter: `data.kind = 'command'`, ...more });
  const shown = ({ results }) => commandsIn(results.map(({ data }) => data));
  await chain.add(command(['a'], at(1)), command(['b'], at(2)), command(['c'], at(3))).send();
  const first = await ask({ last: 2 });
  await chain.add(...numbered(0, 1001, at(9))).send();
  await chainOf(node, grant)
    .add(command(['late'], { time: '2001-01-01T00:00:00.000Z' }))
    .send();
  const second = await ask({ after: first.cursor });
  const third = await ask({ after: second.cursor });
  expect([shown(first), shown(second).length, shown(third)]).toEqual([['b', 'c'], 1000, ['c1000', 'late']]);
  expect([second.hasMore, third.hasMore]).toEqual([true, false]);
  expect(await ask({ after: third.cursor })).toEqual({ results: [], cursor: third.cursor, hasMore: false });
  await refused(ask({ searchQuery: 'true | count' }), INVALID, /searchQuery: line 1, column 8: a tail never ends/);
  await refused(ask({ filter: 'nothing' }), INVALID, /filter: line 1, column 1/);
  await admin.identity.deletePolicy({ policyId: reader.made.policy.id });
  await refused(ask({ after: third.cursor }), HIDDEN);
});

test('a search does not wait for the write lock', () =>
  database.transaction().execute(async (transaction) => {
    await lockForWriting(transaction);
    expect(await commands(shared.scope)).toHaveLength(3);
  }));

test('a long read holds up neither a write nor the collection of garbage, and is stopped with those behind it', async () => {
  const long = 'with recursive n(x) as (select 1 union all select x + 1 from n where x < 2e9) select max(x) from n';
  setFlagsFromString('--expose-gc');
  // A worker that has run many files takes seconds to collect its heap, and the reads must outlast that.
  const began = performance.now();
  runInNewContext('gc')();
  const [lane, order] = [new Lane(1, 1500 + 4 * (performance.now() - began)), []];
  const read = (text) => lane.read(database, CompiledQuery.raw(text));
  expect(await read('select 1 as one')).toEqual([{ one: 1 }]);
  const reads = [0, 1].map(() => read(long).catch((error) => order.push(error)));
  await sleep(50);
  runInNewContext('gc')();
  await sleep(0);
  await database.transaction().execute((transaction) => lockForWriting(transaction).then(() => order.push('written')));
  await Promise.all(reads);
  expect(order).toEqual(['written', expect.any(OutOfTime), expect.any(OutOfTime)]);
  expect(await read('select 2 as two')).toEqual([{ two: 2 }]);
});

// Last, since it ages everything.
test("entries are hidden and then deleted after their log's days, and the records stay", async () => {
  const [kept, shortened, removed] = [await visit(), await visit({ log: { retentionDuration: 90 } }), await visit()];
  const visits = [kept, shortened, removed];
  for (const { chain } of visits) await chain.add(command(['ls'])).send();
  await editLog(kept, { retentionDuration: 60 });
  await admin.logging.deleteLog({ logGroupId: removed.group.id, logId: removed.log.id });
  const rows = async (table, { chain }) =>
    (await database.selectFrom(table).select('position').where('chain_id', '=', chain.id).execute()).length;
  async function storedAfter(days) {
    for (let round = 0; round < 20; round++) await passTime(backend, days * DAY);
    return Promise.all(visits.map((each) => rows('log_entries', each)));
  }
  expect([await storedAfter(29.9), await storedAfter(30.1)]).toEqual([
    [2, 2, 2],
    [2, 2, 0],
  ]);

  await backend.catchUp();
  const ingested = Date.now() - 45 * DAY * 1000;
  await database.updateTable('log_entries').set({ ingested }).execute();
  await editLog(shortened, { retentionDuration: 30, isEnabled: false });
  expect([await commands(kept.scope), await commands(shortened.scope)]).toEqual([['ls'], []]);
  expect([await rows('log_entries', shortened), await storedAfter(1)]).toEqual([2, [2, 0, 0]]);
  expect(await rows('audit_records', shortened)).toBe(2);
});
