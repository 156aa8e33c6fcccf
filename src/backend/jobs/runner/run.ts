import { writeFile } from 'node:fs/promises';
import { formatDuration } from '../../../model/duration';
import type { Operation } from '../../../model/stacks/job';
import type { Route } from '../../http/route';
import { ApiError } from '../../http/errors';
import { momentOf, type Services, write } from '../../http/services';
import { unzip } from '../../saved-stacks/configuration/unzip';
import { loadVersion, readZip } from '../../saved-stacks/tables';
import { readState } from '../../states/history';
import { type Ending, endJob, failure, runningJob } from '../progress';
import type { Job } from '../tables';
import { openDoor } from './door';
import { Recorder } from './recorder';
import { finishRolloutOf } from './rollout';
import { performJob } from './steps';
import { JobTerraform, Stopped } from './terraform';
import type { ProvenPrograms } from './tools';
import { Workspace } from './workspace';

/** How long Terraform has to wind down after it is interrupted. */
export const GRACE_SECONDS = 30;
const DEPLOYING: readonly Operation[] = ['APPLY', 'DESTROY'];

/** One job, from the moment that this process has claimed it until it has ended. */
export class Run {
  readonly terraform: JobTerraform;
  private readonly workspace: Workspace;
  private readonly recorder: Recorder;

  constructor(
    private readonly services: Services,
    private readonly routes: readonly Route[],
    private readonly programs: ProvenPrograms,
    private readonly job: Job,
    private readonly folder: string,
  ) {
    this.workspace = new Workspace(folder, job.workingDirectory);
    this.recorder = new Recorder(services, job.id, this.workspace);
    this.terraform = new JobTerraform(programs, this.workspace, this.recorder);
  }

  /** If this fails, the job's lease runs out and another round ends it. */
  async complete(): Promise<void> {
    const seconds = this.services.jobTools.timeLimitSeconds;
    const late = failure('JOB_TIMEOUT', `The job reached the time limit of ${formatDuration(seconds)}.`);
    const timer = setTimeout(() => this.terraform.stop(late, Math.min(seconds, GRACE_SECONDS)), seconds * 1000);
    const outcome = await this.perform().catch((error: unknown) => this.explain(error));
    clearTimeout(timer);
    const unsaved = await this.recorder.stop().catch((error: unknown) => {
      const lost = `The job's last state could not be stored, and is left on the backend's machine in ${this.folder}.`;
      return this.explain(error, `${lost}${error instanceof ApiError ? ` ${error.message}` : ''}`);
    });
    const wasRunning = await write(this.services, async (moment) => {
      const job = await runningJob(moment.database, this.job.id);
      const ending = unsaved ?? outcome;
      const hasDeployed = ending.lifecycleState === 'SUCCEEDED' && DEPLOYING.includes(this.job.operation);
      if (job && hasDeployed) await finishRolloutOf(moment, job);
      return job && endJob(moment, job, ending);
    });
    if (!wasRunning) this.report(`the job was ended by another process; its last state is left in ${this.folder}`);
    else if (!unsaved) await this.workspace.remove();
  }

  private async perform(): Promise<Ending> {
    const { services, job, workspace, recorder, terraform } = this;
    const { database, authorizer } = await momentOf(services);
    const tenancyId = authorizer.tree.root.id;
    const version = await loadVersion(database, job.stackId, job.stackVersion);
    await workspace.create(await unzip(await readZip(database, version)), { tenancy: tenancyId, user: job.createdBy });
    const state = await readState(database, job.stackId, job.stateVersion);
    if (state) await writeFile(workspace.stateFile, state);
    const closeDoor = await openDoor(services, this.routes, job.id, workspace.socket, () => recorder.stateRead());
    const { terraformVersion } = this.programs;
    recorder.say(
      'INFO',
      `Running version ${version.version} as ${job.createdByName}, with Terraform ${terraformVersion}.`,
    );
    await performJob({ services, job, tenancyId, version, workspace, recorder, terraform }).finally(closeDoor);
    return { lifecycleState: 'SUCCEEDED' };
  }

  private explain(error: unknown, message = "The job failed; the backend's log says why."): Ending {
    if (error instanceof Stopped) return error.ending;
    this.report(error instanceof Error ? error.stack : error);
    return failure('INTERNAL_SERVICE_ERROR', message);
  }

  private report(reason: unknown): void {
    this.services.log({ time: this.services.clock().toISOString(), jobId: this.job.id, reason });
  }
}
