import { quote } from './text';

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;
const AS_TYPED =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?)? ?(?:(Z|UTC)|([+-]\d\d)(?::?(\d\d))?)?$/i;

/** Milliseconds since 1970 for an ISO 8601 time with a zone; the seconds or the whole time of day may be left out. */
export function parseInstant(text: string): number | undefined {
  const [, date, hours = '0', minutes = '00', seconds = '00', fraction = '', utc, zoneHours, zoneMinutes = '00'] =
    AS_TYPED.exec(text) ?? [];
  if (!date || (!utc && !zoneHours)) return undefined;
  const wallClock = `${date}T${hours.padStart(2, '0')}:${minutes}:${seconds}`;
  // Date.parse rolls 30 February over into March instead of refusing it.
  if (!new Date(`${wallClock}Z`).toJSON()?.startsWith(wallClock)) return undefined;
  const instant = Date.parse(`${wallClock}${fraction}${utc ? 'Z' : `${zoneHours}:${zoneMinutes}`}`);
  return /^\d{4}-/.test(new Date(instant).toJSON() ?? '') ? instant : undefined;
}

/** Why `parseInstant` refuses a text, or nothing if it does not. */
export function typedTimeProblem(text: string): string | undefined {
  if (parseInstant(text) !== undefined) return undefined;
  if (parseInstant(`${text}Z`) !== undefined) {
    return (
      `${quote(text)} has no time zone, so it would be a different moment on different machines; ` +
      'add Z for UTC or an offset, as in 2031-05-09T18:30:00+02:00'
    );
  }
  return `${quote(text)} is not a time; write it as in 2031-05-09T18:30:00Z`;
}

export function rfc3339Problem(text: string): string | undefined {
  return (
    typedTimeProblem(text) ??
    (RFC_3339.test(text) ? undefined : `${quote(text)} is not RFC 3339; write it as ${toUtc(text)}`)
  );
}

/** The one spelling of an instant. Text that is not a time is returned as it is. */
export function toUtc(text: string): string {
  const instant = parseInstant(text);
  return instant === undefined ? text : new Date(instant).toISOString();
}

/** A span of time that includes its start and excludes its end. */
export interface Window {
  readonly from: string;
  readonly to: string;
}

function instantOf(text: string): number {
  return parseInstant(text) ?? Number.NaN;
}

export function runsForward({ from, to }: Window): boolean {
  return instantOf(from) < instantOf(to);
}

export function overlap(first: Window, second: Window): boolean {
  return instantOf(first.from) < instantOf(second.to) && instantOf(second.from) < instantOf(first.to);
}

export function contains({ from, to }: Window, time: Date): boolean {
  return instantOf(from) <= time.getTime() && time.getTime() < instantOf(to);
}
