import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { scratch, write } from '../support/files';

export const FIXTURE_SETS = ['before-audit', 'format-1'];

/** A copy of a set of fixtures, laid out as `OPCTL_HOME`. */
export function unpack(name) {
  const home = scratch();
  cpSync(join(__dirname, name), home, { recursive: true });
  const read = (file) => readFileSync(join(home, file));
  // Oracle's SDK takes a relative path from the working folder, and no remark before a key.
  write(home, 'test-only-key.pem', String(read('test-only-key.pem')).replace(/^.*\n/, ''));
  write(home, 'config', String(read('config')).replace('key_file=', `key_file=${home}/`));
  write(home, 'state/access.tfstate', read('state.json'));
  return {
    home,
    database: write(home, 'backend.db', gunzipSync(read('backend.db.gz'))),
    answers: linesOf(gunzipSync(read('answers.jsonl.gz'))),
    madeAt: new Date(String(read('made-at.txt')).trim()),
  };
}

export const linesOf = (bytes) =>
  String(bytes)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Sets this process's date until the test ends. By today's, requests would have lapsed and records expired. */
export function goBackTo(now) {
  const timers = ['Timeout', 'Interval', 'Immediate'].flatMap((name) => [`set${name}`, `clear${name}`]);
  jest.useFakeTimers({
    now,
    advanceTimers: true,
    doNotFake: [...timers, 'hrtime', 'nextTick', 'performance', 'queueMicrotask'],
  });
}

afterEach(() => jest.useRealTimers());
