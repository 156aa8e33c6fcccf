import { ACCESS_SERVICE } from '../api';
import type { Problem } from '../errors';
import type { Fields, InputOf } from '../fields';
import { runsForward, type Window } from '../time';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  rule,
  stateField,
  TAGS,
  TIME_CREATED,
} from './kind';
import { RESOURCE_TYPE } from './resource';

export const SYSLOG_FRAMINGS = ['OCTET_COUNTING', 'NEWLINE'] as const;

const REFERENCE = { type: 'string', mode: 'required', format: 'ocid' } as const;
const SWITCH = { type: 'boolean', mode: 'optional' } as const;
const REPORTED = { type: 'string', mode: 'computed' } as const;

const FIELDS = {
  operatorControlId: {
    ...REFERENCE,
    description: 'The control. Changing it is one atomic update.',
    refersTo: 'operator_control',
    impact: 'access',
    written: { key: 'control', description: 'The control.' },
  },
  compartmentId: { ...COMPARTMENT_ID, written: undefined },
  resourceId: {
    ...REFERENCE,
    immutable: true,
    description: 'The resource that the control governs.',
    refersTo: 'resource',
    impact: 'access',
    written: { key: 'resources', codec: 'custom' },
  },
  resourceName: {
    type: 'string',
    mode: 'required',
    format: 'displayName',
    description: 'What the resource is called in this assignment.',
    impact: 'none',
  },
  resourceType: { ...RESOURCE_TYPE, description: 'The type of both the resource and the control.' },
  resourceCompartmentId: {
    ...REFERENCE,
    detail: true,
    description: "The resource's compartment.",
    refersTo: 'compartment',
    impact: 'access',
  },
  isEnforcedAlways: {
    type: 'boolean',
    mode: 'required',
    description: "True for the resource's one permanent assignment, false for a window.",
    impact: 'access',
    written: { key: 'window', codec: 'custom' },
  },
  timeAssignmentFrom: {
    type: 'string',
    mode: 'optional',
    format: 'time',
    description: "The window's start, included.",
    impact: 'access',
    written: {
      key: 'window.from',
      description: 'The start, included: a time with a zone, as in `2031-05-09T18:30:00Z`.',
    },
  },
  timeAssignmentTo: {
    type: 'string',
    mode: 'optional',
    format: 'time',
    description: "The window's end, excluded.",
    impact: 'access',
    written: { key: 'window.to', description: 'The end, excluded.' },
  },
  comment: { ...DESCRIPTION, detail: true, description: 'Why the control is assigned.', written: { key: 'comment' } },
  isAutoApproveDuringMaintenance: {
    ...SWITCH,
    detail: true,
    description: "Whether requests need no approval during the resource's maintenance windows.",
    impact: 'access',
    written: { key: 'autoApproveDuringMaintenance' },
  },
  isLogForwarded: {
    ...SWITCH,
    description: 'Whether audit logs go to the syslog server.',
    impact: 'access',
    written: { key: 'syslog', codec: 'custom' },
  },
  isHypervisorLogForwarded: {
    ...SWITCH,
    description: 'Whether hypervisor logs go to the syslog server.',
    impact: 'access',
    written: { key: 'syslog.hypervisorLogs', description: 'Whether hypervisor logs are forwarded too.' },
  },
  remoteSyslogServerAddress: {
    type: 'string',
    mode: 'optional',
    format: 'host',
    description: 'The syslog server.',
    impact: 'access',
    written: { key: 'syslog.host', description: "The server's name or IP address." },
  },
  remoteSyslogServerPort: {
    type: 'integer',
    mode: 'optional',
    minimum: 1,
    maximum: 65_535,
    description: 'Its TLS port.',
    impact: 'access',
    written: { key: 'syslog.port', description: 'Its port. Default: 6514.' },
  },
  remoteSyslogServerCACert: {
    type: 'string',
    mode: 'optional',
    format: 'certificates',
    maxLength: 65_536,
    detail: true,
    description: "The CA, in PEM form, that signed the syslog server's certificate.",
    impact: 'access',
    written: { key: 'syslog.caFile', codec: 'custom' },
  },
  remoteSyslogFraming: {
    type: 'string',
    mode: 'optional',
    values: SYSLOG_FRAMINGS,
    detail: true,
    description: 'How one syslog message is told from the next. Unset, it is `OCTET_COUNTING`.',
    impact: 'access',
    written: {
      key: 'syslog.framing',
      codec: 'keyword',
      description: 'How one message is told from the next. Default: octet-counting.',
    },
    isOursOnly: true,
  },
  ...TAGS,
  id: ID,
  lifecycleState: stateField([
    'CREATED',
    'APPLIED',
    'APPLYFAILED',
    'UPDATING',
    'UPDATEFAILED',
    'DELETING',
    'DELETED',
    'DELETIONFAILED',
    'CUSTOMERASSIGNED',
  ]),
  lifecycleDetails: { ...REPORTED, description: 'More about its state.' },
  opControlName: { ...REPORTED, description: "The control's name." },
  isDefaultAssignment: {
    type: 'boolean',
    mode: 'assigned',
    description: 'Always false: a default needs no assignment.',
  },
  assignerId: { ...REPORTED, detail: true, description: 'The user who assigned the control.' },
  unassignerId: { ...REPORTED, detail: true, description: 'The user who removed the assignment.' },
  detachmentDescription: { ...REPORTED, detail: true, description: 'Why it was removed.' },
  errorCode: { type: 'integer', mode: 'computed', description: 'The code of a failure.' },
  errorMessage: { ...REPORTED, description: 'The cause of a failure.' },
  timeOfAssignment: TIME_CREATED,
  timeOfDeletion: { ...REPORTED, description: 'When it was removed.' },
} as const satisfies Fields;

