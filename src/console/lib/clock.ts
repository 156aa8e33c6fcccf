import { useEffect, useState } from 'preact/hooks';
import { countOf } from '../../model/text';

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;
const SHOWN = { day: 'numeric', month: 'short', year: 'numeric', hour: '2-digit', minute: '2-digit' } as const;
const LOCAL = new Intl.DateTimeFormat(undefined, { ...SHOWN, timeZoneName: 'short' });
const UTC = new Intl.DateTimeFormat(undefined, { ...SHOWN, timeZone: 'UTC', timeZoneName: 'short' });
const OF_DAY = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const DAY = new Intl.DateTimeFormat(undefined, { day: 'numeric', month: 'short' });

export const LOCAL_ZONE = LOCAL.resolvedOptions().timeZone;

type Instant = string | number;
let offset = 0;

/** Time left is counted by the backend's clock, which is the one that ends access. */
export function setBackendTime(time: string): void {
  offset = Date.parse(time) - Date.now();
}

export function now(): number {
  return Date.now() + offset;
}

export function useNow(everySeconds: number): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), everySeconds * 1000);
    return () => clearInterval(timer);
  }, [everySeconds]);
  return now();
}

export const localTime = (time: Instant): string => LOCAL.format(new Date(time));
export const utcTime = (time: Instant): string => UTC.format(new Date(time));
export const timeOfDay = (time: Instant): string => OF_DAY.format(new Date(time));
export const dayOf = (time: Instant): string => DAY.format(new Date(time));

export function inBothZones(time: Instant): string {
  return localTime(time) === utcTime(time) ? utcTime(time) : `${localTime(time)} (${utcTime(time)})`;
}

/** As in "1 hour 30 minutes". With `units`, only so many of the largest. */
export function spelledDuration(seconds: number, units: number = UNITS.length): string {
  let rest = Math.max(Math.round(seconds), 0);
  const counts = UNITS.map(([name, size]) => {
    const count = Math.floor(rest / size);
    rest -= count * size;
    return count > 0 ? countOf(count, name) : '';
  });
  const first = counts.findIndex(Boolean);
  return first < 0
    ? '0 seconds'
    : counts
        .slice(first, first + units)
        .filter(Boolean)
        .join(' ');
}

export function relativeTime(time: Instant, present: number): string {
  const seconds = (new Date(time).getTime() - present) / 1000;
  if (Math.abs(seconds) < 60) return seconds > 5 ? 'in under a minute' : 'just now';
  return seconds > 0 ? `in ${spelledDuration(seconds, 1)}` : `${spelledDuration(-seconds, 1)} ago`;
}
