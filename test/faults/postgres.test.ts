import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chownSync, copyFileSync, existsSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { sql } from 'kysely';
import { NoticeListener } from '../../src/backend/database/notices';
import { connectTo } from '../../src/backend/database/open';
import { signalResource } from '../../src/backend/nodes/signals';
import { testBackend } from '../support/backend';
import { eventually } from '../support/eventually';
import { afterFile, makeCertificate, write } from '../support/files';
import {
  findPostgres,
  newPostgres,
  postgresUrl,
  removePostgres,
  startPostgres,
  stopPostgres,
} from '../support/postgres';
import { decide, governed, raise, read } from '../support/requests';
import { connect } from '../support/sdk';

const PGBOUNCER = '/usr/sbin/pgbouncer';
const hasPgBouncer = existsSync(PGBOUNCER) || Boolean(process.env.CI);
if (!hasPgBouncer) console.warn('Skipping the tests behind PgBouncer: it is not installed.');

function server() {
  const folder = newPostgres();
  afterFile(() => removePostgres(folder));
  return folder;
}

const ownerOf = (folder) => ({ uid: statSync(folder).uid, gid: statSync(folder).gid });
const valueOf = async (database, query) => Object.values((await sql.raw(query).execute(database)).rows[0])[0];
const ask = (url, query) => connectTo(url, (database) => valueOf(database, query));

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

/** Approves and revokes a visit, with several calls at once. */
async function expectWorking({ admin, config }) {
  const { resource } = await governed(admin);
  const request = await raise(connect(config, 'VENDOR'), resource);
  await Promise.all(Array.from({ length: 12 }, async () => [await admin.group(), await read(admin, request)]));
  await decide(admin, request, 'approve');
  await decide(admin, request, 'revoke');
  expect((await read(admin, request)).lifecycleState).toMatch(/^REVOK/);
}

