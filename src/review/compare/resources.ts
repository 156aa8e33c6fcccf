import { DEFAULT_CONTROL_NAME } from '../../model/governance';
import { RESOURCE_TYPE_NAMES } from '../../model/resource-types';
import { remember } from '../collections';
import { preApprovedUnder } from '../estate/approval';
import type { Place } from '../estate/declaration';
import { type Control, type Estate, permanentAssignment, type Resource } from '../estate/estate';
import { overlapsOf, type Period, timelineOf } from '../estate/timeline';
import { inNaturalOrder, rangesOf, type Span, spansText, timeText } from '../words';
import { approverEffects, type Seat } from './approvers';
import { syslogEffects } from './audit';
import { either } from './changes';
import type { Comparison } from './comparison';
import { controlEffects, incomparableOf, unknownControl } from './controls';
import { maintenanceEffects } from './maintenance';
import { type Both, bothWays, type Direction } from './pairs';
import { actionSets, type Effect, preApprovalField, under } from './terms';

/** An effect on one resource, and when it holds. */
interface Occurrence {
  readonly effect: Effect;
  readonly spans: Span[];
  readonly causes: () => Place[];
}

const effectKeys = new WeakMap<Effect, string>();

/** Kept for each effect, since a text that is used again is quick to look up. */
function keyOf(effect: Effect): string {
  const key = effectKeys.get(effect) ?? `${effect.what} ${effect.uncertainty}`;
  effectKeys.set(effect, key);
  return key;
}

class Occurrences extends Map<string, Occurrence> {
  add(effect: Effect, span: Span, causes: () => Place[]): void {
    const { spans } = remember(this, keyOf(effect), () => ({ effect, spans: [], causes }));
    const last = spans.at(-1);
    if (last?.to === span.from) spans[spans.length - 1] = { from: last.from, to: span.to };
    else spans.push(span);
  }
}

function placeOfPeriod({ assignment }: Period): Place[] {
  if (!assignment) return [];
  return [assignment.at('resourceId'), assignment.at(assignment.window ? 'timeAssignmentTo' : 'operatorControlId')];
}

class ResourceComparison {
  private readonly byControls = new Map<string, Effect[]>();
  private readonly bySeats = new Map<string, Effect[]>();
  private readonly quiet: Record<Direction, string[]> = { wider: [], narrower: [] };

  constructor(private readonly comparison: Comparison) {}

  run(): void {
    const { resources, notes, before: earlier, after: later } = this.comparison;
    // Without its assignment, a resource that is managed elsewhere is still there.
    const bare = (resource: Resource): Resource => {
      return { ...resource, assignments: [], compartment: this.comparison.counterpartOf(resource.compartment) };
    };
    for (const { before, after } of resources) {
      if (before && after) this.compare({ before, after });
      else if (after)
        void (after.isForeign ? this.compare({ before: bare(after), after }) : this.lone('wider', later.estate, after));
      else if (before)
        void (before.isForeign
          ? this.compare({ before, after: bare(before) })
          : this.lone('narrower', earlier.estate, before));
    }
    // A default control without a resource of its type beside it is there for those that are registered elsewhere.
    // Oracle's are all registered elsewhere.
    const registered = [earlier, later].flatMap(({ estate }) =>
      estate.description.isForOracle ? [] : estate.resources,
    );
    const types = new Set(registered.map(({ type }) => type));
    for (const type of RESOURCE_TYPE_NAMES.filter((each) => !types.has(each))) {
      const defaults = [later, earlier].map(({ estate }) => estate.defaultFor(type));
      const declared = defaults.find(({ name }) => name === DEFAULT_CONTROL_NAME);
      if (!declared) continue;
      const lists = { maintenanceWindows: [], containerDatabases: [], assignments: [], nodes: [] };
      const any = {
        ...lists,
        id: '',
        name: `any unassigned ${type}`,
        type,
        isForeign: false,
        at: (): Place => declared.at(),
      };
      this.compare({
        before: { ...any, compartment: earlier.estate.tenancy },
        after: { ...any, compartment: later.estate.tenancy },
      });
    }
    for (const [direction, names] of Object.entries(this.quiet) as [Direction, string[]][]) {
      if (names.length > 0)
        notes.push(
          `${rangesOf(inNaturalOrder(names))}: ${either(direction, 'new', 'removed')}, with nothing pre-approved.`,
        );
    }
  }

  private compare(resources: Both<Resource>): void {
    const { comparison } = this;
    const { now, future } = comparison;
    const earlier = timelineOf(comparison.before.estate, resources.before, now);
    const later = timelineOf(comparison.after.estate, resources.after, now);
    const found = new Occurrences();
    for (const { span, ...periods } of overlapsOf(earlier, later)) this.comparePeriods(resources, periods, span, found);
    const [from, to] = [permanentAssignment(resources.before), permanentAssignment(resources.after)];
    if (from?.syslog || to?.syslog) {
      const at = (field: string): Place[] =>
        [to?.syslog ? to.at(field) : to?.at('resourceId'), !to?.syslog && from?.at(field)].flatMap(
          (each) => each || [],
        );
      for (const effect of bothWays({ before: from?.syslog, after: to?.syslog }).flatMap((way) =>
        syslogEffects(way, at),
      ))
        found.add(effect, future, effect.causes);
    }
    this.report(resources.after.name, found);
  }

