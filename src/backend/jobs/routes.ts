import { OPCTL_SERVICE, RESOURCE_MANAGER } from '../../model/api';
import { DRIFT_FIELDS, isUnfinished, JOB } from '../../model/stacks/job';
import { endpoint } from '../collections/operations';
import { compartmentScope, getRoute, listRoute, objectReply, type Scope } from '../collections/read-routes';
import { checkEtag, loadFor } from '../collections/records';
import { loadForWrite, updateRoute } from '../collections/write-routes';
import { conflict } from '../http/errors';
import { bodyOf, choiceParameter, flagParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import type { Services } from '../http/services';
import { stackCollection } from '../saved-stacks/collection';
import { contentRoutes, fileReply, fixedPage, outputsIn, stateOf } from '../saved-stacks/contents';
import { readFile, stacks } from '../saved-stacks/tables';
import { acceptWork } from '../saved-stacks/work-requests';
import { prepared } from '../states/prepared';
import { LARGEST_ENCODED_STATE } from '../states/states';
import { jobCollection } from './collection';
import { listDrift } from './drift';
import { logPage, logText } from './logs';
import { endJob } from './progress';
import { reviewFileFor } from './reviews';
import { readSubmission, type Submission, submitJob } from './submit';
import { type Job, type JobFile, jobFileId, jobs } from './tables';

const JOB_PATH = endpoint(jobCollection, 'get').path;
const STACK_PATH = endpoint(stackCollection, 'get').path;

const load = (call: Call): Promise<Job> => loadFor(call, jobCollection, 'get');

async function listScope(call: Call): Promise<Scope<Job>> {
  const { id, compartmentId } = call.query;
  const stackId =
    call.query.stackId ?? (id && !compartmentId ? ((await jobs.get(call.database, id))?.stackId ?? '') : undefined);
  if (stackId === undefined) return compartmentScope(call, jobCollection);
  const need = jobCollection.need('list');
  const stack = await stacks.get(call.database, stackId);
  if (!stack) throw call.gate.missing(need);
  call.gate.require(need, { compartmentId: stack.compartmentId, variables: { 'target.stack.id': stack.id } });
  return { where: { stackId } };
}

/** Whichever process runs the job sees the new state within a second. */
async function cancel(call: Call): Promise<Reply> {
  const job = await loadForWrite(call, jobCollection, 'delete');
  const isForced = flagParameter(call, 'isForced') || job.cancellationDetails?.isForced === true;
  const canceled = { ...job, cancellationDetails: { isForced } };
  if (job.lifecycleState === 'ACCEPTED') await endJob(call, canceled, { lifecycleState: 'CANCELED' });
  else if (isUnfinished(job)) await jobs.save(call.database, { ...canceled, lifecycleState: 'CANCELING' });
  else if (job.lifecycleState !== 'CANCELED') throw conflict(`The job has ended: it is ${job.lifecycleState}.`);
  return { status: 202 };
}

/** An apply job has the files of the plan that it carries out. */
async function planFile(call: Call, name: JobFile): Promise<Reply> {
  const { id, resolvedPlanJobId = id } = await load(call);
  const type = name.endsWith('.json') ? 'application/json' : 'application/octet-stream';
  return fileReply(
    await readFile(call.database, jobFileId(resolvedPlanJobId, name)),
    type,
    'the job has made no plan.',
  );
}

async function getReview(call: Call): Promise<Reply> {
  const { id, resolvedPlanJobId = id } = await load(call);
  return fileReply(await reviewFileFor(call, resolvedPlanJobId), 'application/json', 'the job has made no plan.');
}

function getPlan(call: Call): Promise<Reply> {
  return planFile(call, choiceParameter(call, 'tfPlanFormat', ['BINARY', 'JSON']) === 'JSON' ? 'plan.json' : 'plan');
}

function readDriftCheck(call: Call, services: Services): Promise<Submission> {
  const jobOperationDetails = { ...bodyOf(call, DRIFT_FIELDS), operation: 'DRIFT_DETECTION' } as const;
  const stackId = call.params.id ?? '';
  return readSubmission(call, services, { stackId, jobOperationDetails, freeformTags: {}, definedTags: {} });
}

async function detectDrift(call: Call, submission: Submission): Promise<Reply> {
  const stack = await stacks.get(call.database, submission.input.stackId);
  if (stack) checkEtag(call, stack);
  return acceptWork(call, 'DRIFT_DETECTION', (await submitJob(call, submission)).id);
}

async function listTerraforms(_: Call, { jobTools }: Services): Promise<object> {
  const problem = await jobTools.problem();
  if (problem) return { items: [], jobsOffBecause: problem };
  return { items: [{ name: (await jobTools.programs()).terraformVersion, isDefault: true }] };
}

const reading = (part: string, operation: string, handle: (call: Call, job: Job) => Promise<Reply>): Route => ({
  ...{ method: 'GET', path: `${JOB_PATH}/${part}`, operation },
  handle: async (call) => handle(call, await load(call)),
});

const ROUTES: Route[] = [
  listRoute(jobCollection, listScope),
  getRoute(jobCollection),
  updateRoute(jobCollection),
  { ...endpoint(jobCollection, 'delete'), handle: cancel },
  {
    ...{ ...endpoint(jobCollection, 'create'), largestBody: LARGEST_ENCODED_STATE },
    ...prepared(
      (call, services) => readSubmission(call, services, bodyOf(call, JOB.fields)),
      async (call, submission) => objectReply(call, jobCollection, await submitJob(call, submission)),
    ),
  },
  ...contentRoutes(JOB_PATH, 'Job', load),
  reading('logs', 'GetJobLogs', (call, { id }) => logPage(call, id)),
  reading('logs/content', 'GetJobLogsContent', (call, { id }) => logText(call, id)),
  reading('outputs', 'ListJobOutputs', async (call, job) =>
    fixedPage(call, OPCTL_SERVICE, outputsIn(await stateOf(call, job))),
  ),
  { method: 'GET', path: `${JOB_PATH}/tfPlan`, operation: 'GetJobTfPlan', handle: getPlan },
  {
    ...{ method: 'GET', path: `${OPCTL_SERVICE.basePath}${JOB.path}/:id/review`, operation: 'GetJobAccessReview' },
    handle: getReview,
  },
  {
    ...{ method: 'POST', path: `${STACK_PATH}/actions/detectDrift`, operation: 'DetectStackDrift' },
    ...prepared(readDriftCheck, detectDrift),
  },
  {
    ...{ method: 'POST', path: `${STACK_PATH}/actions/listResourceDriftDetails`, onlyReads: true },
    ...{ operation: 'ListStackResourceDriftDetails', repeatedParameter: 'resourceDriftStatus', handle: listDrift },
  },
  {
    ...{ method: 'GET', path: `${RESOURCE_MANAGER.basePath}/terraformVersions`, operation: 'ListTerraformVersions' },
    ...prepared(listTerraforms, async ({ gate }, body) => (gate.admit(true, 'a user'), { status: 200, body })),
  },
];

export const jobRoutes: Route[] = ROUTES.map((route) => ({ ...route, keepsTerms: true }));
