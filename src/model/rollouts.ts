// A rollout is the writes of one user's deploys of one stack, from the first until a deploy finishes.
import { OPCTL_SERVICE } from './api';
import type { Fields } from './fields';
import { parseJsonObject } from './json';
import { instancesIn } from './stacks/state';

/** Names the stack whose deploy makes a write, percent-encoded. */
export const STACK_HEADER = 'opctl-stack';
/** Set to `caller` by a program that runs Terraform and finishes the rollout itself. */
export const FINISH_VARIABLE = 'OPCTL_ROLLOUT_FINISH';
/** Overrides the provider's argument `stack`, as jobs do. */
export const STACK_VARIABLE = 'OPCTL_ROLLOUT_STACK';
/** Where the provider leaves a plan's tally for the apply, within Terraform's data folder. */
export const TALLY_FILE = 'opctl-tally.json';
export const LONGEST_STACK_NAME = 255;

export const ROLLOUTS_PATH = `${OPCTL_SERVICE.basePath}/rollouts`;
export const FINISH_PATH = `${ROLLOUTS_PATH}/actions/finish`;

export interface ObjectRef {
  /** The name of a kind, such as `operator_control`. */
  readonly kind: string;
  readonly id: string;
}

export interface Rollout {
  readonly stack: string;
  /** The objects that it made and that still exist. A deploy that was killed may have lost them from its state. */
  readonly created: readonly ObjectRef[];
  /** The stacks that must be deployed before it ends. Empty if its own deploy has not finished. */
  readonly waitsFor: readonly string[];
  /** How many objects it has written. */
  readonly changeCount: number;
  /** The names of the users who wrote them. */
  readonly startedBy: readonly string[];
  readonly timeStarted: string;
}

/** Says that every write of a stack's version has been made. */
export interface FinishedStack {
  readonly stack: string;
  /** Identifies the version, for the stacks that name this one as a peer. */
  readonly revision?: string;
  /** The revisions that this version expects of the stacks that it is deployed with, by their names. */
  readonly peers?: Readonly<Record<string, string>>;
  /** The ids of objects that the rollout made and that are no part of the version. They stay held. */
  readonly abandoned?: readonly string[];
  /** Set where a person ends a deploy that has not made every write. That is recorded as an event. */
  readonly isForced?: boolean;
}

/** The ids of the objects that a rollout made and that the text of its stack's state does not hold. */
export function abandonedBy(rollout: Rollout | undefined, state: string): string[] {
  const created = rollout?.created.map(({ id }) => id) ?? [];
  if (created.length === 0) return [];
  const known = new Set(instancesIn(parseJsonObject(state) ?? {}).map(({ attributes }) => attributes.id));
  return created.filter((id) => !known.has(id));
}

const STACK_NAME = { type: 'string', mode: 'required', maxLength: LONGEST_STACK_NAME } as const;
const REVISION = { type: 'string', maxLength: 128, description: 'Identifies a version of the stack.' } as const;

export const FINISH_FIELDS = {
  stacks: {
    type: 'objects',
    mode: 'required',
    minItems: 1,
    maxItems: 1000,
    description: 'The stacks whose deploys have finished. Their rollouts end together.',
    fields: {
      stack: { ...STACK_NAME, description: 'Its name.' },
      revision: { ...REVISION, mode: 'optional' },
      peers: {
        type: 'objects',
        mode: 'optional',
        maxItems: 1000,
        description: 'The stacks that it is deployed with.',
        fields: {
          stack: { ...STACK_NAME, description: 'Its name.' },
          revision: { ...REVISION, mode: 'required' },
        },
      },
      isForced: {
        type: 'boolean',
        mode: 'optional',
        description: 'Whether a person ends a deploy that has not made every write. That is recorded as an event.',
      },
      abandoned: {
        type: 'strings',
        mode: 'optional',
        maxItems: 10_000,
        description: 'The ids of objects that the rollout made and that are no part of the version. They stay held.',
      },
    },
  },
} as const satisfies Fields;
