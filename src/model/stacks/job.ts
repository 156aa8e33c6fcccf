import { RESOURCE_MANAGER } from '../api';
import type { Fields, RecordOf } from '../fields';
import { ID, type Kind, stateField, TAGS, TIME_CREATED } from '../kinds/kind';
import { VERDICTS } from '../verdicts';
import { VARIABLES } from './stack';

export const OPERATIONS = ['PLAN', 'APPLY', 'DESTROY', 'IMPORT_TF_STATE', 'DRIFT_DETECTION'] as const;
export type Operation = (typeof OPERATIONS)[number];

/** While a job is in one of these, it holds its stack. */
export const UNFINISHED_STATES = ['ACCEPTED', 'IN_PROGRESS', 'CANCELING'] as const;

export const LOG_LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'] as const;

export interface LogEntry {
  readonly type: 'TERRAFORM_CONSOLE';
  readonly level: (typeof LOG_LEVELS)[number];
  readonly timestamp: string;
  readonly message: string;
}

export const DRIFT_STATUSES = ['NOT_CHECKED', 'IN_SYNC', 'MODIFIED', 'DELETED'] as const;

export interface ResourceDrift {
  readonly resourceAddress: string;
  readonly resourceName: string;
  readonly resourceType: string;
  readonly resourceId: string;
  readonly resourceDriftStatus: (typeof DRIFT_STATUSES)[number];
  /** Only the attributes that differ. */
  readonly expectedProperties: Readonly<Record<string, string>>;
  readonly actualProperties: Readonly<Record<string, string>>;
}

const OPERATION = { type: 'string', mode: 'optional', values: OPERATIONS, description: 'What it does.' } as const;
const PLAN_JOB_ID = { type: 'string', mode: 'optional', format: 'ocid', description: 'The plan job.' } as const;
const IGNORED = { type: 'boolean', mode: 'optional', description: 'Stored, and without effect.' } as const;
const COUNT = { type: 'integer', mode: 'required', description: 'A number of objects.' } as const;
const TEXT = { type: 'string', mode: 'required' } as const;

export const DRIFT_FIELDS = {
  resourceAddresses: { type: 'strings', mode: 'optional', maxLength: 1024, description: 'Default: all.' },
  isProviderUpgradeRequired: IGNORED,
} as const satisfies Fields;

const DETAILS = {
  operation: { ...OPERATION, mode: 'required' },
  executionPlanStrategy: {
    type: 'string',
    mode: 'optional',
    values: ['FROM_PLAN_JOB_ID', 'FROM_LATEST_PLAN_JOB', 'AUTO_APPROVED'],
    description: 'Which plan an apply job carries out. A destroy job takes only `AUTO_APPROVED`.',
  },
  executionPlanJobId: PLAN_JOB_ID,
  tfStateBase64Encoded: { type: 'string', mode: 'optional', description: 'The state to import. Never sent back.' },
  ...DRIFT_FIELDS,
  terraformAdvancedOptions: {
    type: 'object',
    mode: 'optional',
    description: 'How Terraform runs.',
    fields: {
      parallelism: { type: 'integer', mode: 'optional', minimum: 1, maximum: 100, description: 'Default: 10.' },
      isRefreshRequired: { ...IGNORED, description: 'Without effect: every plan refreshes.' },
      detailedLogLevel: { type: 'string', mode: 'optional', values: LOG_LEVELS, description: 'Without effect.' },
    },
  },
} as const satisfies Fields;

export const JOB = {
  name: 'job',
  plural: 'jobs',
  description: 'One run of Terraform on a stack, with the permissions of whoever created it.',
  service: RESOURCE_MANAGER,
  path: '/jobs',
  filters: { id: 'id', displayName: 'displayName', lifecycleState: 'lifecycleState' },
  fields: {
    stackId: { type: 'string', mode: 'required', immutable: true, format: 'ocid', description: 'The stack.' },
    displayName: { type: 'string', mode: 'optional', format: 'displayName', description: 'It need not be unique.' },
    operation: { ...OPERATION, immutable: true },
    jobOperationDetails: { type: 'object', mode: 'optional', immutable: true, description: 'How.', fields: DETAILS },
    applyJobPlanResolution: {
      type: 'object',
      mode: 'optional',
      immutable: true,
      description: "Oracle's older way to name a plan.",
      fields: {
        planJobId: PLAN_JOB_ID,
        isUseLatestJobId: { type: 'boolean', mode: 'optional', description: 'The newest plan.' },
        isAutoApproved: { type: 'boolean', mode: 'optional', description: 'A plan of its own.' },
      },
    },
    ...TAGS,
    id: ID,
    compartmentId: { ...ID, description: 'That of its stack.' },
    lifecycleState: stateField([...UNFINISHED_STATES, 'SUCCEEDED', 'FAILED', 'CANCELED']),
    createdBy: { ...ID, description: 'The user as whom it runs.' },
    createdByName: { ...ID, description: "That user's name." },
    stackVersion: { type: 'integer', mode: 'assigned', description: 'The version of the stack that it runs.' },
    stateVersion: { type: 'integer', mode: 'assigned', description: 'The version of the state that it left; or 0.' },
    workingDirectory: { ...ID, detail: true, description: 'That of the version.' },
    variables: { ...VARIABLES, mode: 'assigned', description: 'Those of the version.' },
    configSource: {
      type: 'object',
      mode: 'assigned',
      detail: true,
      description: 'Always a zip.',
      fields: { configSourceRecordType: { ...TEXT, description: '`ZIP_UPLOAD`.' } },
    },
    resolvedPlanJobId: { ...PLAN_JOB_ID, mode: 'computed' },
    changes: {
      type: 'object',
      mode: 'computed',
      description: 'What its plan does.',
      fields: { import: COUNT, add: COUNT, change: COUNT, destroy: COUNT },
    },
    accessVerdict: { type: 'string', mode: 'computed', values: VERDICTS, description: "That of its plan's review." },
    driftedCount: { ...COUNT, mode: 'computed', description: 'How many objects a drift job found changed.' },
    failureDetails: {
      type: 'object',
      mode: 'computed',
      detail: true,
      description: 'Why it failed.',
      fields: { code: { ...TEXT, description: "Oracle's code." }, message: { ...TEXT, description: 'The cause.' } },
    },
    cancellationDetails: {
      type: 'object',
      mode: 'computed',
      description: 'Set once it is canceled.',
      fields: { isForced: { type: 'boolean', mode: 'optional', description: 'Whether Terraform is killed.' } },
    },
    timeCreated: TIME_CREATED,
    timeStarted: { type: 'string', mode: 'computed', description: 'When a backend took it up.' },
    timeFinished: { type: 'string', mode: 'computed', description: 'When it ended.' },
  },
} as const satisfies Kind;

export type JobView = RecordOf<typeof JOB.fields>;

export function isUnfinished({ lifecycleState }: Pick<JobView, 'lifecycleState'>): boolean {
  return UNFINISHED_STATES.some((state) => state === lifecycleState);
}
