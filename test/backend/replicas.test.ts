import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { Client as Postgres } from 'pg';
import { MIGRATIONS } from '../../src/backend/database/migrations';
import { openDatabase } from '../../src/backend/database/open';
import { nodes } from '../../src/backend/nodes/tables';
import { startBackend } from '../../src/backend/server';
import { manager, zipOf } from '../stacks/support';
import { newDatabase, testBackend } from '../support/backend';
import { afterFile, scratch } from '../support/files';
import { eventually } from '../support/eventually';
import { enrolled } from '../support/nodes';
import { decide, governed, historyOf, raise } from '../support/requests';
import { connect, unique } from '../support/sdk';

// Timers, validations, the outbox and policies have their tests of replicas beside their others.

async function sqlOn(url) {
  const session = new Postgres(url);
  await session.connect();
  afterFile(() => session.end());
  return async (text) => (await session.query(text)).rows;
}

const newGroup = ({ admin }, name = unique('group'), headers = {}) =>
  admin.client.request({
    method: 'POST',
    path: '/20160918/groups',
    headers,
    body: { compartmentId: admin.tenancy, name, description: '' },
  });

let first, second, vendor;
beforeAll(async () => {
  first = await testBackend();
  const home = scratch();
  copyFileSync(first.config, join(home, 'config'));
  second = await testBackend({ home, database: first.database });
  vendor = connect(first.config, 'VENDOR');
});

test('a revoke through one wakes the node that waits on another, and no other node', async () => {
  const resource = await second.admin.resource();
  const [node, bystander] = [
    await enrolled(second.admin, resource),
    await enrolled(second.admin, await second.admin.resource()),
  ];
  const request = await raise(vendor, resource, { actions: ['INFRA_DIAG'] });
  const waitOf = (waiter, { revision }) => waiter.orders({ after: String(revision), waitMilliseconds: '10000' });
  const [told, idle] = [await node.report(), await bystander.report()];
  const waits = [waitOf(bystander, idle), waitOf(node, told)];
  await node.orders();
  await decide(first.admin, request, 'revoke');
  expect(await Promise.race(waits)).toMatchObject({
    grants: [],
    endings: { [told.grants[0].id]: expect.stringMatching(/Revoked/) },
  });
});

test('tighter terms end each open request once, however many replicas look', async () => {
  const { control, resource } = await governed(first.admin, { isFullyPreApproved: true });
  const requests = [];
  while (requests.length < 55) requests.push(await raise(vendor, resource));
  await second.admin.editControl(control, { isFullyPreApproved: false });
  await Promise.all([first.catchUp(), second.catchUp()]);
  for (const request of requests) {
    const history = await historyOf(first.admin, request);
    expect(history.filter(({ description }) => description.startsWith('Expired'))).toHaveLength(1);
  }
});

(globalThis.USES_POSTGRES ? describe : describe.skip)('on PostgreSQL', () => {
  test('a frequent read is prepared once for any values, and other statements are not kept', async () => {
    const database = await openDatabase(await newDatabase());
    afterFile(() => database.destroy());
    const { rows } = await database.connection().execute(async (session) => {
      for (const id of ['a', 'b']) await nodes.get(session, id);
      return sql`select statement from pg_prepared_statements`.execute(session);
    });
    expect(rows).toEqual([{ statement: 'select document from nodes where id = $1' }]);
  });

  test('replicas that start together migrate and bootstrap once', async () => {
    const [database, kept] = [await newDatabase(), []];
    const options = {
      database,
      listen: { host: '127.0.0.1', port: 0 },
      log() {},
      keepCredentials: (keys) => kept.push(keys),
    };
    const started = await Promise.all([1, 2, 3, 4].map(() => startBackend(options)));
    await Promise.all(started.map((each) => each.close()));
    expect(kept).toHaveLength(1);
    expect(started.map(({ tenancies }) => tenancies.customerId)).toEqual(
      started.map(() => kept[0].administrator.tenancy),
    );
    const query = await sqlOn(database);
    expect(await query('select name from kysely_migration order by name')).toEqual(
      Object.keys(MIGRATIONS).map((name) => ({ name })),
    );
    expect(await query('select name from users')).toHaveLength(1);
  });

  test('writes that race through both give a name once, and a retry token one object', async () => {
    const onBoth = (...given) => [first, second, first, second].map((replica) => newGroup(replica, ...given));
    const rivals = await Promise.allSettled(onBoth(unique('group')));
    expect(rivals.map(({ reason }) => reason?.status ?? 200).sort()).toEqual([200, 409, 409, 409]);
    const retries = await Promise.all(onBoth(unique('group'), { 'opc-retry-token': 'same' }));
    expect(new Set(retries.map(({ body }) => body.id)).size).toBe(1);
  });

  test('each job runs once', async () => {
    const orms = [manager(first.admin), manager(second.admin)];
    const stacks = await Promise.all(orms.map((orm) => orm.stack(zipOf({ resource: { terraform_data: { it: {} } } }))));
    const jobs = await Promise.all(
      orms.map((orm, index) => orm.run(stacks[index], 'APPLY', { executionPlanStrategy: 'AUTO_APPROVED' })),
    );
    for (const job of jobs) expect((await orms[0].log(job)).match(/Apply complete!/g)).toHaveLength(1);
  });

  test('writes that wait for the lock leave connections for reads, and outlive the loss of their own', async () => {
    const [holder, watcher] = [await sqlOn(first.database), await sqlOn(first.database)];
    await holder('begin; update tenancy set singleton = 1');
    const writes = Promise.all(Array.from({ length: 25 }, () => newGroup(first)));
    const WAITING = "from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
    await eventually(async () => expect(await watcher(`select pid ${WAITING}`)).not.toEqual([]));
    await first.admin.own('GET', '/caller');
    await watcher(`select pg_terminate_backend(pid) ${WAITING}`);
    await holder('rollback');
    expect(await writes).toHaveLength(25);
    expect(first.log).toContainEqual(expect.objectContaining({ status: 500 }));
  });
});
