import { Worker } from '../../background/worker';
import type { Route } from '../../http/route';
import type { Services } from '../../http/services';
import { failure } from '../progress';
import { type Job, unfinishedJobs } from '../tables';
import { claim, reap, renew } from './leases';
import { GRACE_SECONDS, Run } from './run';
import { Workspace } from './workspace';

const MOST_AT_ONCE = 2;
/** Less than whatever stops the backend waits for it. */
const SHUTDOWN_GRACE_SECONDS = 10;
/** Each write wakes every worker, and a job makes many. */
const SHORTEST_ROUND_MILLISECONDS = 100;
const RETRIAL_MILLISECONDS = 30_000;

const SHUT_DOWN = failure('INTERNAL_SERVICE_ERROR', 'The backend was stopped while the job ran. Its state is kept.');

/** Takes up accepted jobs, passes cancellations on to those that it runs, and ends those whose process has died. */
export class JobRunner {
  private readonly runs = new Map<string, { readonly run: Run; readonly done: Promise<void> }>();
  private readonly worker: Worker;
  private isStopping = false;
  private nextRound = 0;
  private nextTrial = 0;

  constructor(
    private readonly services: Services,
    private readonly routes: readonly Route[],
  ) {
    this.worker = new Worker('jobs', () => this.step(), services);
  }

  wake(): Promise<void> {
    return this.worker.wake();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.worker.stop();
    for (const { run } of this.runs.values()) run.terraform.stop(SHUT_DOWN, SHUTDOWN_GRACE_SECONDS);
    await Promise.all([...this.runs.values()].map(({ done }) => done));
  }

  private async step(): Promise<Date | undefined> {
    const wait = this.nextRound - performance.now();
    if (wait > 0) return new Date(this.services.clock().getTime() + wait);
    this.nextRound = performance.now() + SHORTEST_ROUND_MILLISECONDS;

    const unfinished = await unfinishedJobs(this.services.database);
    for (const [id, { run }] of this.runs) {
      const job = unfinished.find((each) => each.id === id);
      if (job) await renew(this.services, id);
      if (job?.lifecycleState === 'IN_PROGRESS') continue;
      run.terraform.stop({ lifecycleState: 'CANCELED' }, job?.cancellationDetails?.isForced ? 0 : GRACE_SECONDS);
    }
    for (const job of unfinished.filter(({ id }) => !this.runs.has(id)))
      await (job.lifecycleState === 'ACCEPTED' ? this.takeUp(job) : reap(this.services, job));
    return undefined;
  }

  private async takeUp({ id }: Job): Promise<void> {
    const { services } = this;
    if (this.runs.size >= MOST_AT_ONCE || performance.now() < this.nextTrial) return;
    // A replica that cannot run jobs leaves them to the others.
    const programs = await services.jobTools.programs().catch(() => undefined);
    if (!programs) this.nextTrial = performance.now() + RETRIAL_MILLISECONDS;
    if (!programs || this.isStopping) return;
    const folder = Workspace.newFolder();
    const job = await claim(services, id, folder);
    if (!job) return;
    const run = new Run(services, this.routes, programs, job, folder);
    const done = run
      .complete()
      .catch((error: unknown) =>
        services.log({ time: services.clock().toISOString(), jobId: id, reason: String(error) }),
      )
      .finally(() => {
        this.runs.delete(id);
        void this.wake();
      });
    this.runs.set(id, { run, done });
  }
}
