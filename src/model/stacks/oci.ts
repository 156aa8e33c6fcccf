import type { EventName } from '../event-types';

/** Oracle's resource for each of our kinds. It has none for machines, which exist already, nodes and custom actions. */
export const OCI_TYPES: Readonly<Record<string, string>> = {
  operator_control: 'oci_operator_access_control_operator_control',
  operator_control_assignment: 'oci_operator_access_control_operator_control_assignment',
  compartment: 'oci_identity_compartment',
  user: 'oci_identity_user',
  group: 'oci_identity_group',
  user_group_membership: 'oci_identity_user_group_membership',
  api_key: 'oci_identity_api_key',
  policy: 'oci_identity_policy',
  log_group: 'oci_logging_log_group',
  log: 'oci_logging_log',
  notification_topic: 'oci_ons_notification_topic',
  subscription: 'oci_ons_subscription',
  events_rule: 'oci_events_rule',
};

/** Fields that only this backend has, with what manifests and constructs call them. */
export const OUR_FIELDS: Readonly<Record<string, string>> = {
  maxDurationSeconds: 'maxDuration',
  isOutputRecorded: 'recordOutput',
  permittedNationalities: 'operators.nationalities',
  permittedLocations: 'operators.locations',
  remoteSyslogFraming: 'syslog.framing',
};

export const OUR_RESOURCE_TYPE = 'LINUXHOST';

export const OUR_IAM_TYPES: readonly string[] = [
  'linux-hosts',
  'operator-actions',
  'operator-nodes',
  'terraform-states',
];

/** The events that Oracle's guide lists. */
export const OCI_EVENTS: readonly EventName[] = [
  'CreateOperatorControl',
  'UpdateOperatorControl',
  'DeleteOperatorControl',
  'CreateOperatorControlAssignment',
  'UpdateOperatorControlAssignment',
  'DeleteOperatorControlAssignment',
  'CreateAccessRequest',
  'AutoApproveAccessRequest',
  'ApproveAccessRequest',
  'RejectAccessRequest',
  'RevokeAccessRequest',
  'ExpiredAccessRequest',
  'ClosedAccessRequest',
  'ExtendAccessRequest',
  'AddSharedOperator',
  'OperatorLogin',
  'OperatorLogout',
];

export const TENANCY_VARIABLE = 'tenancy_ocid';
