import { json } from 'node:stream/consumers';
import { UserError } from '../../../model/errors';
import type { Values } from '../../../model/fields';
import { ESTATE_KINDS } from '../../../model/kinds/estate';
import { type JobReview, plainJobReview, reviewJob } from '../../../review/job-review';
import { failedReview } from '../../../review/review';
import { readPlan } from '../../../review/sources/plan';
import type { LiveRecord } from '../live-objects';

interface Input {
  readonly plan: Values;
  readonly records: readonly LiveRecord[];
}

function reviewOf({ plan, records }: Input, now: Date): JobReview {
  const objects = ESTATE_KINDS.flatMap((kind) =>
    records.filter((each) => each.kind === kind.name).map((each) => ({ ...each, kind })),
  );
  let sides;
  try {
    sides = readPlan(plan);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return plainJobReview(failedReview('the plan', error.message));
  }
  // An error from here on could name a hidden object, so it goes to the backend's log alone.
  return reviewJob(sides, objects, now);
}

// Reads a plan and the backend's objects from standard input, and answers with their review as of the time in the first argument.
void json(process.stdin).then((input) =>
  process.stdout.write(JSON.stringify(reviewOf(input as Input, new Date(process.argv[2] ?? '')))),
);
