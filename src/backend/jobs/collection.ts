import { JOB } from '../../model/stacks/job';
import { type Collection, needsFrom } from '../collections/collection';
import { type Job, jobs } from './tables';

export function jobVariables({ stackId, operation }: Pick<Job, 'stackId' | 'operation'>): Record<string, string> {
  return { 'target.stack.id': stackId, 'target.job.operation': operation };
}

export const jobCollection: Collection<typeof JOB, Job> = {
  kind: JOB,
  table: jobs,
  operations: { delete: 'CancelJob' },
  need: needsFrom({
    list: ['ORM_JOB_INSPECT'],
    get: ['ORM_JOB_READ'],
    create: ['ORM_JOB_MANAGE', 'ORM_STACK_USE'],
    update: ['ORM_JOB_MANAGE'],
    delete: ['ORM_JOB_MANAGE'],
  }),
  variables: (_, job) => jobVariables(job),
  create(): never {
    throw new Error('a job is made from its stack, by submitJob');
  },
};
