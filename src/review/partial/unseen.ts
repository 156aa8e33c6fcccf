import type { Changes, Difference } from '../compare/changes';
import type { Place } from '../estate/declaration';

export const REVIEW_THE_FOLDER =
  'other files or stacks are not in view; review the folder of all manifests, or the whole of cdktf.out';

/** A change that does nothing to what is in view, and may to what is not. */
export interface UnseenChange extends Omit<Difference, 'uncertainty'> {
  readonly subject: string;
  readonly example: string;
  causes(): readonly Place[];
}

/** Reports such changes, each with what it would take to be certain. */
export class Unseen {
  constructor(
    private readonly changes: Changes,
    private readonly uncertainty: string,
  ) {}

  add({ subject, example, causes, ...difference }: UnseenChange): void {
    this.changes.add({ ...difference, uncertainty: this.uncertainty }, subject, () => example, causes);
  }
}
