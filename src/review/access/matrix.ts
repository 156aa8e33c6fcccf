import { formatDuration, LONGEST_ACCESS_SECONDS } from '../../model/duration';
import { ALL_PERMISSIONS } from '../../policy/permissions';
import { distinct, groupBy, remember, without } from '../collections';
import { statementText } from '../compare/gains';
import { actionsUnder, preApprovedUnder } from '../estate/approval';
import { type Compartment, type Control, type Estate, permanentAssignment, type Resource } from '../estate/estate';
import { type Period, timelineOf } from '../estate/timeline';
import { all, not } from '../iam/formula';
import { Iam, type Ruling } from '../iam/iam';
import { permissionWords } from '../iam/permission-words';
import { variesByCompartment } from '../iam/rules';
import { Solver } from '../iam/solver';
import { inNaturalOrder, type Span, timeText } from '../words';

export interface Approver {
  readonly name: string;
  /** Set if IAM allows it only in some cases. */
  readonly isConditional: boolean;
  /** The statements that have a say. */
  readonly statements: readonly string[];
}

/** What holds on a resource for a period. */
export interface ResourceRow {
  readonly resource: string;
  readonly compartment: string;
  readonly type: string;
  /** Absent for now, and for ever. */
  readonly from?: string;
  readonly to?: string;
  readonly control: string;
  readonly basis: 'window' | 'assignment' | 'default' | 'built-in default';
  /** False for a control that is managed elsewhere. Its terms are then not known. */
  readonly isDeclared: boolean;
  readonly preApproved: readonly string[];
  readonly needsApproval: readonly string[];
  readonly approvals: number;
  readonly approvers: readonly Approver[];
  /** `in force`: the period is one of maintenance, in which every action is approved automatically. */
  readonly maintenanceApproval: 'off' | 'on' | 'in force';
  readonly maxDuration: string;
  readonly nationalities: readonly string[];
  readonly locations: readonly string[];
  readonly retentionDays?: number;
  readonly recordsOutput: boolean;
  readonly syslog?: string;
}

/** What someone may do in a compartment, and below it unless another row says otherwise. */
export interface PermissionRow {
  readonly who: string;
  readonly compartment: string;
  readonly always: readonly string[];
  readonly sometimes: readonly string[];
  readonly statements: readonly string[];
}

const textsOf = ({ allows, denies }: Ruling): string[] =>
  [...allows, ...denies].map(({ rule }) => statementText(rule).slice(1, -1));

/** Who may do what in one estate, from a time on. */
export class Matrix {
  readonly iam: Iam;
  private readonly solver = new Solver();
  private readonly future: Span;
  private readonly approvers = new Map<string, Approver[]>();
  private readonly actions = new Map<Control, Pick<ResourceRow, 'preApproved' | 'needsApproval'>>();

  constructor(
    readonly estate: Estate,
    now: Date,
  ) {
    this.iam = new Iam(estate);
    this.future = { from: now.getTime(), to: Infinity };
  }

  resourceRows(resources: readonly Resource[] = this.estate.resources): ResourceRow[] {
    const byName = groupBy(resources, ({ name }) => name);
    return inNaturalOrder(byName.keys())
      .flatMap((name) => byName.get(name) ?? [])
      .flatMap((resource) => this.periodsOf(resource).map((period) => this.rowOf(resource, period)));
  }

  permissionRows(): PermissionRow[] {
    return [...this.iam.actors.values()].flatMap((actor) => {
      const places = [...this.iam.rulesFor(actor)].flatMap(([place, rules]) =>
        rules.some(variesByCompartment) ? this.subtree(place) : place,
      );
      return distinct(places).flatMap((compartment): PermissionRow[] => {
        const covered = this.iam.rulesAt(actor, compartment);
        const rulings = ALL_PERMISSIONS.filter((permission) =>
          covered.some(({ permissions }) => permissions.has(permission)),
        ).map((permission) => {
          const ruling = this.iam.decide({ actor, permission, target: { compartment } });
          return { permission, ruling, extent: this.extentOf(ruling, this.future) };
        });
        const words = (wanted: string): string[] =>
          permissionWords(rulings.filter(({ extent }) => extent === wanted).map(({ permission }) => permission));
        const statements = distinct(rulings.flatMap(({ ruling }) => (ruling.allows.length > 0 ? textsOf(ruling) : [])));
        return statements.length > 0
          ? [
              {
                who: actor.label,
                compartment: compartment.path,
                always: words('always'),
                sometimes: words('sometimes'),
                statements,
              },
            ]
          : [];
      });
    });
  }

