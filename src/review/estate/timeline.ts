import { assignmentInForce } from '../../model/governance';
import { parseInstant, type Window } from '../../model/time';
import type { Span } from '../words';
import type { Assignment, Control, Estate, Resource } from './estate';
import { permanentAssignment } from './estate';

/** A span in which nothing changes for a resource. */
export interface Period extends Span {
  readonly control: Control;
  readonly assignment?: Assignment;
  /** The position of a maintenance window that covers it. */
  readonly maintenance?: number;
}

export function spanOf({ from, to }: Window): Span {
  return { from: parseInstant(from) ?? 0, to: parseInstant(to) ?? 0 };
}

/** Finds an item that covers a time, for times that only grow, in one pass over the items. */
function sweep<Item extends Span>(items: readonly Item[]): (time: number) => Item | undefined {
  const waiting = items.toSorted((first, second) => second.from - first.from);
  let longest: Item | undefined;
  return (time) => {
    for (let next = waiting.at(-1); next && next.from <= time; next = waiting.at(-1)) {
      if (!longest || next.to > longest.to) longest = next;
      waiting.pop();
    }
    return longest && time < longest.to ? longest : undefined;
  };
}

/** What governs a resource from `now` on, without a gap. */
export function timelineOf(estate: Estate, resource: Resource, now: number): Period[] {
  const permanent = permanentAssignment(resource);
  const timed = resource.assignments.flatMap((each) => (each.window ? { ...spanOf(each.window), each } : []));
  const maintenance = resource.maintenanceWindows.map((window, index) => ({ ...spanOf(window), index }));
  const fallback = permanent?.control ?? estate.defaultFor(resource.type);
  if (timed.length + maintenance.length === 0)
    return [{ from: now, to: Infinity, control: fallback, assignment: permanent }];

  const bounds = new Set([...timed, ...maintenance].flatMap(({ from, to }) => [from, to]));
  const starts = [now, ...[...bounds].filter((time) => time > now).sort((first, second) => first - second)];
  const [timedAt, maintenanceAt] = [sweep(timed), sweep(maintenance)];
  return starts.map((from, index) => {
    const candidates = [permanent, timedAt(from)?.each].filter((each) => each !== undefined);
    const assignment = assignmentInForce(candidates, new Date(from));
    const to = starts[index + 1] ?? Infinity;
    return { from, to, control: assignment?.control ?? fallback, assignment, maintenance: maintenanceAt(from)?.index };
  });
}

/** The spans in which neither of two timelines changes, each with its period on both. */
export function overlapsOf(
  earlier: readonly Period[],
  later: readonly Period[],
): { before: Period; after: Period; span: Span }[] {
  const overlaps = [];
  for (let [first, second] = [0, 0], before = earlier[0], after = later[0]; before && after;) {
    const span = { from: Math.max(before.from, after.from), to: Math.min(before.to, after.to) };
    overlaps.push({ before, after, span });
    if (before.to === span.to) before = earlier[++first];
    if (after.to === span.to) after = later[++second];
  }
  return overlaps;
}
