import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { openDatabase } from '../../src/backend/database/open';
import { download } from '../../src/client/download';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { generateApiKey } from '../../src/model/keys';
import { chainOf, command, login, logout, runOf, seal, upload } from '../support/audit';
import { testBackend } from '../support/backend';
import { fetchPart, input, output, raw, stream, visit } from '../support/evidence';
import { afterFile } from '../support/files';
import { redeem, tokenFor } from '../support/nodes';
import { act, decide, MAY_DECIDE, passTime, raise } from '../support/requests';
import { connect, INVALID, refused } from '../support/sdk';

let backend, admin, vendor, database;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
  database = await openDatabase(backend.database);
  afterFile(() => database.destroy());
});

/** For what does not depend on the database. */
const testOnce = globalThis.USES_POSTGRES ? () => undefined : test;

const reportOf = async ({ id }, enableProcessTree) =>
  (await admin.requests.getAuditLogReport({ accessRequestId: id, enableProcessTree })).auditLogReport;
const pageOf = async (request) => (await fetchPart(admin, request, 'report')).text;
const verdictOn = async (request) => verifyEvidence([Buffer.from((await fetchPart(admin, request, 'evidence')).text)]);
const section = (page, title) => page.split(/<h[23][^>]*>/).find((part) => part.startsWith(title));
const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"' };
/** As a reader sees it, with keys in brackets and bars between cells. */
const textOf = (html) =>
  html
    .replace(/<kbd>(.*?)<\/kbd>/g, '[$1]')
    .replaceAll('</td><td>', '|')
    .replaceAll('<small>', ' ')
    .replace(/<.*?>/g, '')
    .replace(/&(\w+);/g, (_, name) => ENTITIES[name]);
const recordsIn = (chain, position) => (query) =>
  query.where('chain_id', '=', chain.id).where('position', '=', position);

testOnce("Oracle's SDK gets a page with who approved what, and what the operator did", async () => {
  const approver = await admin.member(MAY_DECIDE);
  const sam = await vendor.newOperator({ name: 'samantha' });
  const { request, chain, finish } = await visit(admin, sam, { approvers: [approver] });
  const lost = (folder) => command(['ls'], { pid: 12, error: 'ENOENT', file: `${folder}/ls`, arguments: [] });
  chain.add(
    ...[login(), command(['bash', '--login'], { pid: 10 }), lost('/opctl/bin'), lost('/usr/local/bin')],
    command(['sh', 'fix.sh'], { pid: 11, parent: 10 }),
    command(['ls', '-l', 'a b', ''], { pid: 12, parent: 11 }),
    command(['readlink', '-rf'], { pid: 11, parent: 10, file: '/usr/bin/rm', program: '/usr/bin/rm' }),
    command(['id'], { pid: 13, parent: 10 }),
    { kind: 'privileged', folder: '/', arguments: ['sudocat', '/etc/shadow'], refusal: 'not an allowed path' },
    { kind: 'transfer', session: 1, protocol: 'scp', direction: 'out', paths: ['/var/log/messages'] },
    ...[logout(), login(2), { ...logout(2), serial: undefined }, seal()],
  );
  await chain.send();
  await finish();

  const { report, processTree, auditReportStatus } = await reportOf(request, 1);
  expect(auditReportStatus).toBe('AVAILABLE');
  expect(report).toContain('This record is complete.');
  expect(textOf(section(report, '1. Access for 1h: approved'))).toMatch(
    new RegExp(`Approved\\|${approver.made.user.name} .*Signed with a key added by \\S+ SHA256:\\w{64}\\|Go ahead`),
  );
  expect(textOf(section(report, 'Logins'))).toMatch(
    /1\|Logged in[^]*1\|Logged out[^]*2\|Logged in[^]*2\|Connection cut/,
  );
  expect(textOf(section(report, 'Privileged'))).toMatch(
    /Refused sudocat \/etc\/shadow .*not an allowed path\n.*Transfer by scp from the node \/var\/log\/messages/,
  );
  const commands = textOf(section(report, 'Every command'));
  const positions = [...commands.matchAll(/^(\d+)\||Record (5):/gm)].map(([, row, folded]) => Number(row ?? folded));
  expect(positions).toEqual(Array.from({ length: 15 }, (_, index) => index + 1));
  expect(commands).toContain('ls -l "a b" "" /usr/bin/ls as');
  expect(commands).toContain('readlink -rf /usr/bin/rm as');
  expect(processTree.split('\n').slice(1)).toEqual([
    'Session 1, under process 100',
    '└─ 10 [record 3] /usr/bin/bash --login',
    '   ├─ 11 [record 6] /usr/bin/sh fix.sh',
    '   │  11 then [record 8] /usr/bin/rm -rf',
    '   │  └─ 12 [record 7] /usr/bin/ls -l "a b" ""',
    '   └─ 13 [record 9] /usr/bin/id',
    '',
  ]);
  expect((await reportOf(request)).processTree).toBeUndefined();
  await refused(reportOf(request, -1), INVALID);

  const evidence = (await fetchPart(admin, request, 'evidence')).text;
  for (const secret of ['samantha', sam.user, 'ssh-ed25519']) expect(report + evidence).not.toContain(secret);
});

