// What the console's list of requests asks the backend every two seconds, among 10,000 requests and among 100.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../src/client/client';
import { collectionPath } from '../src/client/paths';
import { loadProfile } from '../src/client/profile';
import { OPCTL_SERVICE } from '../src/model/api';
import { INBOX_PATH } from '../src/model/console/views';
import type { Values } from '../src/model/fields';
import { RESOURCE } from '../src/model/kinds';
import { copyRequest } from './support/many-requests';
import { interleaved, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { CLI, Workbench } from './support/workbench';

const WAITING = 50;
const REQUESTS = `${OPCTL_SERVICE.basePath}/accessRequests`;
const VIEWS = {
  'Waiting for me': { view: 'mine' },
  'Live and scheduled, of which there are none': { view: 'live' },
  All: { view: 'all' },
  'A filter that nothing matches': { view: 'all', resourceType: 'LINUXHOST' },
};

/** The administrator of a new backend, in which some requests wait and the others have been closed. */
async function backendWith(bench: Workbench, count: number): Promise<Client> {
  const [home, key] = [join(bench.folder, `home-${count}`), join(bench.folder, `key-${count}`)];
  await bench.start([CLI, 'serve', '--listen', '127.0.0.1:0'], { OPCTL_HOME: home });
  await bench.succeed('ssh-keygen', ['-q', '-N', '', '-t', 'ed25519', '-f', key]);
  const clientOf = (profile: string): Client => new Client(loadProfile({ config: join(home, 'config'), profile }));
  const [admin, vendor] = [clientOf('DEFAULT'), clientOf('VENDOR')];
  const post = async (client: Client, path: string, body: Values): Promise<string> =>
    String((await client.request({ method: 'POST', path, body })).body.id);
  const machine = { compartmentId: admin.profile.tenancy, name: 'E1', resourceType: 'EXADATAINFRASTRUCTURE' };
  const application = {
    ...{ resource: await post(admin, collectionPath(RESOURCE), machine), actions: ['INFRA_FULL'] },
    ...{ reason: 'A disk has failed', durationSeconds: 3600, sshPublicKey: readFileSync(`${key}.pub`, 'utf8') },
  };
  const closed = await post(vendor, REQUESTS, application);
  await post(vendor, `${REQUESTS}/${closed}/action/close`, {});
  for (let raised = 0; raised < WAITING; raised++) await post(vendor, REQUESTS, application);
  await copyRequest(join(home, 'backend.db'), closed, count - WAITING - 1);
  return admin;
}

Workbench.run(async (bench) => {
  const [large, small] = [await backendWith(bench, 10_000), await backendWith(bench, 100)];
  const results = [];
  for (const [title, query] of Object.entries(VIEWS)) {
    const timed = (client: Client) => (): Promise<number> =>
      millisecondsOf(() => client.request({ method: 'GET', path: INBOX_PATH, query: { ...query, limit: '50' } }));
    const { many, few } = await interleaved(roundsOr(51), { many: timed(large), few: timed(small) });
    results.push(ratio(`${title}: 10,000 requests beside 100`, many, few, 'ms'));
  }
  report(results);
});
