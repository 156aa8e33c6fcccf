import { json } from 'node:stream/consumers';
import { UserError } from '../../../model/errors';
import type { Values } from '../../../model/fields';
import { failedReview, type Review, review } from '../../../review/review';
import { readPlan } from '../../../review/sources/plan';

function reviewOf(plan: Values, now: Date): Review {
  try {
    const { before, after } = readPlan(plan);
    return review(before, after, now);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return failedReview('the plan', error.message);
  }
}

// Reads a plan in JSON from standard input, and answers with its review as of the time in the first argument.
void json(process.stdin).then((plan) =>
  process.stdout.write(JSON.stringify(reviewOf(plan as Values, new Date(process.argv[2] ?? '')))),
);
