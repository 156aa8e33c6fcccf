import type { CompartmentTree } from '../../model/compartment-tree';
import { compileCondition } from '../../policy/conditions';
import type { AccessQuestion } from '../../policy/request';
import type { Condition } from '../../policy/syntax';
import { distinct } from '../collections';
import type { Span } from '../words';

const DAY = 86_400_000;
/** Every date falls on every weekday within this many days, even 29 February around the year 2100. */
const CALENDAR_CYCLE = 41 * 366;

/** Tests a condition that reads nothing but the time. */
export function timeTest(condition: Condition): (time: number) => boolean {
  const test = compileCondition(condition);
  return (time) => test({ time: new Date(time) } as AccessQuestion, undefined as unknown as CompartmentTree);
}

/** One time in a span for each combination of outcomes that the conditions can have in it, earliest first. */
export function tellingMoments(conditions: readonly Condition[], { from, to }: Span): number[] {
  const cuts = conditions.flatMap((each) => ('instant' in each ? [each.instant, each.instant + 1] : []));
  const starts = distinct([from, ...cuts.filter((time) => from < time && time < to)]).sort((a, b) => a - b);
  const seconds = distinct([0, ...conditions.flatMap((each) => (each.kind === 'between' ? [each.from, each.to] : []))]);
  seconds.sort((a, b) => a - b);
  const calendar = conditions.filter((each) => 'variable' in each);
  const hasDates = calendar.some(({ variable }) => !variable.endsWith('day-of-week'));
  const [tests, dayTests] = [conditions.map(timeTest), calendar.map(timeTest)];

  const found = new Map<string, number>();
  for (const [index, start] of starts.entries()) {
    const end = starts[index + 1] ?? to;
    const firstDay = Math.floor(start / DAY) * DAY;
    const lastDay = firstDay + (hasDates ? CALENDAR_CYCLE : 7) * DAY;
    const wholeDays = new Set<string>();
    for (let day = firstDay; day < end && day <= lastDay; day += DAY) {
      const sort = dayTests.map((test) => test(day)).join();
      if (wholeDays.has(sort)) continue;
      if (day >= start) wholeDays.add(sort);
      for (const time of seconds.map((second) => Math.max(day + second * 1000, start))) {
        const outcome = tests.map((test) => test(time)).join();
        if (time < end && !found.has(outcome)) found.set(outcome, time);
      }
    }
  }
  return [...found.values()];
}
