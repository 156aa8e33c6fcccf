import { countOf } from '../model/text';

const MOST_NAMES = 6;
const SHORTEST_RANGE = 3;
const NATURAL = new Intl.Collator('en', { numeric: true });

/** Sorted as people count: E2 before E10. */
export function inNaturalOrder(names: Iterable<string>): string[] {
  return [...names].sort(NATURAL.compare);
}

/** `a, b and c`, cut short with a count of the rest. */
export function listOf(items: readonly string[], most = MOST_NAMES): string {
  const shown = items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : (shown[0] ?? '');
}

function successorOf(name: string): string | undefined {
  const digits = /(?<!\d)\d{1,9}$/.exec(name)?.[0];
  return digits && name.slice(0, -digits.length) + String(Number(digits) + 1).padStart(digits.length, '0');
}

/** Names in natural order, with each run written as a range: `E1–E10, E12`. */
export function rangesOf(names: readonly string[]): string {
  const runs: string[][] = [];
  for (const name of names) {
    const run = runs.at(-1);
    if (run && successorOf(run.at(-1) ?? '') === name) run.push(name);
    else runs.push([name]);
  }
  const parts = runs.flatMap((run) => (run.length < SHORTEST_RANGE ? run.map((name) => [name]) : [run]));
  const shown = parts.slice(0, MOST_NAMES);
  const rest = names.length - shown.reduce((sum, run) => sum + run.length, 0);
  const text = shown.map((run) => (run.length > 1 ? `${run[0]}–${run.at(-1)}` : run[0])).join(', ');
  return rest > 0 ? `${text} and ${rest} more` : text;
}

export function timeText(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}

/** From `from`, included, to `to`, which may be `Infinity`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** When something holds, with a space before it. Nothing if that is always from `now` on. */
export function spansText(spans: readonly Span[], now: number): string {
  const texts = spans.slice(0, 2).map(({ from, to }) => {
    return (from > now ? ` from ${timeText(from)}` : '') + (to < Infinity ? ` until ${timeText(to)}` : '');
  });
  return texts.join(' and') + (spans.length > 2 ? ` and in ${countOf(spans.length - 2, 'more period')}` : '');
}
