import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { command, login } from '../support/audit';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { loggedVisit } from '../support/logs';
import { CLI, opctlIn } from '../support/process';
import { connect } from '../support/sdk';

let backend, opctl, own, other;
beforeAll(async () => {
  const { admin, config, home } = (backend = await testBackend());
  opctl = opctlIn(home);
  [own, other] = [
    await loggedVisit(admin, connect(config, 'VENDOR')),
    await loggedVisit(admin, connect(config, 'VENDOR')),
  ];
  own.chain.add(command(['old'], { time: new Date(Date.now() - 40 * 86_400_000).toJSON() }), login());
  own.chain.add(
    command(['echo', '\x1b[2J\n\u202e', "it's 100%"]),
    command(['nope'], { error: 'ENOENT', arguments: [] }),
  );
  await own.chain.add({ kind: 'privileged', folder: '/', arguments: ['reboot'], refusal: 'not allowed' }).send();
  await other.chain.add(...Array.from({ length: 1001 }, () => command(['true']))).send();
});

const search = (...words) => opctl(['logs', 'search', ...words]);

test("search takes names and bare filters, and operators' text stays text", async () => {
  const { stdout } = await search(`data.kind != 'open'`, '--request', own.request.requestId);
  expect(stdout.split('\n').map((line) => line.split(/ {2,}/).slice(3))).toEqual([
    ['privileged', '[refused: not allowed] reboot'],
    ['command', '[failed: ENOENT] /usr/bin/nope'],
    ['command', String.raw`echo "\x1b[2J\n\xe2\x80\xae" "it's 100%"`],
    ['login'],
    ['command', 'old'],
    [],
  ]);
  const raw = await search('--node', own.node.name, '--contains', "IT'S 100%", '--raw');
  expect(raw.stdout).toMatch(/^----\n(type=\P{Cc}+\n){5}$/u);
});

test('the range is a day unless one is given, and summaries make a table', async () => {
  const words = ['count by data.kind', '--resource', own.resource.name, '--kind', 'command'];
  expect((await search(...words)).stdout).toBe('data.kind  count\ncommand    2\n');
  const older = await opctl.json(['logs', 'search', ...words, '--since', '60d', '--until', '1h']);
  expect(older).toEqual([{ data: { 'data.kind': 'command', count: 1 } }]);
});

test('search pages, and says when it has left results out', async () => {
  const query = `search "${other.compartment.name}" | select data.position`;
  expect(await opctl.json(['logs', 'search', query, '--limit', 'all'])).toHaveLength(1002);
  expect((await search(query, '--limit', '2')).stderr).toMatch('more than these 2');
});

test('mistakes are named', async () => {
  const results = [await search('data.comand = 1'), await search('--request', ''), await search('--kind', 'comand')];
  expect(results).toMatchObject(
    [/column 1: .*did you mean "data.command"/, /--request is empty/, /did you mean "command"/].map((why) => ({
      ...{ status: 1, stdout: '', stderr: expect.stringMatching(why) },
    })),
  );
});

test('tail carries on where it was when the backend returns', async () => {
  const words = ['logs', 'tail', '--request', own.request.id, '--last', '1', '--format', 'json'];
  const child = spawn(process.execPath, [CLI, ...words], { env: { ...process.env, OPCTL_HOME: backend.home } });
  const closed = once(child, 'close');
  afterFile(() => (child.kill(), closed));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value).data.logContent.data.command;
  expect(await next()).toBe('reboot');
  await backend.close();
  const { home, database, url } = backend;
  await testBackend({ home, database, listen: { host: '127.0.0.1', port: Number(new URL(url).port) } });
  await other.chain.add(command(['elsewhere'])).send();
  await own.chain.add(command(['late'], { time: '2001-01-01T00:00:00.000Z' }), command(['new'])).send();
  expect([await next(), await next()]).toEqual(['late', 'new']);
});