testOnce("whatever an operator writes stays text, and the page's policy allows only its own style", async () => {
  const hostile = '</code></td><img src=x onerror="alert(1)">\u202e\x1b[2J';
  const { request, chain } = await visit(admin, vendor, { reason: hostile });
  const everywhere = { folder: hostile, file: hostile, program: hostile, user: hostile, terminal: hostile };
  await chain
    .add(command([hostile, raw(0xff)], everywhere), command([hostile, hostile.repeat(20)]), input(hostile))
    .add({ kind: 'privileged', folder: hostile, arguments: [hostile], refusal: hostile }, { kind: 'gap', why: hostile })
    .add({ kind: 'transfer', session: 1, protocol: 'sftp', paths: [hostile], refusal: hostile }, seal(hostile))
    .send();
  const { text: page, headers } = await fetchPart(admin, request, 'report');
  expect(page).not.toMatch(/<img|<script|(?!\n)[\p{Cc}\p{Cf}]/u);
  expect(textOf(page)).toContain(String.raw`"</code></td><img src=x onerror=\"alert(1)\">\xe2\x80\xae\x1b[2J" "\xff"`);
  const style = createHash('sha256').update(/<style>([^]*)<\/style>/.exec(page)[1]);
  const policy = `default-src 'none'; style-src 'sha256-${style.digest('base64')}'`;
  expect(page).toContain(`<meta http-equiv="Content-Security-Policy" content="${policy}`);
  expect(headers).toMatchObject({ 'content-security-policy': expect.stringContaining(policy) });
});

testOnce('keystrokes are joined into lines, stream by stream', async () => {
  const { request, chain } = await visit(admin, vendor);
  const long = `a${'é'.repeat(5000)}`;
  await chain
    .add(input('l'), input('who', 2), input('x\x7f'), input('s '), input(raw(0xc3)), input(raw(0xa9)), input('\r'))
    .add(input('\nsu\r\nid', 2), input(undefined), input(undefined), input('\x1b[A\x03'), input(long, 3))
    .send();
  const rows = textOf(section(await pageOf(request), 'Keystrokes')).match(/^\d.*/gm);
  const lines = rows.map((row) => row.replace(/\|.*?\|/, '|'));
  expect(lines.filter((line) => !line.startsWith('13|'))).toEqual([
    '2–8|1|lx[Backspace]s é[Enter]',
    '3–9|2|who[Enter]',
    '9|2|su[Enter]',
    '10|1|[hidden: typed at a password prompt]',
    '11|1|[hidden: typed at a password prompt]',
    '9|2|id',
    '12|1|[Up][Ctrl-C]',
  ]);
  expect(lines.map((line) => /^13\|3\|(.*)/.exec(line)?.[1] ?? '').join('')).toBe(long);
});

test('the report and the verifier name everything that may be missing', async () => {
  const { request, grant, nodes, chains, finish } = await visit(admin, vendor, { nodes: 4 });
  await chains[0].add({ kind: 'gap', why: 'the kernel lost 3 records' }, seal()).send();
  await chains[1].add(login()).send();
  await upload(nodes[1], runOf(nodes[1], chains[1].add(logout(), seal()).take().slice(1)));
  await chains[2].add(seal()).send();
  await nodes[2].report([[grant, 'READY', { account: 'opctl-second' }]]);
  const expected = [
    'The request has not finished: it is PREAPPROVED.',
    `The node ${nodes[2].name} held the grant of ${grant.id}, and sent no records of its account opctl-second.`,
    `The node ${nodes[3].name} held the grant of ${grant.id}, and sent no records at all.`,
    `The chain ${chains[0].id} from ${nodes[0].name} has 1 gap where the node may have lost records.`,
    `The chain ${chains[1].id} from ${nodes[1].name} is not sealed: more may have happened after record 2.`,
    `The chain ${chains[1].id} from ${nodes[1].name} had records refused, which stay on the node: record 3: record 4 stands in its place.`,
  ];
  const page = await pageOf(request);
  expect(page.match(/(?<=<li>).*?(?=<\/li>)/g).sort()).toEqual(expected.toSorted());
  expect(section(page, 'Gaps')).toContain('the kernel lost 3 records');
  expect((await verdictOn(request)).shortfalls.toSorted()).toEqual(expected.toSorted());
  await finish();
  expect(await verdictOn(request)).toMatchObject({ verdict: 'incomplete', shortfalls: { length: 5 } });

  await recordsIn(chains[0], 2)(database.deleteFrom('audit_records')).execute();
  expect(await pageOf(request)).toContain(`The database has lost 1 record of the chain ${chains[0].id}`);
  expect((await verdictOn(request)).flaw).toMatchObject({ chain: chains[0].id, position: 2 });
});

