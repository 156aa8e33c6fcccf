import type { JobReview } from '../../review/job-review';
import type { Database } from '../database/schema';
import type { Call } from '../http/route';
import { readFile } from '../saved-stacks/tables';
import { readLiveRecords } from './live-objects';
import { jobFileId } from './tables';

/** What is kept of a plan's review beside the form that anyone who may read the job gets. */
export interface LiveReview extends Omit<JobReview, 'forLog'> {
  /** The job's user. */
  readonly userId: string;
  readonly time: string;
}

/** Nothing for a plan that was not reviewed against the backend. */
export async function readLiveReview(database: Database, planJobId: string): Promise<LiveReview | undefined> {
  const file = await readFile(database, jobFileId(planJobId, 'live-review.json'));
  return file && (JSON.parse(file.toString()) as LiveReview);
}

/** It names what its user could read, so others get it only if nothing is hidden from them. */
export async function reviewFileFor(call: Call, planJobId: string): Promise<Buffer | undefined> {
  const live = await readLiveReview(call.database, planJobId);
  const isShown =
    live && (live.userId === call.caller.id || (await readLiveRecords(call)).every(({ isHidden }) => !isHidden));
  return isShown
    ? Buffer.from(JSON.stringify(live.forUser))
    : readFile(call.database, jobFileId(planJobId, 'review.json'));
}
