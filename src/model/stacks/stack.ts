import { RESOURCE_MANAGER } from '../api';
import type { Field } from '../fields';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  SIMPLE_STATE,
  TAGS,
  TIME_CREATED,
} from '../kinds/kind';

/** These three are Resource Manager's limits too. */
export const LARGEST_ZIP = 11 * 2 ** 20;
export const MOST_VARIABLES = 250;
const LONGEST_VARIABLE = 8192;

export const VARIABLES = {
  type: 'map',
  mode: 'optional',
  maxItems: MOST_VARIABLES,
  maxLength: LONGEST_VARIABLE,
  detail: true,
  description: "Values for the configuration's variables. A list or a map is written as in HCL.",
} as const satisfies Field;

export interface DeclaredVariable {
  readonly name: string;
  /** Whether its value is an expression, and not plain text. */
  readonly isStructured: boolean;
  readonly isSensitive: boolean;
}

/** What jobs run. Each change to the zip, the working directory or the variables makes a new one. */
export interface StackVersion {
  readonly version: number;
  readonly zipSha256: string;
  readonly workingDirectory: string;
  readonly variables: Readonly<Record<string, string>>;
  readonly declaredVariables: readonly DeclaredVariable[];
  readonly createdBy: string;
  readonly createdByName: string;
  readonly timeCreated: string;
}

export const STACK = {
  name: 'stack',
  plural: 'stacks',
  description: 'A Terraform configuration, its variables and its state. A removed stack stays readable.',
  service: RESOURCE_MANAGER,
  path: '/stacks',
  filters: { id: 'id', displayName: 'displayName', lifecycleState: 'lifecycleState' },
  move: CHANGE_COMPARTMENT,
  fields: {
    displayName: { type: 'string', mode: 'optional', format: 'displayName', description: 'It need not be unique.' },
    compartmentId: COMPARTMENT_ID,
    description: DESCRIPTION,
    configSource: {
      type: 'object',
      mode: 'required',
      detail: true,
      description: 'The configuration.',
      fields: {
        configSourceType: { type: 'string', mode: 'required', values: ['ZIP_UPLOAD'], description: 'Its form.' },
        zipFileBase64Encoded: { type: 'string', mode: 'optional', description: 'The zip. It is never sent back.' },
        workingDirectory: { type: 'string', mode: 'optional', maxLength: 255, description: 'Default: its root.' },
      },
    },
    variables: VARIABLES,
    terraformVersion: {
      type: 'string',
      mode: 'optional',
      maxLength: 32,
      description: "Stored, and without effect: jobs run the backend's Terraform.",
    },
    isThirdPartyProviderExperienceEnabled: {
      type: 'boolean',
      mode: 'optional',
      detail: true,
      description: 'Stored, and without effect.',
    },
    ...TAGS,
    id: ID,
    lifecycleState: SIMPLE_STATE,
    timeCreated: TIME_CREATED,
    version: { type: 'integer', mode: 'assigned', description: 'The number of its newest version.' },
    stackDriftStatus: {
      type: 'string',
      mode: 'computed',
      values: ['NOT_CHECKED', 'IN_SYNC', 'DRIFTED'],
      description: 'What the last drift job found, unless the state has changed since.',
    },
    timeDriftLastChecked: { type: 'string', mode: 'computed', description: 'When that was.' },
  },
} as const satisfies Kind;