test('a chain that a node has named and not delivered is missed, though its account has another', async () => {
  const { request, grant, nodes, chains, finish } = await visit(admin, vendor, { nodes: 2 });
  const [unsent, stray] = nodes.map((node) => chainOf(node, grant).add(login()));
  for (const chain of chains) await chain.add(seal()).send();
  for (const { id } of [chains[0], unsent])
    await nodes[0].report([[grant, 'READY', { account: grant.account, chain: id }]]);
  const run = { ...runOf(nodes[1], stray.take().slice(1)), accessRequestId: request.id };
  await upload(nodes[1], run, run);
  await finish();
  const expected = [unsent, stray].map(
    ({ id }, index) =>
      `The node ${nodes[index].name} held the grant of ${grant.id}, and sent no records of the chain ${id}.`,
  );
  expect((await verdictOn(request)).shortfalls.toSorted()).toEqual(expected.toSorted());
  expect((await pageOf(request)).match(/were refused, and stay on that node: the records before 2/g)).toHaveLength(1);
});

test('evidence has every kind of decision, and outlives the keys and the nodes that signed it', async () => {
  const approver = await admin.member(MAY_DECIDE);
  const resource = await admin.resource();
  const later = { timeRequestedForFutureAccess: new Date(Date.now() + 3_600_000).toJSON() };
  const withdrawn = await raise(vendor, resource, later);
  for (const approverComment of ['Yes', 'Yes again']) await decide(approver, withdrawn, 'approve', { approverComment });
  await decide(admin, withdrawn, 'reject');
  const how = ({ decisions }) =>
    decisions.map((each) => `${each.petition} ${each.action} ${each.method} ${each.counts}`);
  expect(how(await verdictOn(withdrawn))).toEqual(['1 approve key false', '1 approve key true', '1 reject key true']);
  expect(await reportOf(withdrawn)).toMatchObject({ auditReportStatus: 'NOTAVAILABLE' });

  const { request, grant, node, chain } = await visit(admin, vendor, { resource, approvers: [approver] });
  await act(vendor, request, 'extend', { durationSeconds: 60 });
  await decide(admin, request, 'approve');
  await chain.add(login()).send();
  const renewed = await redeem(admin, node, await tokenFor(admin, node), generateApiKey());
  await upload(renewed, runOf(renewed, chain.add(seal()).take()));
  await chainOf({ ...renewed, name: 'another' }, grant)
    .add(seal())
    .send();
  await admin.own('DELETE', `/nodes/${node.id}`);
  await admin.identity.deleteApiKey({ userId: approver.user, fingerprint: approver.fingerprint });
  await act(vendor, request, 'close');
  const verdict = await verdictOn(request);
  expect(verdict).toMatchObject({ verdict: 'complete', chains: [{ nodeName: node.name }, { nodeName: node.name }] });
  expect(how(verdict)).toEqual(['1 approve key true', '2 approve key true']);
  const listed = await admin.client.list('/opctl/v1/evidenceKeys', { sortBy: 'displayName' });
  const own = ({ role, owner }) => role === 'backend' || owner === node.name;
  const prints = (keys) => keys.filter(own).map(({ role, fingerprint }) => `${role} ${fingerprint}`);
  expect(prints(verdict.keys)).toEqual(prints(listed));
  expect(prints(listed)).toHaveLength(3);

  await database.deleteFrom('request_signatures').where('access_request_id', '=', request.id).execute();
  expect(how(await verdictOn(request))).toEqual(['1 approve session true', '2 approve session true']);
  expect(await pageOf(request)).toContain('<b>Not signed</b>');
  expect(how(await verdictOn((await visit(admin, vendor)).request))).toEqual(['1 approve automatic true']);
});

test('it takes "read" on the request, and a policy can deny each form', async () => {
  const { id: compartmentId, name } = await admin.compartment();
  const { request, node } = await visit(admin, vendor, { resource: await admin.resource({ compartmentId }) });
  const grant = (verb) => `${verb} operator-control-accessrequest in compartment ${name}`;
  const statuses = async (...grants) => {
    const user = await admin.member(...grants);
    const parts = await Promise.all(['report', 'evidence', 'recordings'].map((part) => fetchPart(user, request, part)));
    return parts.map(({ status }) => status);
  };
  expect(await statuses(grant('inspect'))).toEqual([404, 404, 404]);
  expect(await statuses(grant('read'))).toEqual([200, 200, 200]);
  const denial = `not ${grant('read')} where request.operation in ('GetAuditLogReport', 'ExportEvidence')`;
  expect(await statuses(grant('read'), denial)).toEqual([404, 404, 200]);
  const keys = await (await admin.member(grant('read'))).client.list('/opctl/v1/evidenceKeys', {});
  expect(keys.map(({ owner }) => owner)).toEqual([backend.tenancy, node.name]);
});