  private comparePeriods(resources: Both<Resource>, periods: Both<Period>, span: Span, found: Occurrences): void {
    const { comparison } = this;
    const controls = { before: periods.before.control, after: periods.after.control };
    const seatOf = (side: 'before' | 'after'): Seat => {
      return { iam: comparison[side], control: controls[side], compartment: resources[side].compartment };
    };
    const key = `${controls.before.id}\n${controls.after.id}`;
    const terms = remember(this.byControls, key, () => {
      comparison.governing.set(key, controls);
      if (!incomparableOf(controls)) comparison.noteSuccession(controls);
      return controlEffects(comparison, controls);
    });
    const seats = `${key}\n${resources.before.compartment.id}\n${resources.after.compartment.id}\n${span.to}`;
    const approvers = remember(this.bySeats, seats, () =>
      incomparableOf(controls)
        ? []
        : bothWays({ before: seatOf('before'), after: seatOf('after') }).flatMap((way) =>
            approverEffects(comparison, way, span.to),
          ),
    );
    for (const { direction } of approvers) comparison.reportedApprovers.add(`${direction}\n${key}`);
    const whyOther = (): Place[] => {
      const isMoved = !comparison.areSame(resources.before.compartment, resources.after.compartment);
      const moved = isMoved ? [resources.after.at('compartmentId')] : [];
      if (comparison.areSame(controls.before, controls.after)) return moved;
      const hasEnded = !periods.after.assignment || periods.before.assignment?.window;
      return [...placeOfPeriod(periods.after), ...(hasEnded ? placeOfPeriod(periods.before) : []), ...moved];
    };
    for (const effect of [...terms, ...approvers]) found.add(effect, span, () => [...whyOther(), ...effect.causes()]);

    if (!periods.before.assignment?.approvesInMaintenance && !periods.after.assignment?.approvesInMaintenance) return;
    const [before, after] = (['before', 'after'] as const).map((side) => ({
      iam: comparison[side],
      resource: resources[side],
      period: periods[side],
    }));
    if (!before || !after) return;
    for (const effect of bothWays({ before, after }).flatMap((way) => maintenanceEffects(comparison, way, span)))
      found.add(effect, span, () => [...whyOther(), ...effect.causes()]);
  }

  /** A resource that only one side has. */
  private lone(direction: Direction, estate: Estate, resource: Resource): void {
    const found = new Occurrences();
    const opening = either(direction, 'a new resource, on which', 'a removed resource, on which');
    const effectOf = (
      control: Control,
      words: string,
      action: string,
    ): Pick<Effect, 'direction' | 'what' | 'example'> => ({
      direction,
      what: `${opening} no approval ${either(direction, 'is', 'was')} needed for ${words}`,
      example: (name, when) =>
        `An operator asks for ${action} on ${name}${when}. ${either(direction, 'Now', 'Before')}: approved at once, ${under(control)}.`,
    });
    for (const period of timelineOf(estate, resource, this.comparison.now)) {
      const { control, assignment } = period;
      const effects = remember(this.byControls, `${direction}\n\n${control.id}`, () => {
        if (control.isForeign) return direction === 'wider' ? [unknownControl(control)] : [];
        return actionSets(estate, preApprovedUnder(estate, control)).map(({ risk, words, names }): Effect => {
          const causes = (): Place[] => [control.at(preApprovalField(control))];
          return { ...effectOf(control, words, names[0] ?? ''), kind: 'pre-approval', risk, causes };
        });
      });
      for (const effect of effects)
        found.add(effect, period, () => [resource.at(), ...placeOfPeriod(period), ...effect.causes()]);
      if (!assignment?.approvesInMaintenance) continue;
      const causes = (): Place[] => [resource.at(), assignment.at('isAutoApproveDuringMaintenance')];
      const effect = effectOf(control, 'any action during maintenance', 'root, in a maintenance window,');
      found.add({ ...effect, kind: 'maintenance', risk: 'high', causes }, period, causes);
    }
    if (found.size === 0) this.quiet[direction].push(resource.name);
    this.report(resource.name, found);
  }

  private report(name: string, found: Occurrences): void {
    const { now, changes } = this.comparison;
    for (const { effect, spans, causes } of found.values()) {
      const start = spans[0]?.from ?? now;
      const when = spansText(spans, now);
      const difference = when ? { ...effect, what: `${effect.what},${when}` } : effect;
      changes.add(difference, name, () => effect.example(name, start > now ? ` at ${timeText(start)}` : ''), causes);
    }
  }
}

/** Compares what governs each resource, at every time from now on. */
export function compareResources(comparison: Comparison): void {
  new ResourceComparison(comparison).run();
}
