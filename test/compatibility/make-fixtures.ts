// Fills a folder that holds a fleet.yaml with what the product makes of it. docs/compatibility.md says how to run it.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Client } from '../../src/client/client';
import { loadProfile } from '../../src/client/profile';
import { storedRecords } from '../support/audit';
import { ROOT, scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { newMachine } from '../support/machine';
import { opctlIn, serve } from '../support/process';
import { sshKey } from '../support/requests';
import { connect } from '../support/sdk';
import { enter } from '../support/visit';

const out = resolve(process.env.OPCTL_TEST_FIXTURES);
const home = scratch();
const config = join(home, 'config');
const database = join(home, 'backend.db');
const opctl = opctlIn(home, { cwd: out });
const WARNING = 'A key for tests. It opens nothing but the database beside it, and everyone has it.';
const CHANGING = ['apiEndpoint', 'connection'];

const call = async (method, path, { query, body, profile } = {}) =>
  (await new Client(loadProfile({ config, profile })).request({ method, path, query, body })).body;
const asVendor = (...words) => opctl.json(['--profile', 'VENDOR', ...words]);
const asLead = (...words) => opctl.json(['--profile', 'lead', ...words]);
const ask = (action, reason) =>
  asVendor(
    'request',
    'create',
    '--resource',
    'db-1',
    '--action',
    action,
    '--reason',
    reason,
    '--duration',
    '1h',
    '--ssh-key',
    sshKey().publicFile,
  );

async function notifications(compartmentId) {
  const post = (path, body) => call('POST', `/20181201/${path}`, { body: { compartmentId, ...body } });
  const { topicId } = await post('topics', { name: 'security' });
  await post('subscriptions', { topicId, protocol: 'EMAIL', endpoint: 'security@example.com' });
  const actions = { actions: [{ actionType: 'ONS', isEnabled: true, topicId }] };
  const condition = '{"eventType":"com.oraclecloud.operatorcontrol.RejectAccessRequest"}';
  await post('rules', { displayName: 'rejections', isEnabled: true, condition, actions });
}

async function requests() {
  await opctl.ok(['user', 'key', 'lead']);
  await asVendor('operator', 'add', 'sam', '--nationality', 'DE', '--location', 'FR');
  const [rejected, revoked] = [await ask('INFRA_FULL', 'A hunch'), await ask('INFRA_DIAG', 'Disk 4 is slow')];
  await asLead('request', 'comment', rejected.id, 'Why root?');
  await asLead('request', 'reject', rejected.id, '--comment', 'Not on a hunch');
  await asLead('request', 'approve', revoked.id);
  await asLead('request', 'revoke', revoked.id);
  await ask('INFRA_FULL', 'Still waiting');
}

async function stacksAndStates() {
  const manifest = write(scratch(), 'small.yaml', 'version: 1\ngroups: { saved: {} }\n');
  await opctl.ok(['stack', 'create', 'small', manifest]);
  await opctl.ok(['stack', 'apply', 'small', '--auto-approve']);
  await opctl.ok(['state', 'push', 'copy', join(home, 'state', 'access.tfstate')]);
}

/** One whole visit, and one whose agent dies while the backend is down. */
async function visits(server) {
  const [machine, data] = [await newMachine({ name: 'db1' }), '/var/lib/opctl-agent'];
  await machine.opctl(home, ['node', 'enroll', 'db-1-host', '--resource', 'db-1', '--data', data]);
  const agent = await machine.agent(data);
  const vendor = connect(config, 'VENDOR');
  const request = await ask('INFRA_DIAG', 'Disk 4 is still slow');
  await asLead('request', 'approve', request.id, '--keystrokes');
  const whole = await enter(vendor, request);
  await whole.ssh('sudo bash; cat', { input: 'typed\n' });
  await asVendor('request', 'close', request.id);
  await eventually(async () => expect((await asLead('request', 'show', request.id)).lifecycleState).toBe('COMPLETED'));
  await opctl.ok(['evidence', 'export', request.id, '--out', 'evidence.jsonl']);

  const broken = await enter(vendor, await ask('READ_LOGS', 'The backend is about to stop'));
  await eventually(async () => expect((await storedRecords({ database }, broken)).at(-1).kind).toBe('logout'));
  await server.stop('SIGTERM');
  await broken.ssh('/bin/echo not-yet-delivered');
  await eventually(async () =>
    expect(await machine.sh(`cat ${data}/spool/0*.jsonl`)).toMatch(/"not-yet-delivered"[^]*"logout"[^]*"checkpoint"/),
  );
  await agent.stop('SIGKILL');
  cpSync(machine.path(`${data}/spool`), join(out, 'node', 'spool'), { recursive: true });
  write(
    out,
    'node/node.json',
    JSON.stringify({ warning: WARNING, ...JSON.parse(machine.read(`${data}/node.json`)) }, null, 2),
  );
}

/** What the backend answers about every object, found by following its lists. */
async function answers(tenancy) {
  const found = [];
  const get = async (path, query) => {
    const body = await call('GET', path, { query });
    found.push({ path, query, body });
    return body.items ?? body;
  };
  const below = {
    '/20160918/users': (id) => [`/20160918/users/${id}/apiKeys`],
    '/20200531/logGroups': (id) => [`/20200531/logGroups/${id}/logs`],
    '/20200630/accessRequests': (id) =>
      ['history', 'interactions'].map((part) => `/20200630/accessRequests/${id}/${part}`),
    '/20181201/subscriptions': (id) => [`/opctl/v1/subscriptions/${id}/deliveries`],
    '/20180917/jobs': (id) => [`/20180917/jobs/${id}/logs`],
    '/20180917/stacks': (id) => ['versions/1', 'stateVersions'].map((part) => `/opctl/v1/stacks/${id}/${part}`),
    '/opctl/v1/terraformStates': (id) => [`/opctl/v1/terraformStates/${id}/versions`],
  };
  const { paths } = JSON.parse(readFileSync(join(ROOT, 'schema', 'openapi.json'), 'utf8'));
  const lists = Object.keys(paths).filter(
    (path) =>
      paths[path].get?.parameters?.some(({ name }) => name === 'compartmentId') &&
      paths[`${path}/{id}`]?.get &&
      !path.startsWith('/20200630/operatorActions'),
  );
  const compartments = await call('GET', '/20160918/compartments', {
    query: { compartmentId: tenancy, compartmentIdInSubtree: 'true' },
  });
  const period = { startTime: new Date(0).toISOString(), endTime: new Date().toISOString() };
  for (const compartmentId of [tenancy, ...compartments.map(({ id }) => id)]) {
    await get('/20190901/auditEvents', { compartmentId, ...period });
    for (const list of lists) {
      const listed = await call('GET', list, { query: { compartmentId } });
      for (const { id } of listed.items ?? listed)
        for (const path of [`${list}/${id}`, ...(below[list]?.(id) ?? [])]) await get(path);
    }
  }
  const text = (answer) => JSON.stringify(answer, (key, value) => (CHANGING.includes(key) ? undefined : value));
  return found.map((answer) => `${text(answer)}\n`).join('');
}

test(`the fixtures in ${out} are made`, async () => {
  expect(existsSync(join(out, 'backend.db.gz'))).toBe(false);
  const server = await serve(home);
  const { tenancy, user, fingerprint, privateKey } = loadProfile({ config });
  await opctl.ok(['deploy', 'fleet.yaml', '--auto-approve']);
  await notifications(tenancy);
  await requests();
  await stacksAndStates();
  await visits(server);

  const restarted = await serve(home);
  write(out, 'answers.jsonl.gz', gzipSync(await answers(tenancy)));
  await restarted.stop('SIGTERM');
  write(out, 'backend.db.gz', gzipSync(readFileSync(database)));
  write(out, 'made-at.txt', `${new Date().toISOString()}\n`);
  write(out, 'state.json', readFileSync(join(home, 'state', 'access.tfstate')));
  write(out, 'test-only-key.pem', `${WARNING}\n${privateKey.export({ type: 'pkcs8', format: 'pem' })}`);
  const profile = { user, fingerprint, key_file: 'test-only-key.pem', tenancy, region: 'local' };
  write(
    out,
    'config',
    `[DEFAULT]\n${Object.entries(profile)
      .map((entry) => `${entry.join('=')}\n`)
      .join('')}`,
  );
});