testOnce('a stream is asciicast v2, with characters whole and time running forwards', async () => {
  const { request, chain } = await visit(admin, vendor);
  const at = (seconds, happening) => ({ ...happening, time: new Date(1.8e12 + seconds * 1000).toJSON() });
  await chain
    .add(at(0, stream(1)), at(0, stream(2)), at(0.5, output(raw(0x41, 0xe2, 0x82))), at(1, output('other', 2)))
    .add(
      at(1.25, output(raw(0xac))),
      at(1, input('q')),
      at(2, input(undefined)),
      at(3, stream(1, { columns: 9, rows: 5 })),
    )
    .add(at(4, output('\x1b[0m\x9b')))
    .send();
  const listed = await admin.client.list(`/opctl/v1/accessRequests/${request.id}/recordings`, {});
  expect(listed.map(({ id }) => id)).toEqual([`${chain.id}-1`, `${chain.id}-2`]);
  const { text } = await fetchPart(admin, request, `recordings/${chain.id}-1`);
  expect(text).toMatch(/\\u009b"]\n$/);
  expect(text.match(/.+/g).map((line) => JSON.parse(line))).toEqual([
    { version: 2, width: 100, height: 30, timestamp: 1.8e9, title: expect.any(String) },
    [0.5, 'o', 'A'],
    [1.25, 'o', '€'],
    [1.25, 'i', 'q'],
    [3, 'r', '9x5'],
    [4, 'o', '\x1b[0m\x9b'],
  ]);
  expect((await fetchPart(admin, request, `recordings/${chain.id}-3`)).status).toBe(404);
  expect(await pageOf(request)).not.toContain('other');
});

describe('a long chain with a very large record', () => {
  let request, chain;
  const words = Array.from({ length: 96 }, (_, index) => `${index}-`.padEnd(128 * 1024, 'x'));
  const open = (from = admin) =>
    download(from.client.profile, { path: `/opctl/v1/accessRequests/${request.id}/report`, ending: /<\/html>\n$/ });
  const drain = ({ chunks }) => Readable.from(chunks).toArray();
  beforeAll(async () => {
    const made = ({ request, chain } = await visit(admin, vendor));
    for (let pid = 1; pid <= 2100; pid++) chain.add(command(['sh', `step-${pid}`], { pid, parent: pid - 1 }));
    await chain.add(command(words, { file: '/bin/x', program: '/bin/x' }), seal()).send();
    await made.finish();
  });

  test('is whole in the report and in the evidence', async () => {
    const page = await pageOf(request);
    expect(page.includes(words.join(' '))).toBe(true);
    for (const title of ['Every command', 'Process tree'])
      expect(new Set(section(page, title).match(/step-\d+/g)).size).toBe(2100);
    expect(await verdictOn(request)).toMatchObject({ verdict: 'complete', chains: [{ length: 2103 }] });
  });

  testOnce('holds up neither writes nor a shutdown while its reader stalls', async () => {
    const other = await testBackend({ database: backend.database, home: backend.home });
    const stalled = await open(other.admin);
    await other.admin.group();
    await other.close();
    await expect(drain(stalled)).rejects.toThrow(/broke off/);
  });

  testOnce('is an error for the reader, and a line in the log, if the backend fails halfway', async () => {
    await recordsIn(chain, 2000)(database.updateTable('audit_records').set({ record: '{' })).execute();
    await expect(drain(await open())).rejects.toThrow(/broke off/);
    expect(backend.log.at(-1)).toMatchObject({ code: 'BrokenOff', reason: expect.stringContaining('JSON') });
  });
});

// Last, since it ages everything.
test('after a year the report says that it has expired, and there is no evidence', async () => {
  const { request, chain, finish } = await visit(admin, vendor);
  await chain.add(command(['secret']), seal()).send();
  await finish();
  await passTime(backend, 365 * 86_400);
  expect((await reportOf(request)).auditReportStatus).toBe('AVAILABLE');
  for (let round = 0; round < 30; round++) await passTime(backend, 367 * 86_400);
  const { auditReportStatus, report } = await reportOf(request, 1);
  expect([auditReportStatus, /has expired[^]*Who approved what/.test(report)]).toEqual(['EXPIRED', true]);
  expect(await fetchPart(admin, request, 'evidence')).toMatchObject({
    status: 410,
    text: expect.stringMatching(/a year/),
  });
});
