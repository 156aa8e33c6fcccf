export { loadManifest, parseManifest } from '../src/manifest/load';
export { ManifestError, type ManifestProblem } from '../src/manifest/problems';
export type { Manifest } from '../src/manifest/types';
export type { BuiltInActionName, CagedActionName } from '../src/model/actions';
export type { Cage, Layer } from '../src/model/actions/action';
export type { EventName } from '../src/model/event-types';
export { DEFAULT_CONTROL_NAME, USE_IAM_POLICY } from '../src/model/governance';
export type { AgentSettings, BackendSettings, SshTarget, Target } from '../src/model/installation';
export type { ResourceType } from '../src/model/resource-types';
export { AccessChecks, type AccessChecksProps, type CheckSuppression } from './access-checks';
export {
  AccessStack,
  type AccessStackProps,
  type DeployProps,
  type RolloutProps,
  type TargetProps,
} from './access-stack';
export { Assignment, type AssignmentProps, type ResourceSelector } from './assignment';
export { Backend, type BackendProps, type IBackend } from './backend';
export * from './bindings/generated';
export { Compartment, type CompartmentProps, type ICompartment } from './compartment';
export { type EventPattern, EventsRule, type EventsRuleProps } from './events-rule';
export { Fleet, type FleetProps } from './fleet';
export { Group, type GroupProps, type IGroup } from './group';
export { HostStack, type HostStackProps } from './host-stack';
export type { TagProps } from './internal/declare';
export type { TimeWindow } from './internal/times';
export { type ILogGroup, LogGroup, type LogGroupProps } from './log-group';
export { Moved, type MovedProps } from './moved';
export { type INode, Node, type NodeAttributes, type NodeProps } from './node';
export { NodeAgent, type NodeAgentProps } from './node-agent';
export { type INotificationTopic, NotificationTopic, type NotificationTopicProps } from './notification-topic';
export type { OciSettings } from './oci/target';
export { type IOperatorAction, OperatorAction, type OperatorActionProps } from './operator-action';
export {
  type ControlLog,
  type IOperatorControl,
  OperatorControl,
  type OperatorControlAttributes,
  type OperatorControlProps,
  type PermittedOperators,
} from './operator-control';
export { Policy, type PolicyProps } from './policy';
export { type IResource, Resource, type ResourceAttributes, type ResourceProps } from './resource';
export { SharedState, type SharedStateProps } from './shared-state';
export { type Receiver, Subscription, type SubscriptionProps } from './subscription';
export { SyslogForwarding, type SyslogForwardingProps } from './syslog-forwarding';
export { type IUser, User, type UserProps } from './user';
