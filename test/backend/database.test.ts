import { sql } from 'kysely';
import { Directory } from '../../src/backend/auth/directory';
import { MIGRATIONS } from '../../src/backend/database/migrations';
import { openDatabase } from '../../src/backend/database/open';
import { createApp } from '../../src/backend/http/app';
import { groups } from '../../src/backend/identity/tables';
import { Transport } from '../../src/client/transport';
import { newDatabase, testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { HIDDEN, refused } from '../support/sdk';

test('everything is there after a restart', async () => {
  const first = await testBackend();
  const control = await first.admin.control();
  await first.close();
  expect(await (await testBackend(first)).admin.readControl(control)).toEqual(control);
});

test('a policy change through one backend holds at once on another with the same database', async () => {
  const first = await testBackend();
  const control = await first.admin.control();
  const member = await first.admin.member('read operator-control in tenancy');
  await member.readControl(control);
  await (await testBackend(first)).admin.identity.deletePolicy({ policyId: member.made.policy.id });
  await refused(member.readControl(control), HIDDEN);
});

test('a database from a newer release is refused', async () => {
  const url = await newDatabase();
  const database = await openDatabase(url);
  await sql`insert into kysely_migration values ('999-future', '2040-01-01T00:00:00Z')`.execute(database);
  await database.destroy();
  await expect(openDatabase(url)).rejects.toThrow(/a newer release of opctl wrote it/);
});

test('a migration that fails leaves nothing behind', async () => {
  const url = await newDatabase();
  const create = (database) => database.schema.createTable('half').addColumn('id', 'text').execute();
  MIGRATIONS['998-broken'] = {
    up: (database) => create(database).then(() => Promise.reject(new Error('interrupted'))),
  };
  await expect(openDatabase(url).finally(() => delete MIGRATIONS['998-broken'])).rejects.toThrow(/interrupted/);
  const database = await openDatabase(url);
  await create(database).finally(() => database.destroy());
});

test('a route that never asks IAM fails, and its write is rolled back', async () => {
  const backend = await testBackend();
  const group = await backend.admin.group();
  const database = await openDatabase(backend.database);
  async function handle(call) {
    await groups.save(call.database, { ...(await groups.get(call.database, group.id)), description: 'changed' });
    return { status: 200, body: { secret: true } };
  }
  const services = { database, directory: new Directory(), clock: () => new Date(), log() {}, announceWrite() {} };
  const app = createApp([{ method: 'POST', path: '/careless', operation: 'Careless', handle }], services);
  afterFile(() => app.close().then(() => database.destroy()));
  const endpoint = new URL(await app.listen({ host: '127.0.0.1', port: 0 }));
  const response = await new Transport({ ...backend.admin.client.profile, endpoint }).send({
    method: 'POST',
    path: '/careless',
  });
  expect(response).toMatchObject({ status: 500, text: expect.not.stringContaining('secret') });
  expect((await groups.get(database, group.id)).description).toBe('');
});
