import type { EventName } from '../event-types';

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
