// The bodies that no kind and no set of fields describes. Each export becomes a schema of that name.
import type { Values } from '../../../src/model/fields';
import type { ResourceDrift, LogEntry } from '../../../src/model/stacks/job';
import type { StackVersion } from '../../../src/model/stacks/stack';
import type { StateVersion } from '../../../src/model/stacks/state';
import type { SearchResult } from '../../../src/model/search/results';
import type { ReportStatus } from '../../../src/model/evidence/api';

export type { ErrorBody } from '../../../src/model/api';
export type { AuditRecord, Receipt, Upload } from '../../../src/model/audit/records';
export type { AccessMatrix, PermissionsView } from '../../../src/model/console/matrix';
export type { SignInLink } from '../../../src/model/console/sign-in';
export type { Activity, Briefing, Overview, Standing } from '../../../src/model/console/views';
export type { Delivery } from '../../../src/model/delivery';
export type { ListedKey, Recording } from '../../../src/model/evidence/api';
export type { AccessRequest, HistoryEntry, Interaction } from '../../../src/model/kinds/access-request';
export type { Enrolled, NodeAccess, Orders } from '../../../src/model/nodes/link';
export type { Removal } from '../../../src/model/removals';
export type { Rollout } from '../../../src/model/rollouts';
export type { TailPage } from '../../../src/model/search/results';
export type { StateLock } from '../../../src/model/stacks/state';
export type { ValidationStatus } from '../../../src/model/validation';
export type { PlanReview as Review } from '../../../src/review/job-review';
export type { LogEntry as JobLogEntry, SearchResult, StackVersion, StateVersion };

export interface Health {
  status: 'alive' | 'ready' | 'stopping' | 'no database';
}

export interface Caller {
  type: 'user' | 'operator' | 'node';
  id: string;
  name: string;
}

export interface Tenancy {
  id: string;
  name: string;
  description?: string;
  freeformTags: Record<string, string>;
  definedTags: Record<string, Record<string, string>>;
}

export interface ControlInForce {
  source: 'WINDOW' | 'PERMANENT' | 'DEFAULT' | 'BUILT_IN_DEFAULT';
  operatorControlId?: string;
  operatorControlAssignmentId?: string;
  preApprovedOpActionList: string[];
}

export interface WorkRequest {
  id: string;
  compartmentId: string;
  operationType: string;
  status: 'ACCEPTED' | 'IN_PROGRESS' | 'SUCCEEDED' | 'FAILED';
  percentComplete: number;
  resources: { entityType: string; actionType: string; identifier: string }[];
  timeAccepted: string;
  timeStarted?: string;
  timeFinished?: string;
}

export interface WorkRequestError {
  code: string;
  message: string;
  timestamp?: string;
}

export interface AuditEvent {
  eventType: string;
  cloudEventsVersion: string;
  eventTypeVersion: string;
  source: string;
  eventId: string;
  eventTime: string;
  contentType: string;
  /** As in Oracle's Audit service. */
  data: Values;
}

export interface AuditLogReport {
  auditReportStatus: ReportStatus;
  timeOfReportGeneration: string;
  /** An HTML page. */
  report: string;
  processTree?: string;
}

export interface SearchResponse {
  results: SearchResult[];
  fields?: { fieldName: string; fieldType: 'STRING' | 'NUMBER' | 'BOOLEAN' }[];
  summary: { resultCount: number; fieldCount?: number };
}

export interface NodeToken {
  token: string;
  timeExpires: string;
}

export interface PublishResult {
  messageId: string;
  timeStamp: string;
}

export interface SigningSecret {
  secret: string;
}

export interface RetriedDeliveries {
  count: number;
}

export interface StackVersionWithZip extends StackVersion {
  zipFileBase64Encoded: string;
}

export interface StateVersionWithContent extends StateVersion {
  tfStateBase64Encoded: string;
}

export interface AssociatedResource {
  resourceId?: string;
  resourceName: string;
  resourceType: string;
  resourceAddress: string;
  attributes: Record<string, string>;
}

export interface JobOutput {
  outputName: string;
  outputType: string;
  outputValue: string;
  isSensitive: boolean;
}

export interface StackResourceDrift extends ResourceDrift {
  stackId: string;
  compartmentId: string;
  timeDriftChecked?: string;
}

export interface TerraformVersions {
  items: { name: string; isDefault: boolean }[];
  jobsOffBecause?: string;
}
