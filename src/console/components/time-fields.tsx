import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { durationProblem, formatDuration, parseDuration } from '../../model/duration';
import { inBothZones, LOCAL_ZONE } from '../lib/clock';
import { Field, type FieldProps, Options, TextField } from './fields';
import { type Entries, mistake } from './form';

const ZONES = [...(LOCAL_ZONE === 'UTC' ? [] : [['local', LOCAL_ZONE] as const]), ['UTC', 'UTC'] as const];
const SKIPPED = 'skipped';

function wallClock(time: Date, zone: string): string {
  const shift = zone === 'UTC' ? 0 : time.getTimezoneOffset() * 60_000;
  return new Date(time.getTime() - shift).toISOString().slice(0, 16);
}

function instantOf(typed: string, zone: string): string {
  const time = new Date(zone === 'UTC' ? `${typed}Z` : typed);
  if (Number.isNaN(time.getTime())) return '';
  return wallClock(time, zone) === typed ? time.toISOString() : SKIPPED;
}

/** A time in the browser's zone or in UTC, read back in both. One that is left alone keeps its seconds. */
export function TimeField({ initial, ...field }: FieldProps & { initial?: string }): VNode {
  const firstZone = ZONES[0]?.[0] ?? 'UTC';
  const [{ typed, zone, instant }, setState] = useState({
    typed: initial ? wallClock(new Date(initial), firstZone) : '',
    zone: firstZone as string,
    instant: initial ?? '',
  });
  const change = (typed: string, zone: string): void => setState({ typed, zone, instant: instantOf(typed, zone) });
  return (
    <Field {...field} hint={instant && instant !== SKIPPED ? inBothZones(instant) : field.hint}>
      {({ name, ...wiring }) => (
        <div class="joined">
          <input
            {...wiring}
            type="datetime-local"
            max="9999-12-31T23:59"
            value={typed}
            onInput={({ currentTarget }) => change(currentTarget.value, zone)}
          />
          <select
            aria-label={`Time zone of “${field.label}”`}
            value={zone}
            onChange={({ currentTarget }) => change(typed, currentTarget.value)}
          >
            <Options choices={ZONES} />
          </select>
          <input type="hidden" name={name} value={instant} />
        </div>
      )}
    </Field>
  );
}

export function readTime(entries: Entries, name: string): string | undefined {
  const time = entries.optional(name);
  if (time === SKIPPED) throw mistake(name, `The clocks in ${LOCAL_ZONE} skip that time. Choose another, or use UTC.`);
  return time;
}

export function DurationField({ initial, ...field }: FieldProps & { initial?: number }): VNode {
  return <TextField hint="As in 45m, 2h or 1h30m." {...field} initial={initial ? formatDuration(initial) : ''} />;
}

export function readDuration(entries: Entries, name: string): number | undefined {
  const text = entries.text(name);
  const problem = text && durationProblem(text);
  if (problem) throw mistake(name, problem);
  return parseDuration(text);
}
