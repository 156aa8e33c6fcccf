/** One user's unfinished writes under one stack's name. Nobody can add to another's rollout, and so hold it up. */
export interface RolloutRow {
  id: string;
  stack: string;
  author_id: string;
  started_at: string;
  /** The names of stacks, as JSON. Empty until its own deploy has finished. */
  waits_for: string;
}

/** An object that a rollout has written, as it was before the first of those writes. */
export interface ChangeRow {
  object_id: string;
  rollout_id: string;
  kind: string;
  /** The object's revision after that write, which orders the changes of several rollouts. */
  revision: number;
  /** In lower case. Null, as the document is, if the object did not exist. */
  former_name: string | null;
  former_document: string | null;
  /** Also set for an object that the rollout deleted and made again under the same id. */
  is_created: 0 | 1;
  is_abandoned: 0 | 1;
}

/** The version of a stack that was last deployed whole. */
export interface StackRevisionRow {
  stack: string;
  revision: string | null;
  author_id: string;
  /** Some of the objects that its deploys have written, as JSON. They show whose stack it is. */
  samples: string;
}

export interface RolloutTables {
  rollouts: RolloutRow;
  rollout_changes: ChangeRow;
  stack_revisions: StackRevisionRow;
}

export const WAITS_FOR_NONE = '[]';

export function waitsOf({ waits_for: names }: RolloutRow): string[] {
  return JSON.parse(names) as string[];
}
