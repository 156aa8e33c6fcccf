import { Client } from '../../client/client';
import { readTextFile } from '../../client/files';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { followJob, getJob, type StackView } from '../../client/stacks/stacks';
import { OPCTL_SERVICE } from '../../model/api';
import { UserError } from '../../model/errors';
import { isOcid } from '../../model/ocid';
import { isUnfinished, JOB, type JobView, type LogEntry, type Operation } from '../../model/stacks/job';
import { readStateFacts } from '../../model/stacks/state';
import { printable, quote } from '../../model/text';
import type { JobReview } from '../../review/job-review';
import { reviewLines } from '../../review/report/text';
import { print } from '../output';
import { questioner } from './questioner';
import { open, type StackFlags } from './stack-commands';
import { describeJob, jobTable, resultOf } from './text';

const EXIT_ON_CHANGES = 2;

export interface JobFlags extends StackFlags {
  readonly wait?: boolean;
  readonly plan?: string;
  readonly autoApprove?: boolean;
}

async function start(
  client: Client,
  { id: stackId }: StackView,
  operation: Operation,
  details: object = {},
): Promise<JobView> {
  const body = { stackId, jobOperationDetails: { operation, ...details } };
  return (await client.request<JobView>({ method: 'POST', path: collectionPath(JOB), body })).body;
}

async function readReview(client: Client, jobId: string): Promise<JobReview['forUser']> {
  const path = `${OPCTL_SERVICE.basePath}${JOB.path}/${jobId}/review`;
  return (await client.request<JobReview['forUser']>({ method: 'GET', path })).body;
}

/** Shows a job's log until it ends, and then what the log leaves out of a plan's review. Ctrl-C only stops the watching. */
async function watch({ format }: JobFlags, client: Client, { id }: JobView): Promise<JobView> {
  const stream = format === 'json' ? process.stderr : process.stdout;
  console.error(`Job ${id}`);
  const say = (line: string): void => void stream.write(`${printable(line)}\n`);
  const job = await followJob(client, id, ({ message }) => say(message));
  const isPlanned = job.operation === 'PLAN' && job.lifecycleState === 'SUCCEEDED' && job.accessVerdict !== 'same';
  const review = isPlanned ? await readReview(client, id) : undefined;
  if (review?.exceedsLog)
    ['', 'Access review, with the objects outside the stack', ...reviewLines(review)].forEach(say);
  return job;
}

function requireSuccess(options: JobFlags, job: JobView): void {
  if (job.lifecycleState === 'SUCCEEDED') return;
  if (options.format === 'json') print(options, job);
  throw new UserError(job.lifecycleState === 'CANCELED' ? 'the job was canceled' : 'the job failed; its log says why');
}

/** Resolves to the job if it was waited for, and has succeeded. */
async function see(
  options: JobFlags,
  client: Client,
  started: JobView,
  ...advice: string[]
): Promise<JobView | undefined> {
  if (options.wait === false) return void print(options, started, started.id);
  const job = await watch(options, client, started);
  requireSuccess(options, job);
  const summary = job.operation === 'PLAN' || job.operation === 'DRIFT_DETECTION' ? `: ${resultOf(job)}` : '';
  print(options, job, `The job succeeded${summary}.`, hasChanges(job) ? advice : []);
  return job;
}

function hasChanges({ changes }: JobView): boolean {
  return Object.values(changes ?? {}).some((count) => count > 0);
}

export async function plan(options: JobFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const started = await start(client, stack, 'PLAN');
  const word = /^[\w.-]+$/.test(name) && !options.compartment ? name : stack.id;
  const job = await see(
    options,
    client,
    started,
    `"opctl stack apply ${word} --plan ${started.id}" applies exactly this.`,
  );
  if (job && hasChanges(job)) process.exitCode = EXIT_ON_CHANGES;
}

async function choosePlan(options: JobFlags, client: Client, stack: StackView): Promise<object> {
  const { plan: chosen, autoApprove } = options;
  if (chosen === 'latest') return { executionPlanStrategy: 'FROM_LATEST_PLAN_JOB' };
  if (chosen !== undefined) return { executionPlanJobId: chosen };
  if (autoApprove) return { executionPlanStrategy: 'AUTO_APPROVED' };
  const planned = await watch(options, client, await start(client, stack, 'PLAN'));
  requireSuccess(options, planned);
  if (hasChanges(planned)) await questioner(options)('Apply these changes?');
  return { executionPlanJobId: planned.id };
}

export async function apply(options: JobFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  await see(options, client, await start(client, stack, 'APPLY', await choosePlan(options, client, stack)));
}

export async function destroy(options: JobFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  await questioner(options)(`Remove everything that the stack ${quote(stack.displayName ?? name)} manages?`);
  await see(options, client, await start(client, stack, 'DESTROY', { executionPlanStrategy: 'AUTO_APPROVED' }));
}

export async function drift(options: JobFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const job = await see(options, client, await start(client, stack, 'DRIFT_DETECTION'));
  if (job?.driftedCount) process.exitCode = EXIT_ON_CHANGES;
}

export async function importState(options: JobFlags, name: string, file: string): Promise<void> {
  const text = readTextFile(file, 'the state');
  readStateFacts(text, file);
  const [client, stack] = await open(options, name);
  const tfStateBase64Encoded = Buffer.from(text).toString('base64');
  await see(options, client, await start(client, stack, 'IMPORT_TF_STATE', { tfStateBase64Encoded }));
}

export async function jobs(options: JobFlags, name: string): Promise<void> {
  const [client, { id: stackId }] = await open(options, name);
  const all = await client.list<JobView>(collectionPath(JOB), { stackId });
  print(options, all, jobTable(all));
}

/** A job by its OCID, or else the newest of the stack that is named. */
export async function openJob(options: JobFlags, name: string): Promise<[Client, JobView]> {
  if (isOcid(name) && !name.startsWith('ocid1.ormstack.')) {
    const client = new Client(loadProfile(options));
    return [client, await getJob(client, name)];
  }
  const [client, { id: stackId }] = await open(options, name);
  const { body } = await client.request<JobView[]>({
    method: 'GET',
    path: collectionPath(JOB),
    query: { stackId, limit: '1' },
  });
  if (!body[0]) throw new UserError(`the stack ${quote(name)} has no jobs`);
  return [client, await getJob(client, body[0].id)];
}

export async function job(options: JobFlags, name: string): Promise<void> {
  const [, found] = await openJob(options, name);
  print(options, found, describeJob(found));
}

export async function review(options: JobFlags, name: string): Promise<void> {
  const [client, { id }] = await openJob(options, name);
  (await import('../commands/review')).printReview(options, await readReview(client, id));
}

export async function logs(options: JobFlags, name: string): Promise<void> {
  const [client, found] = await openJob(options, name);
  if (options.format !== 'json') return void (await watch(options, client, found));
  const entries: LogEntry[] = [];
  await followJob(client, found.id, (entry) => entries.push(entry));
  print(options, entries);
}

export async function cancel(options: JobFlags, name: string): Promise<void> {
  const [client, { id }] = await openJob(options, name);
  await client.request({
    method: 'DELETE',
    path: objectPath(JOB, id),
    query: { isForced: String(options.force === true) },
  });
  const ended = options.wait === false ? await getJob(client, id) : await followJob(client, id, () => undefined);
  const hadFinished = !isUnfinished(ended) && ended.lifecycleState !== 'CANCELED';
  print(
    options,
    ended,
    `The job is ${ended.lifecycleState}${hadFinished ? ': it ended before it could be stopped' : ''}.`,
  );
}
