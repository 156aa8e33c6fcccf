import { copyFileSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { backUp } from '../../src/backend/backup/backup';
import { tablesOf } from '../../src/backend/backup/copy';
import { restore } from '../../src/backend/backup/restore';
import { connectTo } from '../../src/backend/database/open';
import { chainOf, command, login } from '../support/audit';
import { newDatabase, testBackend } from '../support/backend';
import { modeOf, scratch, write } from '../support/files';
import { enrolled } from '../support/nodes';
import { opctlIn } from '../support/process';
import { decide, governed, historyOf, raise, read } from '../support/requests';
import { connect, HIDDEN, refused } from '../support/sdk';

const COUNTERS = /^(tenancy|terms_revision|resource_signals)$/;
const newFile = () => join(scratch(), 'backup.db');

function contentsOf(url) {
  return connectTo(url, async (database) => {
    const contents = {};
    for (const table of (await tablesOf(database)).filter((name) => !COUNTERS.test(name))) {
      const { rows } = await sql`select * from ${sql.table(table)}`.execute(database);
      contents[table] = rows.map((row) => JSON.stringify(Object.values(row).map(String))).sort();
    }
    return contents;
  });
}

async function inUse(options) {
  const backend = await testBackend(options);
  const { admin } = backend;
  const { resource, control } = await governed(admin, { preApprovedOpActionList: ['INFRA_DIAG'] });
  await admin.log(await admin.logGroup(), control);
  const [vendor, node] = [connect(backend.config, 'VENDOR'), await enrolled(admin, resource)];
  const [live, waiting] = [await raise(vendor, resource, { actions: ['INFRA_DIAG'] }), await raise(vendor, resource)];
  const chain = chainOf(node, (await node.report()).grants[0]);
  await chain.add(login(), ...Array.from({ length: 1500 }, (_, index) => command(['echo', `é\0${index}`]))).send();
  return { ...backend, node, live, waiting, chain };
}

test('data moves from SQLite to either database and back, row for row, and the backend goes on there', async () => {
  const before = await inUse({ database: join(scratch(), 'first.db') });
  await before.close();
  const [database, again, opctl] = [await newDatabase(), newFile(), opctlIn(scratch())];
  const { file } = await opctl.json(['backup', newFile(), '--database', before.database]);
  await opctl.ok(['restore', file, '--keep-requests'], { env: { OPCTL_DATABASE: database } });
  await backUp(database, again);
  const original = await contentsOf(before.database);
  expect([original.log_entries.length, modeOf(file), modeOf(again)]).toEqual([1502, 0o600, 0o600]);
  expect([await contentsOf(database), await contentsOf(again)]).toEqual([original, original]);

  const { admin } = await testBackend({
    home: before.home,
    database,
    listen: { host: '127.0.0.1', port: Number(new URL(before.url).port) },
  });
  await before.chain.add(command(['later'])).send();
  expect([(await read(admin, before.live)).lifecycleState, (await before.node.orders()).grants.length]).toEqual([
    'PREAPPROVED',
    1,
  ]);
});

test('a backup of a backend that is writing is one moment of it', async () => {
  const { database, chain } = await inUse();
  let isDone = false;
  const writing = (async () => {
    while (!isDone) await chain.add(command(['more'])).send();
  })();
  const { file } = await opctlIn(scratch())
    .json(['backup', newFile(), '--database', database])
    .finally(() => (isDone = true));
  await writing;
  const { audit_chains: chains, audit_records: records, log_entries: entries } = await contentsOf(file);
  const { position } = JSON.parse(JSON.parse(chains[0]).find((value) => value.startsWith('{'))).head;
  expect([position > 1502, records.length, entries.length]).toEqual([true, position, position]);
});

test('restoring under a running backend takes effect at once, keeps what it replaces, and revives no access', async () => {
  const { database, admin, node, live, waiting } = await inUse();
  const [file, opctl] = [newFile(), opctlIn(scratch())];
  const member = await admin.member();
  await backUp(database, file);
  await admin.policy(['allow any-user to read all-resources in tenancy']);
  await read(member, live);
  await decide(admin, live, 'revoke');
  const { revision } = await node.orders();
  await expect(restore(file, database)).rejects.toThrow('holds a tenancy already; --replace');

  const { endedRequests, replacedInto } = await opctl.json(['restore', file, '--database', database, '--replace']);
  expect(endedRequests.sort()).toEqual([live.requestId, waiting.requestId].sort());
  await refused(read(member, live), HIDDEN);
  const orders = await node.orders();
  expect([orders.grants, orders.revision > revision]).toEqual([[], true]);
  expect((await historyOf(admin, waiting)).at(-1)).toMatchObject({
    lifecycleState: 'EXPIRED',
    description: expect.stringMatching('restored from a backup'),
  });
  expect((await contentsOf(replacedInto)).policies.join()).toContain('any-user to read all-resources');
});

// A running backend wakes waiting nodes only for revisions above the highest that it has seen.
test('revisions go on growing after a restore of a backup from before any node was told anything', async () => {
  const [{ database, admin }, file] = [await testBackend(), newFile()];
  const resource = await admin.resource();
  await backUp(database, file);
  const revisionOfNewNode = async () => (await (await enrolled(admin, resource)).orders()).revision;
  const before = await revisionOfNewNode();
  await restore(file, database, { beforeReplacing: async () => undefined });
  expect(await revisionOfNewNode()).toBeGreaterThan(before);
});

test('a backup replaces no file, and one that is damaged or of a later release changes nothing', async () => {
  const { database } = await testBackend();
  const [file, target] = [newFile(), await newDatabase()];
  await backUp(database, file);
  await expect(backUp(database, file)).rejects.toThrow('exists already');
  await expect(backUp(newFile(), newFile())).rejects.toThrow('there is no database');
  const [cut, later, scrambled] = [newFile(), newFile(), newFile()];
  for (const copy of [cut, later]) copyFileSync(file, copy);
  truncateSync(cut, 50_000);
  writeFileSync(scrambled, readFileSync(file).fill(7, 40_960, 81_920));
  await connectTo(later, async (each) => {
    await sql`insert into kysely_migration values ('999-later', '2099-01-01T00:00:00.000Z')`.execute(each);
    await sql`pragma wal_checkpoint(truncate)`.execute(each);
  });
  for (const [bad, why] of [
    [cut, /malformed|damaged/],
    [scrambled, /malformed|damaged/],
    [later, /a newer release/],
    [write(scratch(), 'notes.txt', 'hello '.repeat(500)), /not a database/],
    [write(scratch(), 'empty.db', ''), /holds no tenancy/],
  ])
    await expect(restore(bad, target)).rejects.toThrow(new RegExp(`^${bad} cannot be restored: .*(${why.source})`));
  expect([await contentsOf(target), readdirSync(join(file, '..'))]).toEqual([{}, ['backup.db']]);
});

test('a restore lists the keys that it revives, and warns also where it cannot tell', async () => {
  const { database, admin } = await testBackend();
  const opctl = opctlIn(scratch());
  const file = newFile();
  const [gone, kept] = [await admin.member(), await admin.member()];
  await backUp(database, file);
  await admin.identity.deleteApiKey({ userId: gone.made.user.id, fingerprint: gone.client.profile.fingerprint });
  const { stdout, stderr } = await opctl.ok(['restore', file, '--database', database, '--replace', '--format', 'json']);
  expect(JSON.parse(stdout).revivedKeys).toMatchObject([
    { ownerType: 'user', fingerprint: gone.client.profile.fingerprint },
  ]);
  expect(stderr).toContain(`work again:\n  ${gone.client.profile.fingerprint} of the user`);
  expect([gone, kept].map(({ made }) => stderr.includes(`${made.user.name}\n`))).toEqual([true, false]);
  expect((await opctl.ok(['restore', file, '--database', await newDatabase()])).stderr).toMatch(
    /^Warning: .*\n.*not known/,
  );
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2)],
  ['overwritten at its start', (bytes) => bytes.fill('x', 0, 200)],
  ['overwritten in the middle', (bytes) => bytes.fill('x', 4096 * 20, 4096 * 60)],
])('a database that is %s is set aside by --replace, and left alone without it', async (_, damage) => {
  const [good, target, opctl] = [newFile(), newFile(), opctlIn(scratch())];
  await backUp((await testBackend()).database, good);
  const damaged = damage(readFileSync(good));
  writeFileSync(target, damaged);
  expect((await opctl(['restore', good, '--database', target])).stderr).toMatch(
    /is damaged: .*--replace sets it aside/,
  );
  const { damagedInto } = await opctl.json(['restore', good, '--database', target, '--replace']);
  // Opening a file puts it into SQLite's logging mode, which its header notes.
  expect(readFileSync(damagedInto).subarray(100).equals(damaged.subarray(100))).toBe(true);
  expect(await contentsOf(target)).toEqual(await contentsOf(good));
});
