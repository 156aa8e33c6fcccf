import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Cursor } from '../../src/agent/spool/cursor';
import { recoverSegments, segmentFile, segmentsIn } from '../../src/agent/spool/segments';
import { Spool } from '../../src/agent/spool/spool';
import { scratch, write } from '../support/files';

const entry = (position, padding = '') => ({ account: 'a', accessRequestId: 'r', record: { position, padding } });

function readAll(cursor) {
  const positions = [];
  for (let more; (more = cursor.read()).length > 0;) positions.push(...more.map(({ record }) => record.position));
  return positions;
}

async function filled(...batches) {
  let written = 0;
  const spool = new Spool(scratch(), () => ({ written }));
  for (const batch of batches) await Promise.all(batch.map((padding) => spool.append(entry(++written, padding))));
  return spool;
}

test('after a crash at any byte, the records that are left are those that the last checkpoint counts', async () => {
  const whole = readFileSync(segmentFile((await filled(['', ''], [''], ['', ''])).folder, 1));
  const counts = new Set();
  const folder = scratch();
  for (let length = 0; length <= whole.length; length++) {
    writeFileSync(segmentFile(folder, 1), whole.subarray(0, length));
    const { written = 0 } = recoverSegments(folder).at(-1) ?? {};
    expect(readAll(new Cursor(new Spool(folder, () => ({})), 'backend'))).toEqual([1, 2, 3, 4, 5].slice(0, written));
    counts.add(written);
  }
  expect([[...counts], readdirSync(folder)]).toEqual([[0, 2, 3, 5], ['000000000001.jsonl']]);
});

test('each cursor keeps its own place across segments and restarts, and gives again what is not confirmed', async () => {
  const large = 'x'.repeat(3 * 2 ** 20);
  const spool = await filled([large], [large, ''], ['']);
  const [backend, syslog] = [new Cursor(spool, 'backend'), new Cursor(spool, 'syslog')];
  expect([segmentsIn(spool.folder), readAll(backend)]).toEqual([
    [1, 2],
    [1, 2, 3, 4],
  ]);
  backend.confirm();
  syslog.read();
  syslog.confirm();
  expect(readAll(syslog)).toEqual([2, 3, 4]);
  syslog.rewind();
  expect([backend.backlog, syslog.backlog > large.length, readAll(syslog)]).toEqual([0, true, [2, 3, 4]]);

  const again = new Spool(spool.folder, () => ({}));
  await again.append(entry(5));
  write(spool.folder, 'torn.cursor', '{"segm');
  expect(['backend', 'syslog', 'torn'].map((name) => readAll(new Cursor(again, name)))).toEqual([
    [5],
    [2, 3, 4, 5],
    [1, 2, 3, 4, 5],
  ]);
});

test('commits behind a damaged line are set aside, and a later format is left alone', async () => {
  const { folder } = await filled([''], [''], ['']);
  const file = segmentFile(folder, 1);
  const text = readFileSync(file, 'utf8');
  writeFileSync(file, text.replaceAll('"format":1', '"format":2'));
  expect(() => recoverSegments(folder)).toThrow('from a later release');
  writeFileSync(file, text.replace('"position":2', '\0'));
  expect(recoverSegments(folder)).toEqual([{ written: 1 }]);
  expect(readFileSync(`${folder}/${readdirSync(folder).find((name) => name.includes('damaged'))}`, 'utf8')).toContain(
    '"position":3',
  );
});
