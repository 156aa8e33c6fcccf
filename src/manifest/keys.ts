import type { Path } from '../model/errors';

/** The key that holds each of the API's fields, where it has another name. */
const KEYS: Readonly<Record<string, Path>> = {
  compartmentId: ['compartment'],
  keyValue: ['publicKeyFile'],
  isFullyPreApproved: ['preApproved'],
  preApprovedOpActionList: ['preApproved'],
  approverGroupsList: ['approverGroups'],
  approversList: ['approvers'],
  numberOfApprovers: ['approvals'],
  maxDurationSeconds: ['maxDuration'],
  permittedNationalities: ['operators', 'nationalities'],
  permittedLocations: ['operators', 'locations'],
  isOutputRecorded: ['recordOutput'],
  systemMessage: ['message'],
  emailIdList: ['notify'],
  freeformTags: ['tags'],
  operatorControlId: ['control'],
  timeAssignmentFrom: ['window', 'from'],
  timeAssignmentTo: ['window', 'to'],
  isAutoApproveDuringMaintenance: ['autoApproveDuringMaintenance'],
  isLogForwarded: ['syslog'],
  isHypervisorLogForwarded: ['syslog', 'hypervisorLogs'],
  remoteSyslogServerAddress: ['syslog', 'host'],
  remoteSyslogServerPort: ['syslog', 'port'],
  remoteSyslogServerCACert: ['syslog', 'caFile'],
  remoteSyslogFraming: ['syslog', 'framing'],
  logGroupId: ['group'],
  retentionDuration: ['retentionDays'],
};

/** Where in an entry a field of its object is written. */
export function keysOf([field, ...rest]: Path): Path {
  return field === undefined ? [] : [...(KEYS[field] ?? [field]), ...rest];
}
