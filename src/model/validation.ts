import type { BuiltInActionName } from './actions';
import type { ResourceType } from './resource-types';

/** In the order in which they run. The first that fails ends the validation. */
export const STAGE_NAMES = [
  'NODES',
  'SYSLOG',
  'MAINTENANCE_WINDOW',
  'ACCESS_REQUEST',
  'APPROVAL',
  'TEST_COMMANDS',
  'CLOSURE',
  'AUDIT_RECORDS',
] as const;

export type StageName = (typeof STAGE_NAMES)[number];

/** The mildest action that reaches every layer. */
export const DEFAULT_TEST_ACTIONS: Record<ResourceType, BuiltInActionName> = {
  EXACC: 'INFRA_DIAG',
  EXADATAINFRASTRUCTURE: 'INFRA_DIAG',
  CLOUDEXADATAINFRASTRUCTURE: 'INFRA_DIAG',
  LINUXHOST: 'INFRA_DIAG',
  AUTONOMOUSVMCLUSTER: 'AVM_SYS_DIAG',
  CLOUDAUTONOMOUSVMCLUSTER: 'AVM_SYS_DIAG',
  CCCINFRASTRUCTURE: 'CCC_SYS_ADMIN_FULL_ACCESS',
};

/** The last word of one test command, by which its record is found. */
export const TEST_COMMAND_MARK = 'opctl-validation';

/** What marks a test request for people. Unlike a reason, no operator can have written it. */
export const TEST_REQUEST_LABEL = 'Assignment validation';

export const VALIDATION_ACTIONS = {
  start: 'actions/validateAssignment',
  status: 'actions/getAssignmentValidationStatus',
} as const;

/** Oracle's `StatusDetail`, with our `message` and `checks`. */
export interface StageDetail {
  readonly statusId: number;
  readonly commandName: StageName;
  readonly status: 'PROGRESS' | 'SUCCESS' | 'SKIPPED' | 'FAILED';
  readonly timeOfValidation: string;
  /** What was found, or what the stage waits for. */
  readonly message: string;
  /** What each node tried. Without a `problem`, it went as it should. */
  readonly checks?: readonly { readonly nodeName: string; readonly name: string; readonly problem?: string }[];
}

/** Oracle's `AssignmentValidationStatus`, with our `actionName` and `requestId`. */
export interface ValidationStatus {
  readonly executionId: string;
  readonly executionStatus: 'PROGRESS' | 'SUCCESS' | 'FAILED';
  readonly userId: string;
  readonly actionName: string;
  readonly accessRequestId?: string;
  /** The test request's short name. */
  readonly requestId?: string;
  readonly errorMessage?: string;
  readonly statusDetail: readonly StageDetail[];
  readonly timeOfValidationStart: string;
  readonly timeOfValidationFinish?: string;
}
