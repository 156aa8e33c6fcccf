import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { failedReview, type Review } from '../../../review/review';
import type { Services } from '../../http/services';

const REVIEW_SECONDS = 120;
const LARGEST_REVIEW = 64 * 2 ** 20;

/** In a process of its own, since a stack's author decides how much time and memory this takes. */
export async function reviewPlan(
  { jobTools, clock, log }: Services,
  plan: Buffer,
  signal: AbortSignal,
): Promise<Review> {
  const words = ['--max-old-space-size=2048', join(jobTools.bundles, 'jobs', 'review.js'), clock().toISOString()];
  const options = { env: {}, signal, timeout: REVIEW_SECONDS * 1000, maxBuffer: LARGEST_REVIEW };
  const review = await new Promise<Review>((resolve) => {
    const child = execFile(process.execPath, words, options, (error, output) => {
      if (!error) return resolve(JSON.parse(output) as Review);
      if (!signal.aborted) log({ time: clock().toISOString(), reason: `a review failed: ${error.message}` });
      const why = error.killed ? `took over ${REVIEW_SECONDS} seconds` : "failed; the backend's log says why";
      resolve(failedReview('the plan', `its review ${why}`));
    });
    child.stdin?.on('error', () => undefined).end(plan);
  });
  signal.throwIfAborted();
  return review;
}
