import type { Cage } from '../actions/action';
import { OPCTL_SERVICE } from '../api';
import type { Fields, InputOf } from '../fields';
import type { SYSLOG_FRAMINGS } from '../kinds/assignment';

export const LINK_PATHS = {
  enrolment: `${OPCTL_SERVICE.basePath}/node/enrolment`,
  grants: `${OPCTL_SERVICE.basePath}/node/grants`,
  reports: `${OPCTL_SERVICE.basePath}/node/reports`,
  records: `${OPCTL_SERVICE.basePath}/node/records`,
} as const;

/** The longest that the backend holds a node's question about changes, and so how often a node reports. */
export const HEARTBEAT_SECONDS = 10;

/** How long a removed node has to deliver the records of its visits. */
export const WINDING_UP_DAYS = 30;

/** One operator's access under one request, as it applies to one node. */
export interface Grant {
  /** The operator's id in the request. */
  readonly id: string;
  readonly accessRequestId: string;
  readonly requestName: string;
  readonly account: string;
  /** Empty for a validation. */
  readonly sshPublicKey: string;
  /** Set if nobody is to be let in but the node itself, to run this validation's test commands. */
  readonly validationId?: string;
  readonly until: string;
  /** Nodes count down from this, so that a wrong clock cannot lengthen access. */
  readonly remainingMilliseconds: number;
  readonly actions: readonly string[];
  /** Absent for full access. */
  readonly cage?: Required<Cage>;
  readonly containerDatabases: readonly string[];
  readonly messages: readonly string[];
  /** For a control plane server: the addresses of the other nodes that the grant reaches. */
  readonly jumps: readonly string[];
  readonly recordsKeystrokes?: boolean;
  readonly recordsOutput?: boolean;
}

/** Where a node forwards to, from its resource's permanent assignment. */
export interface SyslogServer {
  readonly host: string;
  readonly port: number;
  /** The certificates to trust instead of the system's. */
  readonly ca?: string;
  readonly framing: (typeof SYSLOG_FRAMINGS)[number];
  readonly takesAuditLogs: boolean;
  readonly takesHypervisorLogs: boolean;
}

/** All the access that a node is to give. Whatever else it holds must end. */
export interface Orders {
  /** Grows with every change that bears on the node's resource. */
  readonly revision: number;
  /** What the node's next report must carry, so that a late or replayed one is not believed. */
  readonly turn: number;
  readonly grants: readonly Grant[];
  /** Why grants that the node still holds have ended, by their ids. */
  readonly endings: Readonly<Record<string, string>>;
  readonly syslog?: SyslogServer;
  /** The validations that wait for this node to send a test message there. */
  readonly syslogTests?: readonly string[];
  /** Whether the backend expects no report. A node that holds nothing may then ask with `isResting` as its heartbeat. */
  readonly mayRest?: boolean;
  /** Set for a node that has been removed, and is heard only so that it can finish the visits it had. */
  readonly isRemoved?: boolean;
}

const LONGEST_PROBLEM = 1000;
const PROBLEM = {
  type: 'string',
  mode: 'optional',
  maxLength: LONGEST_PROBLEM,
  description: 'Why it has failed.',
} as const;

export const REPORT_FIELDS = {
  turn: { type: 'integer', mode: 'required', description: 'From the latest orders.' },
  address: { type: 'string', mode: 'required', format: 'address', description: 'Where its sshd listens.' },
  hostKey: { type: 'string', mode: 'required', format: 'hostKey', description: "Its sshd's public key." },
  agentVersion: { type: 'string', mode: 'required', format: 'name', description: 'The release.' },
  isLeaving: { type: 'boolean', mode: 'optional', description: 'Whether the agent is stopping, and starts no more.' },
  accounts: {
    type: 'objects',
    mode: 'optional',
    description: 'Every grant of which anything is left on the node.',
    fields: {
      grantId: { type: 'string', mode: 'required', format: 'ocid', description: 'The grant.' },
      state: { type: 'string', mode: 'required', values: ['PREPARING', 'READY', 'FAILED', 'ENDING'], description: '' },
      account: { type: 'string', mode: 'optional', format: 'name', description: 'The name to log in with.' },
      chain: { type: 'string', mode: 'optional', format: 'name', description: "The id of that account's records." },
      problem: PROBLEM,
    },
  },
  findings: {
    type: 'objects',
    mode: 'optional',
    keepsAbsence: true,
    description: 'What the node has tried for validations.',
    fields: {
      validationId: { type: 'string', mode: 'required', format: 'ocid', description: 'The validation.' },
      subject: { type: 'string', mode: 'required', values: ['SYSLOG', 'COMMANDS'], description: 'What was tested.' },
      checks: {
        ...{ type: 'objects', mode: 'required', minItems: 1, maxItems: 50, description: 'Each attempt.' },
        fields: { name: { type: 'string', mode: 'required', maxLength: 100, description: 'What.' }, problem: PROBLEM },
      },
    },
  },
} as const satisfies Fields;

/** Nobody connects to a removed node, so it need not describe itself. */
export const LAST_REPORT_FIELDS = {
  ...REPORT_FIELDS,
  address: { ...REPORT_FIELDS.address, mode: 'optional' },
  hostKey: { ...REPORT_FIELDS.hostKey, mode: 'optional' },
  agentVersion: { ...REPORT_FIELDS.agentVersion, mode: 'optional' },
} as const satisfies Fields;

export type Report = InputOf<typeof REPORT_FIELDS>;
export type AccountReport = Report['accounts'][number];
export type Finding = NonNullable<Report['findings']>[number];
export type Check = Finding['checks'][number];

/** A problem as a report can hold it. One that broke the limits would cost the node its whole report. */
export function reportable(problem: string): string {
  return problem.replaceAll('\0', '').slice(0, LONGEST_PROBLEM).toWellFormed();
}

export function checkOf(name: string, problem?: string): Check {
  return { name, problem: problem === undefined ? undefined : reportable(problem) || 'no reason is known' };
}

/** How a request stands on one node, for one operator. */
export interface NodeAccess {
  readonly nodeId: string;
  readonly name: string;
  readonly layer: string;
  readonly operatorId: string;
  readonly state: AccountReport['state'] | 'WAITING' | 'UNREACHABLE' | 'GONE';
  readonly problem?: string;
  readonly account?: string;
  readonly address?: string;
  readonly hostKey?: string;
}

/** What a node learns of itself when it enrols. */
export interface Enrolled {
  readonly nodeId: string;
  readonly name: string;
  readonly layer: string;
  readonly resourceName: string;
  readonly tenancy: string;
}
