import { createHash, generateKeyPairSync, sign, verify } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { LONGEST_LINE } from '../../src/model/evidence/format';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { command, login, logout, seal } from '../support/audit';
import { testBackend } from '../support/backend';
import { fetchPart, input, output, raw, stream, visit } from '../support/evidence';
import { modeOf, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { proxyTo } from '../support/proxy';
import { act, decide, governed, MAY_DECIDE } from '../support/requests';
import { connect } from '../support/sdk';

let backend, request, chains, file, lines, otherLines;
beforeAll(async () => {
  const { admin } = (backend = await testBackend());
  const [vendor, approvers] = [connect(backend.config, 'VENDOR'), [admin, await admin.member(MAY_DECIDE)]];
  const { resource } = await governed(admin, { numberOfApprovers: 2 });
  const made = ({ request, chains } = await visit(admin, vendor, { resource, approvers, nodes: 2 }));
  await act(vendor, request, 'extend', { durationSeconds: 60 });
  for (const approver of approvers) await decide(approver, request, 'approve');
  for (const chain of chains) {
    await chain.add(login(), command(['ls', '', 'é\u2028😀', raw(0xff)]), stream(1), input('id\r')).send();
    await chain.add(output('root'), command(['rm', '-r', '/u01']), logout(), seal()).send();
  }
  await made.finish();
  file = (await fetchPart(admin, request, 'evidence')).text;
  lines = file.trim().split('\n');
  const other = await visit(admin, vendor, { approvers: [admin] });
  await other.chain.send();
  otherLines = (await fetchPart(admin, other.request, 'evidence')).text.trim().split('\n');
});

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const check = (given, pins) => verifyEvidence([Buffer.from(given.map((line) => `${line}\n`).join(''))], pins);
const flawIn = async (given, pins) => (await check(given, pins)).flaw;
const indexesOf = (type, within = lines) => [...within.keys()].filter((at) => JSON.parse(within[at]).type === type);
const changed = (index, change, within = lines) => {
  const value = JSON.parse(within[index]);
  return within.with(index, JSON.stringify({ ...value, ...change(value) }));
};

/** What a forger who has no node's key can do: make positions, links and lengths fit again. */
function rehashed(given) {
  const values = given.map((line) => JSON.parse(line));
  let chain, previous;
  for (const value of values) {
    if (value.type === 'chain') [chain, previous] = [Object.assign(value, { length: 0 }), ''];
    if (value.type === 'signature') value.position = chain.length;
    if (value.type !== 'record') continue;
    Object.assign(value.record, { position: ++chain.length, previous });
    value.hash = previous = sha256(JSON.stringify(value.record));
  }
  return values.map((value) => JSON.stringify(value));
}

/** And what a dishonest backend can do: sign anything. */
function resigned(given) {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const body = changed(0, () => ({ publicKey: publicKey.export({ type: 'spki', format: 'pem' }) }), given).slice(0, -1);
  const digest = sha256(`${body.join('\n')}\n`);
  const signature = sign(null, Buffer.from(`opctl-evidence-1 ${digest}`), privateKey).toString('base64');
  return [...body, JSON.stringify({ type: 'end', sha256: digest, signature })];
}

test('a whole file verifies, also by the steps in the manual', async () => {
  expect(await check(lines)).toMatchObject({
    ...{ verdict: 'complete', request: { id: request.id, state: 'COMPLETED' }, shortfalls: [] },
    decisions: [1, 1, 2, 2].map((petition) => ({ petition, method: 'key', counts: true })),
    chains: chains.map(({ id }) => ({ id, length: 9, isSealed: true })),
    keys: ['backend', 'approver', 'approver', 'node', 'node'].map((role) => ({ role, isPinned: false })),
  });
  const [header, end] = [lines[0], lines.at(-1)].map((line) => JSON.parse(line));
  const signed = Buffer.from(`opctl-evidence-1 ${sha256(`${lines.slice(0, -1).join('\n')}\n`)}`);
  expect(verify(null, signed, header.publicKey, Buffer.from(end.signature, 'base64'))).toBe(true);
  for (const index of indexesOf('record'))
    expect(sha256(lines[index].slice(100, -1))).toBe(JSON.parse(lines[index]).hash);
});

describe.each([
  ['edited', (at) => changed(at, ({ record }) => ({ record: { ...record, time: '2020-01-01T00:00:00.000Z' } })), 0],
  ['dropped', (at) => lines.toSpliced(at, 1), 0],
  ['duplicated', (at) => lines.toSpliced(at, 0, lines[at]), 1],
  ['swapped', (at, other) => lines.with(at, lines[other]).with(other, lines[at]), 0],
])('any record that is %s', (how, mutate, shift) => {
  const cases = () =>
    indexesOf('record').flatMap((at, index, all) => {
      const { chain, position, kind } = JSON.parse(lines[at]).record;
      const mutated = mutate(at, all[index + 1] ?? 0);
      return kind === 'seal' && how === 'swapped' ? [] : [{ at, chain, position, mutated }];
    });

  test('fails at its line and position', async () => {
    for (const { at, chain, position, mutated } of cases()) {
      const line = at + 1 + shift + Number(mutated[at].startsWith('{"type":"key"'));
      expect(await flawIn(mutated)).toMatchObject({ line, chain, position: position + shift });
    }
  });

  test('fails within its upload when the hashes are recomputed and the backend signs again', async () => {
    for (const { chain, position, mutated } of cases()) {
      const flaw = await flawIn(resigned(rehashed(mutated)));
      const { position: first, lastPosition: last = first } = flaw;
      // Where one of the two was dropped or moved, its neighbour is as good an answer.
      expect([flaw.chain, first <= position + 1, last >= position - 1, last - first <= 5]).toEqual([
        chain,
        true,
        true,
        true,
      ]);
    }
  });
});

test('a file that is cut off says which record is the first to be missing', async () => {
  for (const at of indexesOf('record')) {
    const { chain, position } = JSON.parse(lines[at]).record;
    for (const kept of [0, 9, 150]) {
      const cut = [...lines.slice(0, at), lines[at].slice(0, kept)].join('\n');
      const { flaw } = await verifyEvidence([Buffer.from(cut)]);
      expect(flaw).toMatchObject({ line: at + 1, chain, position, message: expect.stringContaining('cut off') });
    }
  }
});

test('no change to any line or byte passes', async () => {
  const line = fc.nat({ max: lines.length - 1 });
  const bytes = Buffer.from(file.trim());
  const byte = fc.nat({ max: bytes.length - 1 });
  const joined = (given) => Buffer.from(given.join('\n'));
  const mutation = fc.oneof(
    fc.tuple(line, line).map(([at, count]) => joined(lines.toSpliced(at, count + 1))),
    fc.tuple(line, line).map(([from, to]) => joined(lines.toSpliced(to, 0, lines[from]))),
    fc.tuple(line, line).map(([one, other]) => joined(lines.with(one, lines[other]).with(other, lines[one]))),
    fc.tuple(line, fc.nat(), fc.jsonValue()).map(([at, field, value]) => {
      const names = Object.keys(JSON.parse(lines[at]));
      return joined(changed(at, () => ({ [names[field % names.length]]: value })));
    }),
    byte.map((at) => bytes.subarray(0, at)),
    fc
      .tuple(byte, fc.integer({ min: 0x21, max: 0xff }))
      .map(([at, value]) => Buffer.from(bytes).fill(value, at, at + 1)),
  );
  const property = fc.asyncProperty(mutation, async (mutated) => {
    fc.pre(!mutated.equals(bytes));
    expect(await verifyEvidence([mutated])).toMatchObject({ verdict: 'invalid', flaw: { line: expect.any(Number) } });
  });
  await fc.assert(property, { seed: 5, numRuns: 300 });
});

test('dropping a whole chain with its node, or editing the history, breaks the last signature', async () => {
  const [, second] = indexesOf('chain');
  const oneNode = lines.toSpliced(second, lines.length - second - 1).filter((line) => !line.includes('"holder"'));
  for (const given of [oneNode, changed(indexesOf('history')[1], () => ({ description: 'Nothing' }))])
    expect(await flawIn(given)).toEqual({ line: given.length, message: expect.stringMatching(/the backend signed/) });
});

test('a backend that signs a false file is caught by the other signatures', async () => {
  const [first, second, third] = indexesOf('decision');
  const proof = (change) => changed(first, ({ proof }) => ({ proof: { ...proof, ...change(proof) } }));
  const foreign = (type) => otherLines[indexesOf(type, otherLines)[0]];
  const cases = [
    [changed(1, ({ content }) => ({ content: content.replace('3600', '36') })), /OCID is not the hash/],
    [proof(() => ({ body: btoa('{}') })), /body is not the one/],
    [proof(({ signedText }) => ({ signedText: `${signedText} ` })), /signature is wrong/],
    [lines.with(first, foreign('decision')), /not to approve this request/],
    [changed(first, () => ({ action: 'reject' })), /not to reject this request/],
    [changed(first, () => ({ proof: undefined })), /has a proof if/],
    [lines.with(second, lines[first]), /has been used above/],
    [changed(second, () => ({ proof: { ...JSON.parse(lines[first]).proof, keyId: 'other' } })), /has been used above/],
    [changed(second, () => ({ method: 'automatic', proof: undefined })), /1 of the 2 approvals/],
    [lines.toSpliced(second, 1), /1 of the 2 approvals/],
    [changed(third - 1, () => ({ time: '2999-01-01T00:00:00.000Z' })), /did not sign for petition 2/],
    [lines.toSpliced(-1, 0, ...otherLines.slice(indexesOf('chain', otherLines)[0], -1)), /of another request/],
    [lines.toSpliced(indexesOf('signature').at(-1), 1), /node's signature is missing/],
    [lines.map((line) => line.replace('"type":', '"type": ')), /was reformatted/],
    [changed(0, () => ({ version: 2 })), /reads version 1/],
  ];
  for (const [given, message] of cases) expect((await flawIn(resigned(given)))?.message).toMatch(message);
});

test('pins hold each role to its own keys', async () => {
  const { keys } = await check(lines);
  const of = (role) => keys.filter((key) => key.role === role).map(({ fingerprint }) => fingerprint);
  const pins = { backend: of('backend'), node: of('node'), approver: of('approver') };
  expect((await check(lines, pins)).keys.map(({ isPinned }) => isPinned)).toEqual(keys.map(() => true));
  expect((await flawIn(resigned(lines), pins)).message).toMatch(
    /the backend key SHA256:\w+ .* not one that was pinned/,
  );
  expect((await flawIn(lines, { node: of('backend') })).message).toMatch(/the node key/);
  expect((await flawIn(lines, { approver: of('approver').slice(1) })).message).toMatch(/the approver key/);
  const unsigned = resigned(changed(indexesOf('decision')[0], () => ({ method: 'session', proof: undefined })));
  expect((await check(unsigned)).decisions[0].method).toBe('session');
  expect((await flawIn(unsigned, { approver: of('approver') })).message).toMatch(/not signed/);
});

test('how a file was saved, or is cut into chunks, changes neither the verdict nor the line', async () => {
  const damaged = `${lines.toSpliced(indexesOf('record')[2], 1).join('\n')}\n`;
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    utf16,
    (text) => utf16(text).swap16(),
  ];
  const forms = fc.record({
    text: fc.constantFrom(file, damaged),
    ending: fc.constantFrom('\n', '\r\n', '\r', '\r\r\n', ' \n'),
    last: fc.constantFrom('', '\n', '\n\n'),
    encode: fc.constantFrom(...encodings),
    size: fc.integer({ min: 3, max: 200 }),
  });
  const property = fc.asyncProperty(forms, async ({ text, ending, last, encode, size }) => {
    const bytes = encode((text.trim() + last).replaceAll('\n', ending));
    const chunks = Array.from({ length: bytes.length / size + 1 }, (_, at) =>
      bytes.subarray(at * size, at * size + size),
    );
    expect(await verifyEvidence(chunks)).toEqual(await verifyEvidence([Buffer.from(text)]));
  });
  await fc.assert(property, { seed: 5, numRuns: 30 });
});

test('an endless line is refused at the limit', async () => {
  let read = 0;
  function* endless() {
    for (const chunk = Buffer.alloc(2 ** 20, 'x'); ; read += chunk.length) yield chunk;
  }
  expect((await verifyEvidence(endless())).flaw).toMatchObject({ line: 1, message: expect.stringMatching(/is over/) });
  expect(read).toBe(LONGEST_LINE);
});

describe('the commands', () => {
  test('export, keys, and verify with no backend or config', async () => {
    const [opctl, offline, out] = [opctlIn(backend.home), opctlIn(scratch()), join(scratch(), 'visit.jsonl')];
    const [exported, keys] = await Promise.all([
      opctl.json(['evidence', 'export', request.requestId, '--out', out]),
      opctl.json(['evidence', 'keys']),
    ]);
    expect([exported.verdict, modeOf(out)]).toEqual(['complete', 0o600]);
    const [{ fingerprint }, own] = [keys[0], keys.at(-1)];
    const [good, pinnedToNothing, unfinished, cut] = await Promise.all([
      offline(['evidence', 'verify', '--backend-key', fingerprint.slice(7).toUpperCase(), out]),
      offline(['evidence', 'verify', out, '--backend-key', '']),
      offline(['evidence', 'verify', write(scratch(), 'open.jsonl', otherLines.join('\n'))]),
      offline(['evidence', 'verify', write(scratch(), 'cut.jsonl', lines.slice(0, -3).join('\n'))]),
    ]);
    expect([good, pinnedToNothing, unfinished, cut].map(({ status }) => status)).toEqual([0, 1, 2, 1]);
    expect(good.stdout).toMatch(
      new RegExp(`backend +${fingerprint} +pinned[^]*approver +${own.fingerprint} +not pinned`),
    );
    expect(unfinished.stdout).toMatch(/INCOMPLETE[^]*has not finished[^]*not sealed/);
    expect(cut.stdout).toMatch(
      new RegExp(`INVALID: .*line ${lines.length - 3}, chain ${chains[1].id}, record 9: .*cut off`),
    );
  });

  test('a download that ends early is an error, and leaves the earlier file', async () => {
    const proxy = await proxyTo(backend);
    proxy.tamper = ({ url }, reply) => {
      if (!url.endsWith('/evidence')) return reply;
      return { status: 200, headers: {}, text: `${lines.slice(0, -1).join('\n')}\n` };
    };
    const folder = scratch();
    const out = write(folder, 'visit.jsonl', 'earlier');
    const result = await opctlIn(folder)(['--config', proxy.config, 'evidence', 'export', request.id, '--out', out]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/broke off/) });
    expect([readdirSync(folder), readFileSync(out, 'utf8')]).toEqual([['visit.jsonl'], 'earlier']);
  });

  test('report and recording', async () => {
    const [opctl, out, id] = [opctlIn(backend.home), join(scratch(), 'report.html'), request.requestId];
    const [, json, cast, operator] = await Promise.all([
      opctl.ok(['request', 'report', id, '--out', out]),
      opctl.json(['request', 'report', id]),
      opctl.json(['request', 'recordings', id]).then(([first]) => opctl.ok(['request', 'recording', id, first.id])),
      opctl(['--profile', 'VENDOR', 'request', 'report', id]),
    ]);
    for (const page of [readFileSync(out, 'utf8'), json.report])
      expect(page).toMatch(/^<!doctype[^]*rm -r \/u01[^]*html>\n$/);
    expect(cast.stdout).toMatch(/^\{"version":2,[^]*"o","root"]\n$/);
    expect(operator).toMatchObject({ status: 1, stderr: expect.stringMatching(/operators cannot/) });
  });
});