  private subtree(compartment: Compartment): Compartment[] {
    const children = this.estate.tree
      .children(compartment.id)
      .flatMap(({ id }) => this.estate.compartments.get(id) ?? []);
    return [compartment, ...children.flatMap((child) => this.subtree(child))];
  }

  private extentOf({ formula }: Pick<Ruling, 'formula'>, span: Span): 'always' | 'sometimes' | 'never' {
    if (!this.solver.solve(formula, span)) return 'never';
    return this.solver.solve(not(formula), span) ? 'sometimes' : 'always';
  }

  /** A maintenance window in which nothing is approved automatically does not begin a period. */
  private periodsOf(resource: Resource): Period[] {
    const periods: Period[] = [];
    for (const each of timelineOf(this.estate, resource, this.future.from)) {
      const isArmed = each.assignment?.approvesInMaintenance && each.maintenance !== undefined;
      const formula = isArmed ? all(this.iam.inspection(resource).map((ruling) => ruling.formula)) : false;
      const period = { ...each, maintenance: this.solver.solve(formula, each) ? 0 : undefined };
      const last = periods.at(-1);
      if (last && last.assignment === period.assignment && last.maintenance === period.maintenance)
        periods[periods.length - 1] = { ...last, to: period.to };
      else periods.push(period);
    }
    return periods;
  }

  private approversOf(control: Control, compartment: Compartment, to: number): Approver[] {
    return remember(this.approvers, `${control.id}\n${compartment.id}\n${to}`, () =>
      this.iam
        .candidates(control, compartment)
        .flatMap((actor) => {
          const ruling = this.iam.mayDecide(actor, compartment);
          const extent =
            actor.sort === 'member' && !actor.groups[0]?.isForeign
              ? 'never'
              : this.extentOf(ruling, { ...this.future, to });
          return extent === 'never'
            ? []
            : { name: actor.label, isConditional: extent === 'sometimes', statements: textsOf(ruling) };
        })
        .sort((first, second) => first.name.localeCompare(second.name, 'en', { numeric: true })),
    );
  }

  private rowOf(resource: Resource, { from, to, control, assignment, maintenance }: Period): ResourceRow {
    const { terms } = control;
    const syslog = permanentAssignment(resource)?.syslog;
    const actions = remember(this.actions, control, () => {
      const preApproved = preApprovedUnder(this.estate, control);
      return {
        preApproved,
        needsApproval: control.isForeign ? [] : without(actionsUnder(this.estate, control), preApproved),
      };
    });
    return {
      ...{ resource: resource.name, compartment: resource.compartment.path, type: resource.type },
      from: from > this.future.from ? timeText(from) : undefined,
      to: to < Infinity ? timeText(to) : undefined,
      control: control.name,
      basis: assignment ? (assignment.window ? 'window' : 'assignment') : terms.id ? 'default' : 'built-in default',
      isDeclared: !control.isForeign,
      ...(maintenance === undefined
        ? actions
        : { preApproved: [...actions.preApproved, ...actions.needsApproval], needsApproval: [] }),
      approvals: terms.numberOfApprovers,
      approvers: control.isForeign ? [] : this.approversOf(control, resource.compartment, to),
      maintenanceApproval: maintenance !== undefined ? 'in force' : assignment?.approvesInMaintenance ? 'on' : 'off',
      maxDuration: formatDuration(terms.maxDurationSeconds ?? LONGEST_ACCESS_SECONDS),
      nationalities: terms.permittedNationalities ?? [],
      locations: terms.permittedLocations ?? [],
      retentionDays: control.log?.retentionDays,
      recordsOutput: control.recordsOutput,
      syslog: syslog && `${syslog.host}:${syslog.port}`,
    };
  }
}
