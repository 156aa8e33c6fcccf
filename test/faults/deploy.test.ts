import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { sql } from 'kysely';
import { stringify } from 'yaml';
import { connectTo } from '../../src/backend/database/open';
import { write } from '../support/files';
import { killableBackend } from '../support/killable';
import { opctlIn } from '../support/process';
import { proxyTo } from '../support/proxy';

const TABLES = ['compartments', 'users', 'user_groups', 'memberships', 'policies', 'resources'].concat([
  'controls',
  'assignments',
  'log_groups',
  'logs',
]);
const MACHINES = ['m1', 'm2', 'm3', 'm4'];
const MANIFEST = {
  version: 1,
  compartments: { prod: {}, qa: {} },
  users: { ada: {}, bob: {} },
  groups: { owners: { members: ['ada', 'bob'] } },
  logGroups: { audit: {} },
  controls: { strict: { resourceType: 'LINUXHOST', approverGroups: ['owners'], log: { group: 'audit' } } },
  resources: Object.fromEntries(MACHINES.map((name) => [name, { type: 'LINUXHOST', compartment: 'prod' }])),
  assignments: { all: { control: 'strict', resources: MACHINES } },
  policies: { owners: { statements: ['allow group owners to use operator-control-accessrequest in tenancy'] } },
};

function liveIds(url) {
  const queries = TABLES.map((table) => sql`select id from ${sql.table(table)} where lifecycle_state != 'deleted'`);
  return connectTo(url, async (database) =>
    (await sql.join(queries, sql` union all `).execute(database)).rows.map(({ id }) => id).sort(),
  );
}

test('a deploy whose backend is killed with creates unanswered converges, with no duplicate and no orphan', async () => {
  const backend = await killableBackend();
  const [proxy, opctl] = [await proxyTo(backend), opctlIn(backend.home)];
  const file = write(backend.home, 'fleet.yaml', stringify(MANIFEST));
  const deploy = () => opctl(['deploy', file, '--auto-approve', '--config', proxy.config]);
  const builtIn = await liveIds(backend.database);
  const created = async () => (await liveIds(backend.database)).filter((id) => !builtIn.includes(id));
  const managed = () =>
    JSON.parse(readFileSync(join(backend.home, 'state/access.tfstate'), 'utf8'))
      .resources.filter(({ mode }) => mode === 'managed')
      .flatMap(({ instances }) => instances.map(({ attributes }) => attributes.id))
      .sort();

  /** Loses the answer to a create that has been committed, and kills the backend. */
  function killAt(isChosen, afterwards) {
    let isKilled = false;
    proxy.tamper = async ({ method, url }, reply) => {
      if (isKilled || method !== 'POST' || !isChosen(url)) return reply;
      isKilled = true;
      // Retries wait at the gate, so that a slow start does not use them up.
      await (proxy.gate = backend.kill().then(afterwards));
      return null;
    };
  }

  // Terraform would make a successor to a compartment before it removed that, and the two names would collide.
  killAt((url) => url.endsWith('/compartments'));
  expect(await deploy()).toMatchObject({ status: 1, stderr: expect.stringMatching(/may exist all the same/) });
  const orphans = (await created()).filter((id) => !managed().includes(id));
  expect(orphans).toContainEqual(expect.stringContaining('compartment'));

  // This time it is back before the provider gives up.
  await backend.start();
  let [createsLeft] = fc.sample(fc.integer({ min: 1, max: 8 }), 1);
  killAt(() => --createsLeft === 0, backend.start);
  expect(await deploy()).toMatchObject({ status: 0, stderr: '' });
  expect([createsLeft, await created()]).toEqual([0, managed()]);
  expect(managed()).toEqual(expect.arrayContaining(orphans));
  expect((await opctl(['plan', file])).status).toBe(0);
});
