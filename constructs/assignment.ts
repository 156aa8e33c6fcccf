import { Construct } from 'constructs';
import { grantsOf } from '../src/intent/grants';
import { lowerAssignment } from '../src/intent/lower';
import { describeClash, findClash, type Scheduled } from '../src/model/governance';
import { quote } from '../src/model/text';
import type { Window } from '../src/model/time';
import { TerraformStack, Token } from './cdktf';
import type { ICompartment } from './compartment';
import { refuse, type TagProps } from './internal/declare';
import { Grants } from './internal/grants';
import { selectMachines } from './internal/machines';
import { resolverOf } from './internal/resolver';
import { dependOnLabels, label, labelled, shared } from './internal/stack-state';
import { type TimeWindow, toWindow } from './internal/times';
import { type IOperatorControl, logLabel } from './operator-control';
import { type IResource, Resource } from './resource';
import type { SyslogForwarding } from './syslog-forwarding';

/** Which of the app's machines an assignment governs. Everything that is given must hold. */
export interface ResourceSelector {
  /** Machines in this compartment and below it. Default: any. */
  readonly compartment?: ICompartment;
  /** Machines with all these free-form tags, ignoring case. Default: any. */
  readonly tags?: Readonly<Record<string, string>>;
  /** Machines with all these defined tags, by `NAMESPACE.KEY`. Default: any. */
  readonly definedTags?: Readonly<Record<string, string>>;
  /** Machines to leave out. Default: none. */
  readonly except?: readonly IResource[];
}

export interface AssignmentProps extends TagProps {
  readonly control: IOperatorControl;
  /** Default: only those that `select` finds. */
  readonly resources?: readonly IResource[];
  /** Further machines of the control's type, out of the `Resource` constructs declared before it. Default: none. */
  readonly select?: ResourceSelector;
  /** Limits the assignment to a span of time, during which it wins over the permanent one. Default: permanent. */
  readonly window?: TimeWindow;
  /** Why the control is assigned. Default: no comment. */
  readonly comment?: string;
  /** Whether requests need no approval during a resource's maintenance windows. Default: false. */
  readonly autoApproveDuringMaintenance?: boolean;
  /** Where audit logs are forwarded. Only a permanent assignment can do so. Default: nowhere. */
  readonly syslog?: SyslogForwarding;
  /** Setting or increasing it starts a validation on each resource. It cannot decrease. Default: no validation. */
  readonly validateAssignmentTrigger?: number;
  /** Whether it writes the IAM statements that its approvers and the service need. Default: true. */
  readonly writeStatements?: boolean;
}

type Slot = Scheduled & { readonly path: string };

/** Every assignment in a stack whose times are known, by resource: the permanent one, then the windows in order. */
class Schedules extends Construct {
  readonly byResource = new Map<IResource, Slot[]>();
}

/** Where a window belongs in a schedule. Its times are all spelled in UTC, so they sort as text. */
function positionIn(slots: readonly Slot[], from = ''): number {
  let [low, high] = [0, slots.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((slots[middle]?.window?.from ?? '') < from) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Puts resources under a control, and writes the IAM statements that this needs into each resource's compartment:
 * for the control's approvers and, with `autoApproveDuringMaintenance`, for the service's own principal.
 *
 * Each resource's Terraform address depends on the resource and the start of the window, never on this construct.
 * Moving a resource to another `Assignment` is therefore one update, with no moment under the default control.
 */
export class Assignment extends Construct {
  private readonly window?: Window;
  private readonly compartments = new Set<ICompartment>();

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AssignmentProps,
  ) {
    super(scope, id);
    this.window = props.window && toWindow(this, props.window);
    if (!props.resources && !props.select) refuse(this, 'give resources or select');
    const { resources = [], select, control } = props;
    const selected = select ? selectMachines(this, select, control.resourceType) : [];
    const listed = new Set(resources);
    for (const resource of [...resources, ...selected.filter((each) => !listed.has(each))]) this.addResource(resource);
  }

  /** Puts one more resource under the control. */
  addResource(resource: IResource): void {
    const { control } = this.props;
    if (resource.type !== control.resourceType) {
      refuse(
        this,
        `${quote(resource.name)} is of type ${resource.type}, but the control is for ${control.resourceType}`,
      );
    }
    this.reserve(resource);
    const intent = { ...this.props, window: this.window };
    const binding = lowerAssignment(resolverOf(this), intent, resource, !Token.isUnresolved(this.window?.from));
    const { validateAssignmentTrigger: trigger } = this.props;
    if (trigger !== undefined) binding.addOverride('validate_assignment_trigger', trigger);
    if (!this.window) label(binding, permanentLabel(resource));
    dependOnLabels(binding, () => [logLabel(control), ...(this.window ? [permanentLabel(resource)] : [])]);

    if (this.compartments.has(resource.compartment)) return;
    this.compartments.add(resource.compartment);
    Grants.in(this, resource.compartment).add(grantsOf(intent), control);
  }

  private reserve(resource: IResource): void {
    const { byResource } = shared(this, 'schedules', (scope, id) => new Schedules(scope, id));
    const slots = byResource.get(resource) ?? [];
    const position = positionIn(slots, this.window?.from);
    const neighbours = [slots[0], slots[position - 1], slots[position]].filter((slot) => slot !== undefined);
    const clash = findClash({ window: this.window }, neighbours);
    const message = clash && describeClash(clash, quote(resource.name), (other) => other.path);
    if (message && clash.reason !== 'no permanent') refuse(this, message);
    // The permanent one may be declared later. For a resource that is managed elsewhere, only the backend can tell.
    if (message && resource instanceof Resource && TerraformStack.of(resource) === TerraformStack.of(this)) {
      this.node.addValidation({
        validate: () => (labelled(this, permanentLabel(resource)).length > 0 ? [] : [message]),
      });
    }
    if (Object.values(this.window ?? {}).some((time) => Token.isUnresolved(time))) return;
    slots.splice(position, 0, { window: this.window, path: this.node.path });
    byResource.set(resource, slots);
  }
}

function permanentLabel(resource: IResource): string {
  return `permanent ${resource.node.addr}`;
}
