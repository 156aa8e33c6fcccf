// Ingest beside bare inserts of the same rows, and a search in a large log beside the same in a small one.
// BENCH_DATABASES holds the URLs of two empty PostgreSQL databases, with a space between, to use instead of SQLite.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SEARCH_PATH, TAIL_PATH, type TailPage } from '../src/model/search/results';
import { literal } from '../src/model/search/syntax';
import { LogRig } from './support/log-rig';
import { median, millisecondsOf } from './support/measure';
import { ratio, report } from './support/results';

const [SMALL, LARGE] = [100_000, 1_000_000];
const BATCH = 1000;
const INGEST_ROUNDS = 40;
const SEARCH_ROUNDS = 200;
/** Each request has this many entries, spread among those of others. */
const REQUEST_SIZE = 100;

function check(isSo: boolean, what: string): void {
  if (!isSo) throw new Error(`the benchmark is void: ${what}`);
}

/** In turns, so that both meet the same table and the same load. */
async function measureIngest(rig: LogRig): Promise<{ ingest: number; bare: number }> {
  const [ingested, inserted]: [number[], number[]] = [[], []];
  for (let round = 0; round < INGEST_ROUNDS; round++) {
    const body = rig.nextUpload(BATCH);
    ingested.push(await millisecondsOf(() => rig.upload(body)));
    const { records, entries } = await rig.copiesOfNewest(BATCH, (id) => `${id}-${round}`);
    inserted.push(await millisecondsOf(() => rig.insertBare(records, entries)));
  }
  check((await rig.count()) === 2 * INGEST_ROUNDS * BATCH, 'records were not stored');
  const rate = (times: number[]): number => (times.length * BATCH * 1000) / times.reduce((sum, time) => sum + time);
  return { ingest: rate(ingested), bare: rate(inserted) };
}

const requestId = (number: number): string => `ocid1.opctlaccessrequest.oc1..${String(number).padStart(64, '0')}`;

/** Copies an ingested batch under new request ids and later times. Ten requests are at work at once. */
async function fill(rig: LogRig, size: number): Promise<number[]> {
  const { entries } = await rig.copiesOfNewest(BATCH, (id) => id);
  const requests: number[] = [];
  for (let count = await rig.count(); count < size; count += BATCH) {
    const numbers = Array.from({ length: BATCH / REQUEST_SIZE }, (_, index) => count + index);
    const copies = entries.map((entry, index) => ({
      ...entry,
      access_request_id: requestId(count + (index % numbers.length)),
      time: Number(entry.time) + count,
    }));
    await rig.insertBare([], copies);
    requests.push(...numbers);
    // SQLite never yields, and the backend shares this event loop.
    await setImmediate();
  }
  await rig.settle();
  return requests;
}

async function search(rig: LogRig, searchQuery: string): Promise<unknown[]> {
  const body = { searchQuery, timeStart: '2000-01-01T00:00:00Z', timeEnd: '3000-01-01T00:00:00Z' };
  return (await rig.admin.request<{ results: unknown[] }>({ method: 'POST', path: SEARCH_PATH, body })).body.results;
}

/** The median time in each rig, taken in turns. */
async function measureSearches(filled: readonly (readonly [LogRig, number[]])[]): Promise<number[]> {
  const times = filled.map((): number[] => []);
  for (let round = 0; round < SEARCH_ROUNDS; round++) {
    for (const [index, [rig, requests]] of filled.entries()) {
      const id = requestId(requests[Math.floor((round * requests.length) / SEARCH_ROUNDS)] ?? 0);
      const query = `search "${rig.tenancy}" | data.accessRequestId = ${literal(id)} | sort by datetime desc`;
      const find = async (): Promise<void> =>
        check((await search(rig, query)).length === REQUEST_SIZE, 'entries missing');
      times[index]?.push(await millisecondsOf(find));
    }
  }
  return times.map(median);
}

/** From the start of an upload until a tail has it, again and again while a search reads every message. */
async function measureBesideScan(rig: LogRig): Promise<{ scan: number; slowest: number }> {
  const follow = async (after?: string): Promise<TailPage> =>
    (await rig.admin.request<TailPage>({ method: 'POST', path: TAIL_PATH, body: { after } })).body;
  let { cursor } = await follow();
  let [isScanning, slowest] = [true, 0];
  const scan = millisecondsOf(() => search(rig, "contains_ci(data.message, 'nowhere')")).finally(
    () => (isScanning = false),
  );
  while (isScanning) {
    const body = rig.nextUpload(1);
    const time = await millisecondsOf(async () => {
      await rig.upload(body);
      const page = await follow(cursor);
      check(page.results.length === 1, 'the tail missed a record');
      cursor = page.cursor;
    });
    slowest = Math.max(slowest, time);
  }
  return { scan: await scan, slowest };
}

async function main(folder: string): Promise<void> {
  const urls = process.env.BENCH_DATABASES?.split(' ');
  const start = (index: number): Promise<LogRig> =>
    LogRig.start(mkdtempSync(join(folder, 'rig-')), urls?.[index] ?? join(folder, `${index}.db`));
  const [rig, smaller] = [await start(0), await start(1)];
  try {
    const { ingest, bare } = await measureIngest(rig);
    await smaller.upload(smaller.nextUpload(BATCH));
    const [small = Number.NaN, large = Number.NaN] = await measureSearches([
      [smaller, await fill(smaller, SMALL)],
      [rig, await fill(rig, LARGE)],
    ]);
    const { scan, slowest } = await measureBesideScan(rig);
    report([
      ratio('Ingest beside bare batched inserts', ingest, bare, 'records a second', { atLeast: 1 / 3 }),
      ratio('Search by request in 1,000,000 beside 100,000', large, small, 'ms', { atMost: 2 }),
      { work: 'Text search through all 1,000,000', value: scan, unit: ' ms' },
      { work: 'Slowest upload and tail meanwhile', value: slowest, unit: ' ms' },
    ]);
  } finally {
    await Promise.all([rig.close(), smaller.close()]);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'opctl-bench-'));
void main(folder).finally(() => rmSync(folder, { recursive: true }));
