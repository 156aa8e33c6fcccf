import { type JobSettings, JobTools } from '../../backend/jobs/runner/tools';
import { UserError } from '../../model/errors';
import { notOneOf, printable } from '../../model/text';
import { secondsOf } from '../arguments';

const LONGEST_JOB_SECONDS = 24 * 3600;

export interface JobOptions {
  readonly jobs?: boolean;
  readonly jobTimeLimit?: string;
}

/** Says so on standard error if jobs are off for want of a program. */
export function readJobSettings({ jobs, jobTimeLimit = process.env.OPCTL_JOB_TIME_LIMIT }: JobOptions): JobSettings {
  const chosen = (process.env.OPCTL_JOBS || 'on').trim().toLowerCase();
  if (chosen !== 'on' && chosen !== 'off') throw new UserError(`OPCTL_JOBS: ${notOneOf(chosen, ['on', 'off'])}`);
  const timeLimitSeconds = jobTimeLimit ? secondsOf('--job-time-limit', jobTimeLimit) : undefined;
  if (Number(timeLimitSeconds) > LONGEST_JOB_SECONDS) throw new UserError('--job-time-limit: must be at most 24h');
  const settings = { isOff: jobs === false || chosen === 'off', timeLimitSeconds };
  const problem = !settings.isOff && new JobTools(settings).evidentProblem();
  if (problem) console.error(`Jobs are off: ${printable(problem)}.`);
  return settings;
}
