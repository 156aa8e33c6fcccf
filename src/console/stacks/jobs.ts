import type { JobView } from '../../model/stacks/job';
import { post } from '../lib/api';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';

export const jobUrl = ({ id, stackId }: Pick<JobView, 'id' | 'stackId'>): string =>
  pageUrl(['stacks', stackId, 'jobs', id]);

/** Starts a job, and goes to its page. */
export async function startJob(stackId: string, jobOperationDetails: object): Promise<void> {
  navigate(jobUrl(await post<JobView>(apiPath('jobs'), { stackId, jobOperationDetails })));
}
