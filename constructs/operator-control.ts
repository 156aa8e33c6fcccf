import { Construct, type IConstruct } from 'constructs';
import { lowerControl } from '../src/intent/lower';
import { actionProblem, type BuiltInActionName } from '../src/model/actions';
import { mayBeCustom } from '../src/model/actions/names';
import { durationProblem } from '../src/model/duration';
import { defaultNameProblem, USE_IAM_POLICY } from '../src/model/governance';
import type { ResourceType } from '../src/model/resource-types';
import { Token } from './cdktf';
import { Compartment, type ICompartment } from './compartment';
import type { IGroup } from './group';
import { refuse, type TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { resolverOf } from './internal/resolver';
import { label } from './internal/stack-state';
import type { ILogGroup } from './log-group';
import type { INotificationTopic } from './notification-topic';
import type { IOperatorAction } from './operator-action';
import type { IUser } from './user';

export interface OperatorControlAttributes {
  /** Its OCID. */
  readonly id: string;
  readonly resourceType: ResourceType;
  /** The groups that an assignment writes IAM statements for. Default: none. */
  readonly approverGroups?: readonly IGroup[];
  /** The users that an assignment writes IAM statements for. Default: none. */
  readonly approvers?: readonly IUser[];
}

export interface IOperatorControl extends IConstruct, OperatorControlAttributes {}

export interface ControlLog {
  readonly group: ILogGroup;
  /** 30 to 180, in steps of 30. Default: 30. */
  readonly retentionDays?: number;
  /** Default: the control's name; for a default control, followed by its resource type. */
  readonly name?: string;
}

export interface PermittedOperators {
  /** Each nationality of the operator must be one of these. Default: any. */
  readonly nationalities?: readonly string[];
  /** The operator must work from one of these places. Default: any. */
  readonly locations?: readonly string[];
}

export interface OperatorControlProps extends TagProps {
  readonly resourceType: ResourceType;
  /** `DEFAULT_OPERATOR_CONTROL`, in the tenancy, governs unassigned resources. Default: the construct's id. */
  readonly name?: string;
  /** Default: the tenancy. */
  readonly compartment?: ICompartment;
  /** Default: none. */
  readonly description?: string;
  /** The actions that need no approval: built-in ones by name, custom ones as objects. Default: none. */
  readonly preApproved?: 'all' | readonly (BuiltInActionName | IOperatorAction)[];
  /** Groups that may approve, or `'use_iam_policy'` for anyone whom IAM allows to. Default: none. */
  readonly approverGroups?: readonly IGroup[] | typeof USE_IAM_POLICY;
  /** Further users who may approve. Default: none. */
  readonly approvers?: readonly IUser[];
  /** How many different people must approve. Default: 1. */
  readonly approvals?: 1 | 2;
  /** The longest access, extensions included, as in `8h`. Default: `30d`. */
  readonly maxDuration?: string;
  /** Whether what operators see is recorded too. Default: false. */
  readonly recordOutput?: boolean;
  /** Which operators may have access. Default: any. */
  readonly operators?: PermittedOperators;
  /** A message for operators who ask for access. Default: none. */
  readonly message?: string;
  /** Addresses that get mail when a request is raised, is approved or expires. Default: none. */
  readonly notify?: readonly string[];
  /** A topic that hears the same. Default: none. */
  readonly notificationTopic?: INotificationTopic;
  /** Where the control's audit records go. Default: it has no log. */
  readonly log?: ControlLog;
}

/** The label of a control's log, which its assignments wait for. */
export function logLabel(control: IOperatorControl): string {
  return `log ${control.node.addr}`;
}

/** Says which actions operators may take unasked, and who approves the rest. */
export class OperatorControl extends Construct implements IOperatorControl {
  /** Refers to a control that exists already. */
  static fromAttributes(scope: Construct, id: string, attributes: OperatorControlAttributes): IOperatorControl {
    return reference(scope, id, attributes);
  }

  readonly id: string;
  readonly name: string;
  readonly resourceType: ResourceType;
  readonly approverGroups: readonly IGroup[];
  readonly approvers: readonly IUser[];

  constructor(scope: Construct, id: string, props: OperatorControlProps) {
    super(scope, id);
    const {
      name = id,
      compartment = Compartment.tenancy(this),
      preApproved = [],
      approverGroups = [],
      approvers = [],
    } = props;
    const { resourceType, maxDuration } = props;
    const problem = defaultNameProblem(name, compartment.isTenancy === true);
    if (problem) refuse(this, problem);
    const badDuration = maxDuration !== undefined && durationProblem(maxDuration);
    if (badDuration) refuse(this, `maxDuration: ${badDuration}`);
    for (const list of ['nationalities', 'locations'] as const) {
      if (props.operators?.[list]?.length === 0)
        refuse(this, `operators.${list}: must not be empty; to permit any, leave it out`);
    }
    this.name = name;
    this.resourceType = resourceType;
    this.approverGroups = approverGroups === USE_IAM_POLICY ? [] : approverGroups;
    this.approvers = approvers;

    if (preApproved !== 'all') this.checkActions(preApproved);
    const { control, log } = lowerControl(resolverOf(this), { ...props, name });
    this.id = control.id;
    if (log) label(log, logLabel(this));
  }

  private checkActions(actions: readonly (BuiltInActionName | IOperatorAction)[]): void {
    const { resourceType } = this;
    for (const [index, action] of actions.entries()) {
      const isName = typeof action === 'string';
      const { name, resourceTypes = [resourceType] } = isName ? { name: action } : action;
      const isKnown = ![name, [name], resourceType, resourceTypes, ...resourceTypes].some((each) =>
        Token.isUnresolved(each),
      );
      const problem = isKnown && actionProblem(name, resourceType, isName ? [] : [{ name, resourceTypes }]);
      // By name alone, Terraform would not know that the action has to exist first.
      const hint = isName && mayBeCustom(name) ? ' (give a custom action as an OperatorAction)' : '';
      if (problem) refuse(this, `preApproved[${index}]: ${problem}${hint}`);
    }
  }
}
