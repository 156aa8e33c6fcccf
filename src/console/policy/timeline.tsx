import type { VNode } from 'preact';
import type { Window } from '../../model/time';
import { useFirst } from '../components/table';
import { dayOf, localTime, now } from '../lib/clock';
import type { Assignment, Resource } from '../lib/objects';
import { pageUrl } from '../lib/router';
import { byName } from '../lib/words';

const DAY = 86_400_000;
const TICKS = [0, 0.25, 0.5, 0.75];

interface Span {
  readonly from: number;
  readonly to: number;
}

interface Props {
  readonly assignments: readonly Assignment[];
  readonly resources: readonly Resource[];
  readonly days: number;
  /** How many whole spans from now. */
  readonly offset?: number;
}

export function windowOf({ timeAssignmentFrom: from, timeAssignmentTo: to }: Assignment): Window | undefined {
  return from && to ? { from, to } : undefined;
}

export function describeWindow(window?: Window): string {
  return window ? `${localTime(window.from)} to ${localTime(window.to)}` : 'Always';
}

function placeIn(span: Span, window: Window): { left: string; width: string } | undefined {
  const share = (time: string): number =>
    Math.min(Math.max((Date.parse(time) - span.from) / (span.to - span.from), 0), 1) * 100;
  const [start, end] = [share(window.from), share(window.to)];
  return end > start ? { left: `${start}%`, width: `${end - start}%` } : undefined;
}

function Track({ span, own, resource }: { span: Span; own: readonly Assignment[]; resource?: Resource }): VNode {
  const present = (now() - span.from) / (span.to - span.from);
  const permanentFirst = own.toSorted((one, other) => Number(other.isEnforcedAlways) - Number(one.isEnforcedAlways));
  return (
    <div class="track">
      {permanentFirst.map((assignment) => {
        const window = windowOf(assignment);
        const style = window && placeIn(span, window);
        const label = `${assignment.opControlName} on ${assignment.resourceName}: ${describeWindow(window)}`;
        return (
          (!window || style) && (
            <a
              key={assignment.id}
              class={window ? 'bar window' : 'bar'}
              style={style}
              href={pageUrl(['assignments', assignment.id])}
              title={label}
              aria-label={label}
            >
              {assignment.opControlName}
            </a>
          )
        );
      })}
      {resource?.maintenanceWindows.map((window) => {
        const [style, label] = [placeIn(span, window), `Maintenance: ${describeWindow(window)}`];
        return style && <span class="maintenance" style={style} role="img" title={label} aria-label={label} />;
      })}
      {present >= 0 && present <= 1 && <span class="now" style={{ left: `${present * 100}%` }} />}
    </div>
  );
}

/** A row for each machine: its permanent control, the windows that override it, and its maintenance. */
export function Timeline({ assignments, resources, days, offset = 0 }: Props): VNode {
  const from = new Date(now()).setHours(0, 0, 0, 0) + offset * days * DAY;
  const span = { from, to: from + days * DAY };
  const byResource = Map.groupBy(assignments, ({ resourceId }) => resourceId);
  const resourcesById = new Map(resources.map((resource) => [resource.id, resource]));
  const [rows, more] = useFirst([...byResource].sort(byName(([, [first]]) => first?.resourceName)));
  return (
    <>
      <div class="timeline">
        <div />
        <div class="axis">
          {TICKS.map((tick) => (
            <span>{dayOf(from + tick * days * DAY + 3_600_000)}</span>
          ))}
        </div>
        {rows.map(([id, own]) => (
          <>
            <strong>{own[0]?.resourceName}</strong>
            <Track span={span} own={own} resource={resourcesById.get(id)} />
          </>
        ))}
      </div>
      {more}
      <ul class="legend">
        <li class="always">Permanent</li>
        <li class="window">Window</li>
        <li class="upkeep">Maintenance</li>
        <li class="present">Now</li>
      </ul>
    </>
  );
}
