import fc from 'fast-check';
import { afterFile } from '../support/files';
import { killableBackend } from '../support/killable';
import {
  findPostgres,
  newPostgres,
  postgresUrl,
  removePostgres,
  startPostgres,
  stopPostgres,
} from '../support/postgres';
import { startTraffic } from './traffic';

// The Jest configuration says so when the server is missing, and refuses that in CI.
(findPostgres() ? test : test.skip)(
  'the backend outlives restarts and crashes of PostgreSQL, and loses nothing',
  async () => {
    const server = newPostgres();
    afterFile(() => removePostgres(server));
    const backend = await killableBackend(postgresUrl(server));
    const health = () =>
      Promise.all(['healthz', 'readyz'].map(async (path) => (await fetch(`${backend.url}/${path}`)).status));
    const traffic = await startTraffic(backend);
    const moments = fc.sample(fc.integer({ min: 5, max: 40 }), 3);
    for (const [index, mode] of ['immediate', 'fast', 'immediate'].entries()) {
      await traffic.sees(moments[index], 'successes');
      stopPostgres(server, mode);
      await traffic.sees(6, 'failures');
      expect(await health()).toEqual([200, 503]);
      startPostgres(server);
    }
    await traffic.sees(10, 'successes');
    expect(await health()).toEqual([200, 200]);
    await traffic.stopAndCheck();
  },
);
