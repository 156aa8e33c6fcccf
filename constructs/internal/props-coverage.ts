// Props are written by hand, for their documentation. This file fails to compile, and names the key, if a kind has a
// field that people write and its construct's props lack.
import type { PropsOf } from '../../src/intent/written-types';
import type * as KINDS from '../../src/model/kinds';
import type { AssignmentProps } from '../assignment';
import type { CompartmentProps } from '../compartment';
import type { GroupProps } from '../group';
import type { LogGroupProps } from '../log-group';
import type { NodeProps } from '../node';
import type { OperatorActionProps } from '../operator-action';
import type { ControlLog, OperatorControlProps, PermittedOperators } from '../operator-control';
import type { PolicyProps } from '../policy';
import type { ResourceProps } from '../resource';
import type { SyslogForwardingProps } from '../syslog-forwarding';
import type { UserProps } from '../user';

type Covering<Keys, Props extends Keys> = Props;

export type PropsCoverage = [
  Covering<PropsOf<typeof KINDS.COMPARTMENT>, Required<CompartmentProps>>,
  Covering<PropsOf<typeof KINDS.USER>, Required<UserProps>>,
  Covering<PropsOf<typeof KINDS.GROUP>, Required<GroupProps>>,
  Covering<PropsOf<typeof KINDS.LOG_GROUP>, Required<LogGroupProps>>,
  Covering<PropsOf<typeof KINDS.RESOURCE>, Required<ResourceProps>>,
  Covering<PropsOf<typeof KINDS.CUSTOM_ACTION>, Required<OperatorActionProps>>,
  Covering<PropsOf<typeof KINDS.CONTROL>, Required<OperatorControlProps>>,
  Covering<PropsOf<typeof KINDS.CONTROL, 'operators.'>, Required<PermittedOperators>>,
  Covering<PropsOf<typeof KINDS.LOG>, Required<ControlLog>>,
  Covering<PropsOf<typeof KINDS.ASSIGNMENT>, Required<AssignmentProps>>,
  Covering<PropsOf<typeof KINDS.ASSIGNMENT, 'syslog.'>, Required<SyslogForwardingProps>>,
  Covering<PropsOf<typeof KINDS.POLICY>, Required<PolicyProps>>,
  Covering<PropsOf<typeof KINDS.NODE>, Required<NodeProps>>,
];
