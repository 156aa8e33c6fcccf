import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { type JobReview, plainJobReview } from '../../../review/job-review';
import { failedReview } from '../../../review/review';
import type { Services } from '../../http/services';
import type { LiveRecord } from '../live-objects';

const REVIEW_SECONDS = 120;
const LARGEST_REVIEW = 64 * 2 ** 20;

/** In a process of its own, since a stack's author decides how much time and memory this takes. */
export async function reviewPlan(
  { jobTools, clock, log }: Services,
  plan: Buffer,
  records: readonly LiveRecord[],
  time: string,
  signal: AbortSignal,
): Promise<JobReview> {
  const words = ['--max-old-space-size=2048', join(jobTools.bundles, 'jobs', 'review.js'), time];
  const options = { env: {}, signal, timeout: REVIEW_SECONDS * 1000, maxBuffer: LARGEST_REVIEW };
  const review = await new Promise<JobReview>((resolve) => {
    const child = execFile(process.execPath, words, options, (error, output) => {
      if (!error) return resolve(JSON.parse(output) as JobReview);
      if (!signal.aborted) log({ time: clock().toISOString(), reason: `a review failed: ${error.message}` });
      const why = error.killed ? `took over ${REVIEW_SECONDS} seconds` : "failed; the backend's log says why";
      resolve(plainJobReview(failedReview('the plan', `its review ${why}`)));
    });
    const opening = Buffer.from(`{"records":${JSON.stringify(records)},"plan":`);
    child.stdin?.on('error', () => undefined).end(Buffer.concat([opening, plan, Buffer.from('}')]));
  });
  signal.throwIfAborted();
  return review;
}