// The Jest configuration says so when the server is missing, and refuses that in CI.
(findPostgres() ? describe : describe.skip)('PostgreSQL', () => {
  (hasPgBouncer ? test : test.skip).each(['session', 'transaction'])(
    'works behind PgBouncer in %s mode',
    async (mode) => {
      const folder = server();
      const settings = `[databases]\n* = host=${folder} user=opctl\n[pgbouncer]\nunix_socket_dir = ${folder}\nlisten_port = 6432\nauth_type = any\npool_mode = ${mode}\nserver_round_robin = 1\n`;
      const pooler = spawn(PGBOUNCER, [write(folder, 'pgbouncer.ini', settings)], {
        ...ownerOf(folder),
        stdio: 'ignore',
      });
      afterFile(() => pooler.kill('SIGKILL'));
      const database = `${postgresUrl(folder)}&port=6432`;
      await eventually(() => ask(database, 'select 1'));
      const backend = await testBackend({ database });
      await expectWorking(backend);
      expect(backend.log.filter(({ status, worker }) => status >= 500 || worker)).toEqual([]);
    },
  );

  test('a transaction commits no more weakly than the server, or than to disk', async () => {
    const url = postgresUrl(server());
    const inTransaction = (setting) =>
      connectTo(url, (database) => database.transaction().execute((inner) => valueOf(inner, `show ${setting}`)));
    for (const [given, used] of [
      ['off', 'on'],
      ['local', 'on'],
      ['remote_apply', 'remote_apply'],
    ]) {
      await connectTo(url, (database) =>
        sql.raw(`alter database postgres set synchronous_commit = ${given}`).execute(database),
      );
      expect(await inTransaction('synchronous_commit')).toBe(used);
    }
    expect(await inTransaction('idle_in_transaction_session_timeout')).toBe('10s');
  });

  test('of several hosts it takes the primary, and follows a failover', async () => {
    const [primary, standby] = [server(), server()];
    const both = `postgres://opctl@${[standby, primary].map(encodeURIComponent)}/postgres`;
    const tool = (name, ...words) =>
      execFileSync(join(findPostgres(), name), words, { ...ownerOf(standby), cwd: standby });
    const first = await testBackend({ database: postgresUrl(primary) });
    await first.close();
    stopPostgres(standby);
    execFileSync('rm', ['-r', join(standby, 'data')]);
    tool(
      'pg_basebackup',
      '-h',
      primary,
      '-U',
      'opctl',
      '-D',
      'data',
      '--write-recovery-conf',
      '--checkpoint=fast',
      '--no-sync',
    );
    startPostgres(standby);

    const backend = await testBackend({ home: first.home, database: both });
    const readiness = async () => (await (await fetch(`${backend.url}/readyz`)).json()).status;
    await expectWorking(backend);
    stopPostgres(primary, 'fast');
    expect(await readiness()).toBe('no database');
    tool('pg_ctl', '-D', 'data', '--wait', 'promote');
    await eventually(async () => expect(await readiness()).toBe('ready'));
    await expectWorking(backend);
  });

  test('/readyz fails while the server is read-only', async () => {
    const database = postgresUrl(server());
    const { url } = await testBackend({ database });
    for (const [setting, answer] of [
      ['on', [503, { status: 'read-only' }]],
      ['off', [200, { status: 'ready' }]],
    ]) {
      await connectTo(database, (other) =>
        sql.raw(`alter system set default_transaction_read_only = ${setting}`).execute(other),
      );
      await ask(database, 'select pg_reload_conf()');
      await eventually(async () => {
        const response = await fetch(`${url}/readyz`);
        expect([response.status, await response.json()]).toEqual(answer);
      });
    }
  });

  test('sslmode means what it does to libpq', async () => {
    const folder = server();
    const port = await freePort();
    const [own, other] = [makeCertificate(), makeCertificate()];
    const restart = (settings) => {
      stopPostgres(folder);
      appendFileSync(join(folder, 'data', 'postgresql.conf'), settings);
      startPostgres(folder, '127.0.0.1');
    };
    const isEncrypted = (query, host = '127.0.0.1') =>
      ask(
        `postgres://opctl@${host}:${port}/postgres?${query}`,
        'select ssl from pg_stat_ssl where pid = pg_backend_pid()',
      ).catch(() => 'refused');
    const outcomes = (...queries) => Promise.all(queries.map((query) => isEncrypted(query)));
    restart(`port = ${port}\n`);
    expect(await outcomes('', 'sslmode=prefer', 'sslmode=require')).toEqual([false, false, 'refused']);

    for (const [from, name] of [
      [own.certFile, 'server.crt'],
      [own.keyFile, 'server.key'],
    ]) {
      copyFileSync(from, join(folder, 'data', name));
      chownSync(join(folder, 'data', name), ownerOf(folder).uid, ownerOf(folder).gid);
    }
    restart('ssl = on\n');
    expect(await outcomes('sslmode=disable', 'sslmode=allow', '', 'sslmode=require')).toEqual([
      false,
      false,
      true,
      true,
    ]);
    const rooted = (mode, { certFile }) => `sslmode=${mode}&sslrootcert=${certFile}`;
    expect(await outcomes(rooted('verify-full', own), rooted('verify-ca', own))).toEqual([true, true]);
    expect(
      await outcomes(rooted('require', other), rooted('verify-ca', other), 'sslmode=verify-full', 'ssl=true'),
    ).toEqual(Array(4).fill('refused'));
    // The certificate names the address, and not this name.
    expect(await isEncrypted(rooted('verify-ca', own), 'localhost')).toBe(true);
    expect(await isEncrypted(rooted('verify-full', own), 'localhost')).toBe('refused');
    await expect(ask('postgres://u:secret@127.0.0.1/db?sslmode=requier', 'select 1')).rejects.toThrow(
      /^sslmode: (?!.*secret).*"require"/,
    );
  });

  test('another replica hears of news for nodes at the commit, also after the server has restarted', async () => {
    const folder = server();
    const url = postgresUrl(folder);
    await (await testBackend({ database: url })).close();
    let heard = 0;
    const listener = new NoticeListener(url, () => heard++);
    afterFile(() => listener.stop());
    for (const expected of [1, 2]) {
      await eventually(async () =>
        expect(await ask(url, "select count(*)::int from pg_stat_activity where query like 'listen%'")).toBe(1),
      );
      await connectTo(url, (database) => database.transaction().execute((inner) => signalResource(inner, 'any')));
      await eventually(() => expect(heard).toBe(expected));
      stopPostgres(folder);
      startPostgres(folder);
    }
  });
});
