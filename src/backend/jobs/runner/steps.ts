import { writeFile } from 'node:fs/promises';
import { parseJsonObject } from '../../../model/json';
import { PROVIDER_NAME } from '../../../model/release';
import { instancesIn } from '../../../model/stacks/state';
import { quote, suggestion } from '../../../model/text';
import { REGION_KEY } from '../../../policy/variables';
import type { JobReview } from '../../../review/job-review';
import { reviewLines } from '../../../review/report/text';
import { isLooser } from '../../../review/review';
import { type Moment, momentOf, type Services, write } from '../../http/services';
import { readFile, storeFile, type StoredVersion } from '../../saved-stacks/tables';
import { pack } from '../../states/packing';
import { driftOf, type PlannedChange } from '../drift';
import { readLiveRecords } from '../live-objects';
import { failure, noteDrift, runningJob } from '../progress';
import { type LiveReview, readLiveReview } from '../reviews';
import { type Job, type JobFile, jobFileId, jobs } from '../tables';
import { callerOf } from './door';
import type { Recorder } from './recorder';
import { reviewPlan } from './review';
import { type JobTerraform, Stopped } from './terraform';
import { MIRROR, PLAN, type Workspace } from './workspace';

export interface Scene {
  readonly services: Services;
  readonly job: Job;
  readonly tenancyId: string;
  readonly version: StoredVersion;
  readonly workspace: Workspace;
  readonly recorder: Recorder;
  readonly terraform: JobTerraform;
}

interface PlanJson {
  readonly resource_changes?: readonly PlannedChange[];
  readonly resource_drift?: readonly PlannedChange[];
}

function parallelism({ jobOperationDetails }: Job): string[] {
  const count = jobOperationDetails?.terraformAdvancedOptions?.parallelism;
  return count ? [`-parallelism=${count}`] : [];
}

/** Resource Manager fills in the same four where a configuration declares them. */
function variableOptions({ job, tenancyId, version, workspace, recorder }: Scene): Promise<string[]> {
  const names = version.declaredVariables.map(({ name }) => name);
  for (const name of Object.keys(job.variables).filter((each) => !names.includes(each)))
    recorder.say('WARN', `The configuration has no variable ${quote(name)}${suggestion(name, names)}`);
  const known = { tenancy_ocid: tenancyId, compartment_ocid: job.compartmentId, current_user_ocid: job.createdBy };
  const values = new Map(Object.entries({ ...known, region: REGION_KEY, ...job.variables }));
  return workspace.writeVariables(version.declaredVariables, values);
}

async function keepResults(
  { services, job }: Scene,
  files: Partial<Record<JobFile, Buffer | string>>,
  facts: Partial<Job>,
  also?: (moment: Moment) => Promise<void>,
): Promise<void> {
  const packed = await Promise.all(Object.entries(files).map(async ([name, content]) => [name, await pack(content)]));
  await write(services, async (moment) => {
    const current = await runningJob(moment.database, job.id);
    if (!current) return;
    for (const [name, content = ''] of packed)
      await storeFile(moment.database, jobFileId(job.id, name as JobFile), content);
    await jobs.save(moment.database, { ...current, ...facts });
    await also?.(moment);
  });
}

/** Reviews a plan against the backend's objects as they are now. One that changes none of them has no need of them. */
async function reviewNow(
  { services, job, tenancyId, terraform }: Scene,
  json: Buffer,
  time: string,
): Promise<JobReview> {
  const { resource_changes: changes = [] } = JSON.parse(json.toString()) as PlanJson;
  const isIdle = changes.every(
    ({ address, change }) => !address.includes(`${PROVIDER_NAME}_`) || change.actions.join() === 'no-op',
  );
  if (isIdle) return reviewPlan(services, json, [], time, terraform.signal);
  const moment = await momentOf(services);
  const viewer = { ...moment, caller: await callerOf(job.id, moment), tenancyId, tree: moment.authorizer.tree };
  return reviewPlan(services, json, await readLiveRecords(viewer), time, terraform.signal);
}

/** The plan was accepted for what its review said, so it must not widen access in any other way. */
async function requireReviewHolds(scene: Scene, planJobId: string): Promise<void> {
  const { database, clock } = scene.services;
  const json = await readFile(database, jobFileId(planJobId, 'plan.json'));
  if (!json) throw new Error(`the plan of ${planJobId} is missing`);
  const reviewed = await readLiveReview(database, planJobId);
  const accepted = new Set(reviewed?.widenings);
  const { widenings } = await reviewNow(scene, json, reviewed?.time ?? clock().toISOString());
  if (widenings.every((each) => accepted.has(each))) return;
  const why = reviewed
    ? 'objects have changed outside the stack, so that it would widen access in ways that its review does not show'
    : 'it widens access, and was not reviewed against the objects outside the stack';
  throw new Stopped(failure('TERRAFORM_EXECUTION_ERROR', `The plan ${planJobId} is stale: ${why}. Plan again.`));
}

