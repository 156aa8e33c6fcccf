import { quote } from './text';

const UNITS = { d: 86_400, h: 3600, m: 60, s: 1 } as const;
const DURATION = /^(?:(\d{1,9}) ?d ?)?(?:(\d{1,9}) ?h ?)?(?:(\d{1,9}) ?m ?)?(?:(\d{1,9}) ?s)?$/i;

/** The longest that one request gives access for, extensions included. */
export const LONGEST_ACCESS_SECONDS = 30 * UNITS.d;

/** The seconds in a text such as `90m` or `1h30m`. */
export function parseDuration(text: string): number | undefined {
  const counts = DURATION.exec(text.trim())?.slice(1) ?? [];
  const seconds = Object.values(UNITS).reduce((sum, unit, index) => sum + unit * Number(counts[index] ?? 0), 0);
  return seconds > 0 && seconds <= LONGEST_ACCESS_SECONDS ? seconds : undefined;
}

export function durationProblem(text: string): string | undefined {
  if (parseDuration(text) !== undefined) return undefined;
  const longest = formatDuration(LONGEST_ACCESS_SECONDS);
  return `${quote(text)} is not a duration from 1s to ${longest}; write it as in 45s, 90m, 2h or 1h30m`;
}

export function formatDuration(seconds: number): string {
  let rest = Math.ceil(seconds);
  const parts = Object.entries(UNITS).map(([name, unit]) => {
    const count = Math.floor(rest / unit);
    rest -= count * unit;
    return count > 0 ? `${count}${name}` : '';
  });
  return parts.join('') || '0s';
}
