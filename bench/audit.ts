// From an operator's Enter key until a search finds the command, and until rsyslog has written it.
import { setTimeout as sleep } from 'node:timers/promises';
import { Rig, until } from '../scripts/demo/rig';
import { startRsyslog } from '../scripts/demo/rsyslog';
import { SEARCH_PATH } from '../src/model/search/results';
import { literal } from '../src/model/search/syntax';
import { median, millisecondsOf, percentile, roundsOr } from './support/measure';
import { report, type Result } from './support/results';
import { Visits } from './support/visits';

const ROUNDS = roundsOr(300);
const LOOK_EVERY_MILLISECONDS = 10;
/** Pauses of changing length keep the commands out of step with the agent's timers. */
const LONGEST_PAUSE_MILLISECONDS = 250;

function resultOf(work: string, times: readonly number[]): Result {
  const measured = `median ${median(times).toFixed(0)} ms, slowest ${Math.max(...times).toFixed(0)} ms`;
  return { work, measured, value: percentile(times, 0.99), unit: ' ms', target: { atMost: 1000 } };
}

Rig.run(async (rig) => {
  const siem = await startRsyslog(rig);
  await rig.deploy(siem.syslog);
  await rig.enrol();
  const visits = new Visits(rig);
  const shell = await visits.openShell(await visits.approve(await visits.raise()));
  const auditor = visits.connect('DEFAULT');
  const range = { timeStart: '2000-01-01T00:00:00Z', timeEnd: '3000-01-01T00:00:00Z' };

  async function isSearchable(word: string): Promise<boolean> {
    const searchQuery = `search "${auditor.profile.tenancy}" | text_contains(data.message, ${literal(word)}, true)`;
    const body = { ...range, searchQuery };
    const { results } = (await auditor.request<{ results: unknown[] }>({ method: 'POST', path: SEARCH_PATH, body }))
      .body;
    return results.length > 0;
  }

  const [searchable, forwarded]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    await sleep((round * 97) % LONGEST_PAUSE_MILLISECONDS);
    const word = `round${round}x`;
    const timeUntil = (what: string, look: () => Promise<boolean> | boolean): Promise<number> =>
      millisecondsOf(() => until(what, look, LOOK_EVERY_MILLISECONDS));
    shell.child.stdin?.write(`ls -d /${word}\n`);
    const [search, syslog] = await Promise.all([
      timeUntil('the search', () => isSearchable(word)),
      timeUntil('rsyslog', () => siem.received().some((line) => line.includes(word))),
    ]);
    searchable.push(search);
    forwarded.push(syslog);
  }
  report([resultOf('Command to searchable, p99', searchable), resultOf('Command to rsyslog, p99', forwarded)]);
});