async function plan(scene: Scene): Promise<void> {
  const { services, job, terraform, workspace, recorder } = scene;
  const mode = job.operation === 'DESTROY' ? ['-destroy'] : [];
  await terraform.run('plan', `-out=${PLAN}`, ...mode, ...parallelism(job), ...(await variableOptions(scene)));
  const json = await terraform.read('show', '-json', PLAN);
  const planned = JSON.parse(json.toString()) as PlanJson;
  const count = (action: string): number =>
    planned.resource_changes?.filter(({ change }) => change.actions.includes(action)).length ?? 0;
  const adopted = planned.resource_changes?.filter(({ change }) => change.importing).length ?? 0;
  const changes = { import: adopted, add: count('create'), change: count('update'), destroy: count('delete') };
  const time = services.clock().toISOString();
  const { forLog: review, ...rest } = await reviewNow(scene, json, time);
  const live: LiveReview = { ...rest, time, userId: job.createdBy };
  for (const line of ['', 'Access review', ...reviewLines(review)])
    recorder.say(isLooser(review.verdict) ? 'WARN' : 'INFO', line);
  await keepResults(
    scene,
    {
      plan: await workspace.read(workspace.planFile),
      'plan.json': json,
      'review.json': JSON.stringify(review),
      'live-review.json': JSON.stringify(live),
      'tally.json': (await workspace.read(workspace.tallyFile)) ?? '',
    },
    { changes, accessVerdict: review.verdict },
  );
}

async function apply(scene: Scene): Promise<void> {
  const { services, job, terraform, workspace, recorder } = scene;
  if (job.resolvedPlanJobId) {
    const saved = await readFile(services.database, jobFileId(job.resolvedPlanJobId, 'plan'));
    if (!saved) throw new Error(`the plan of ${job.resolvedPlanJobId} is missing`);
    await requireReviewHolds(scene, job.resolvedPlanJobId);
    await writeFile(workspace.planFile, saved);
    const tally = await readFile(services.database, jobFileId(job.resolvedPlanJobId, 'tally.json'));
    if (tally) await workspace.restoreTally(tally);
  } else await plan(scene);
  await recorder.watchState();
  await terraform.run('apply', ...parallelism(job), PLAN);
}

/** It changes no state, so a plan that was made before it can still be applied. */
async function detectDrift(scene: Scene): Promise<void> {
  const { job, terraform, workspace, recorder } = scene;
  const state = (await workspace.read(workspace.stateFile))?.toString();
  const instances = instancesIn(parseJsonObject(state ?? '') ?? {});
  const addresses = job.jobOperationDetails?.resourceAddresses ?? [];
  const stranger = addresses.find((wanted) => !instances.some(({ address }) => address === wanted));
  if (stranger !== undefined)
    throw new Stopped(failure('TERRAFORM_EXECUTION_ERROR', `The state has no ${quote(stranger)}.`));
  // Its own report would list every attribute that the backend works out.
  await terraform.read('plan', '-refresh-only', `-out=${PLAN}`, ...parallelism(job), ...(await variableOptions(scene)));
  const refreshed = JSON.parse((await terraform.read('show', '-json', PLAN)).toString()) as PlanJson;
  const drift = driftOf(instances, refreshed.resource_drift ?? [], addresses);
  const drifted = drift.filter(({ resourceDriftStatus: status }) => status === 'MODIFIED' || status === 'DELETED');
  for (const { resourceAddress, resourceDriftStatus, expectedProperties, actualProperties } of drifted) {
    recorder.say('WARN', `${resourceAddress} was ${resourceDriftStatus.toLowerCase()} outside this stack`);
    for (const [name, value] of Object.entries(actualProperties))
      recorder.say('WARN', `  ${name}: ${expectedProperties[name]} -> ${value}`);
  }
  recorder.say('INFO', `Drifted: ${drifted.length} of ${addresses.length || drift.length}.`);
  await keepResults(
    scene,
    { 'drift.json': JSON.stringify(drift) },
    { driftedCount: drifted.length },
    async (moment) => {
      // Some objects being as they were says nothing of the others.
      if (drifted.length > 0 || addresses.length === 0)
        await noteDrift(moment, job.stackId, drifted.length > 0 ? 'DRIFTED' : 'IN_SYNC');
    },
  );
}

export async function performJob(scene: Scene): Promise<void> {
  const { operation } = scene.job;
  await scene.terraform.read('init', `-plugin-dir=${MIRROR}`);
  await (operation === 'PLAN' ? plan : operation === 'DRIFT_DETECTION' ? detectDrift : apply)(scene);
}