type Input = InputOf<typeof FIELDS>;

const BOUNDS = ['timeAssignmentFrom', 'timeAssignmentTo'] as const;
const FORWARDING = ['isLogForwarded', 'isHypervisorLogForwarded'] as const;
const SERVER = ['remoteSyslogServerAddress', 'remoteSyslogServerPort'] as const;
const SYSLOG = [...FORWARDING, ...SERVER, 'remoteSyslogServerCACert', 'remoteSyslogFraming'] as const;

export function windowOf({ timeAssignmentFrom: from, timeAssignmentTo: to }: Input): Window | undefined {
  return from && to ? { from, to } : undefined;
}

function blame(fields: readonly string[], message: string): Problem[] {
  return fields.map((field) => ({ path: [field], message }));
}

function windowProblems(input: Input): Problem[] {
  if (input.isEnforcedAlways) {
    return blame(
      BOUNDS.filter((bound) => input[bound]),
      'a permanent assignment has no window',
    );
  }
  const window = windowOf(input);
  if (!window)
    return blame(
      BOUNDS.filter((bound) => !input[bound]),
      'is required unless the assignment is permanent',
    );
  return runsForward(window) ? [] : blame(['timeAssignmentTo'], 'must be after the start');
}

function syslogProblems(input: Input): Problem[] {
  if (!input.isEnforcedAlways) {
    return blame(
      SYSLOG.filter((field) => input[field]).slice(0, 1),
      'only a permanent assignment can forward to syslog',
    );
  }
  const isForwarding = FORWARDING.some((field) => input[field]);
  return isForwarding
    ? blame(
        SERVER.filter((field) => !input[field]),
        'is required to forward logs',
      )
    : [];
}

export const ASSIGNMENT = {
  name: 'operator_control_assignment',
  plural: 'operator_control_assignments',
  description: 'Puts a resource under a control, permanently or for a window. A removed assignment stays readable.',
  service: ACCESS_SERVICE,
  path: '/operatorControlAssignments',
  identity: ['resourceId', 'timeAssignmentFrom'],
  oracleType: 'oci_operator_access_control_operator_control_assignment',
  filters: {
    operatorControlName: 'opControlName',
    resourceName: 'resourceName',
    resourceType: 'resourceType',
    lifecycleState: 'lifecycleState',
  },
  move: CHANGE_COMPARTMENT,
  unsettled: {
    pending: ['CREATED', 'UPDATING', 'DELETING'],
    failed: ['APPLYFAILED', 'UPDATEFAILED', 'DELETIONFAILED'],
  },
  fields: FIELDS,
  rules: [
    rule(FIELDS, ['isEnforcedAlways', ...BOUNDS], windowProblems),
    rule(FIELDS, ['isEnforcedAlways', ...SYSLOG], syslogProblems),
  ],
} as const satisfies Kind;
