import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { restore } from '../../src/backend/backup/restore';
import { FIXTURE_SETS, goBackTo, linesOf, unpack } from '../compatibility/support';
import { newDatabase, testBackend } from '../support/backend';

/** SQLite opens the very file, and PostgreSQL gets it restored. */
async function open(name) {
  const fixtures = unpack(name);
  goBackTo(fixtures.madeAt);
  const database = globalThis.USES_POSTGRES ? await newDatabase() : fixtures.database;
  if (globalThis.USES_POSTGRES) await restore(fixtures.database, database, { keepsRequests: true });
  const { admin, close } = await testBackend({ home: fixtures.home, database });
  const call = async (method, path, more) => (await admin.client.request({ method, path, ...more })).body;
  return { ...fixtures, admin, call, close };
}

test.each(FIXTURE_SETS)('the database %s answers as it did when it was made, and takes new objects', async (name) => {
  const { answers, admin, call, close } = await open(name);
  expect(answers.length).toBeGreaterThan(40);
  for (const { path, query, body } of answers)
    expect({ path, body: await call('GET', path, { query }) }).toMatchObject({ path, body });
  const { id } = await admin.own('POST', '/resources', {
    name: 'new',
    resourceType: 'LINUXHOST',
    compartmentId: admin.client.profile.tenancy,
  });
  expect(await admin.own('GET', `/resources/${id}/controlInForce`)).toMatchObject({ source: 'BUILT_IN_DEFAULT' });
  await close();
});

test('the database format-1 gives the same evidence, under the same key, and finds its log entries', async () => {
  const { home, madeAt, admin, call, close } = await open('format-1');
  const kept = linesOf(readFileSync(join(home, 'evidence.jsonl')));
  const { id } = kept.find(({ type }) => type === 'request');
  const { text } = await admin.client.transport.send({
    method: 'GET',
    path: `/opctl/v1/accessRequests/${id}/evidence`,
  });
  const [header, ...lines] = linesOf(text);
  expect(header.publicKey).toBe(kept[0].publicKey);
  expect(lines.slice(0, -1)).toMatchObject(kept.slice(1, -1));

  const body = { searchQuery: "data.kind = 'privileged'", timeStart: '2000-01-01T00:00:00Z', timeEnd: madeAt };
  const { results } = await call('POST', '/20190909/search', { body });
  expect(results.map(({ data }) => data.logContent.data.command)).toEqual(['sudo bash']);
  await close();
});
