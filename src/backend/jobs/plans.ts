import { conflict, invalid } from '../http/errors';
import type { Call } from '../http/route';
import { type Job, jobs, lastSuccess } from './tables';

type Details = NonNullable<Job['jobOperationDetails']>;
type Choice = Pick<Details, 'executionPlanStrategy' | 'executionPlanJobId'>;

const STRATEGY = ['jobOperationDetails', 'executionPlanStrategy'];
const PLAN_JOB = ['jobOperationDetails', 'executionPlanJobId'];

/** Which plan a job asks for, in either of Oracle's spellings. Nothing is ever applied by default. */
export function choiceOf({ operation, jobOperationDetails, applyJobPlanResolution }: Partial<Job>): Choice {
  const { planJobId, isUseLatestJobId, isAutoApproved } = applyJobPlanResolution ?? {};
  const executionPlanJobId = jobOperationDetails?.executionPlanJobId ?? planJobId;
  const asked = new Set<Choice['executionPlanStrategy'] | false>([
    jobOperationDetails?.executionPlanStrategy,
    executionPlanJobId !== undefined && 'FROM_PLAN_JOB_ID',
    isUseLatestJobId && 'FROM_LATEST_PLAN_JOB',
    isAutoApproved && 'AUTO_APPROVED',
  ]);
  const [strategy, other] = [...asked].filter((each) => typeof each === 'string');
  if (other) throw invalid(STRATEGY, `cannot be both ${strategy} and ${other}`);
  if (operation === 'DESTROY' && strategy !== 'AUTO_APPROVED') throw invalid(STRATEGY, 'must be AUTO_APPROVED');
  if (operation === 'APPLY' && !strategy) throw invalid(STRATEGY, 'is required: name a plan job, or AUTO_APPROVED');
  if (operation !== 'APPLY' && operation !== 'DESTROY' && strategy)
    throw invalid(STRATEGY, 'is only for APPLY and DESTROY');
  if (strategy === 'FROM_PLAN_JOB_ID' && !executionPlanJobId) throw invalid(PLAN_JOB, 'is required');
  return { executionPlanStrategy: strategy, executionPlanJobId };
}

/** The plan that a new job is to apply, if it names one. The job holds the stack, so the plan cannot go stale later. */
export async function resolvePlan({ database }: Call, job: Job): Promise<Job | undefined> {
  const { executionPlanStrategy: strategy, executionPlanJobId: id } = job.jobOperationDetails ?? {};
  if (strategy === undefined || strategy === 'AUTO_APPROVED') return undefined;
  const plan = id ? await jobs.get(database, id) : await lastSuccess(database, job.stackId, 'PLAN');
  if (!plan && !id) throw conflict('The stack has no plan yet.');
  if (plan?.stackId !== job.stackId || plan.operation !== 'PLAN')
    throw invalid(PLAN_JOB, 'is no plan job of this stack');
  if (plan.lifecycleState !== 'SUCCEEDED') throw conflict(`The plan job is ${plan.lifecycleState}.`);
  const change =
    (plan.stackVersion !== job.stackVersion && "the stack's configuration or variables have") ||
    (plan.stateVersion !== job.stateVersion && 'the state has');
  if (change) throw conflict(`The plan ${plan.id} is stale: ${change} changed since it was made. Plan again.`);
  return plan;
}
