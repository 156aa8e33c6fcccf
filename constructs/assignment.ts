import { Construct } from 'constructs';
import { describeClash, findClash, type Scheduled } from '../src/model/governance';
import { ASSIGNMENT } from '../src/model/kinds';
import { quote } from '../src/model/text';
import type { Window } from '../src/model/time';
import * as bindings from './bindings/generated';
import { TerraformStack, Token } from './cdktf';
import { pathOf } from './internal/address';
import { declare, refuse, type TagProps } from './internal/declare';
import { Grants } from './internal/grants';
import { dependOnLabels, label, labelled, shared } from './internal/stack-state';
import { type TimeWindow, toWindow } from './internal/times';
import { type IOperatorControl, logLabel } from './operator-control';
import { type IResource, Resource } from './resource';
import type { SyslogForwarding } from './syslog-forwarding';

const FRAMINGS = { 'octet-counting': 'OCTET_COUNTING', newline: 'NEWLINE' } as const;

export interface AssignmentProps extends TagProps {
  readonly control: IOperatorControl;
  readonly resources: readonly IResource[];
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

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AssignmentProps,
  ) {
    super(scope, id);
    this.window = props.window && toWindow(this, props.window);
    for (const resource of props.resources) this.addResource(resource);
  }

  /** Puts one more resource under the control. */
  addResource(resource: IResource): void {
    const { control, comment, autoApproveDuringMaintenance, syslog, tags, definedTags } = this.props;
    if (resource.type !== control.resourceType) {
      refuse(
        this,
        `${quote(resource.name)} is of type ${resource.type}, but the control is for ${control.resourceType}`,
      );
    }
    this.reserve(resource);
    const input = {
      operatorControlId: control.id,
      compartmentId: resource.compartment.id,
      resourceId: resource.id,
      resourceName: resource.name,
      resourceType: resource.type,
      resourceCompartmentId: resource.compartment.id,
      isEnforcedAlways: !this.window,
      timeAssignmentFrom: this.window?.from,
      timeAssignmentTo: this.window?.to,
      isAutoApproveDuringMaintenance: autoApproveDuringMaintenance,
      isLogForwarded: syslog && true,
      isHypervisorLogForwarded: syslog?.hypervisorLogs,
      remoteSyslogFraming: syslog?.framing && FRAMINGS[syslog.framing],
      remoteSyslogServerAddress: syslog?.host,
      remoteSyslogServerPort: syslog?.port,
      remoteSyslogServerCACert: syslog?.caCertificate,
      ...{ comment, tags, definedTags },
    };
    const address = [...pathOf(resource), ...this.windowKey()];
    const binding = declare(this, ASSIGNMENT, bindings.OpctlOperatorControlAssignment, input, {
      id: resource.node.addr,
      address,
    });
    const { validateAssignmentTrigger: trigger } = this.props;
    if (trigger !== undefined) binding.addOverride('validate_assignment_trigger', trigger);
    if (!this.window) label(binding, permanentLabel(resource));
    dependOnLabels(binding, () => [logLabel(control), ...(this.window ? [permanentLabel(resource)] : [])]);

    if (this.props.writeStatements === false) return;
    const grants = Grants.in(this, resource.compartment);
    for (const group of control.approverGroups ?? []) grants.allowGroupToApprove(group);
    for (const user of control.approvers ?? []) grants.allowUserToApprove(user);
    if (autoApproveDuringMaintenance) grants.allowMaintenanceCheck(resource.type);
  }

  private windowKey(): string[] {
    if (!this.window) return [];
    return Token.isUnresolved(this.window.from) ? ['', ...pathOf(this)] : [this.window.from];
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
