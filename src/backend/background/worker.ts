import type { Services } from '../http/services';

/** Other processes write to the same database and cannot wake us, so a worker also looks this often. */
const LONGEST_SLEEP_MILLISECONDS = 1000;

/** Does whatever is due, and returns when something will be next, if it knows. */
export type Step = () => Promise<Date | undefined | void>;

/** Runs a step when it is due, when woken, and once a second. Two runs never overlap. */
export class Worker {
  private latest: Promise<void> = Promise.resolve();
  private isQueued = false;
  private isStopped = false;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly name: string,
    private readonly step: Step,
    private readonly services: Pick<Services, 'clock' | 'log'>,
  ) {}

  /** Resolves once a run that began after this call has ended. */
  wake(): Promise<void> {
    if (!this.isQueued) this.latest = this.latest.then(() => this.run());
    this.isQueued = true;
    return this.latest;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.latest;
    clearTimeout(this.timer);
  }

  private async run(): Promise<void> {
    const { clock, log } = this.services;
    this.isQueued = false;
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const due = await this.step().catch((error: unknown) => {
      log({ time: clock().toISOString(), worker: this.name, reason: error instanceof Error ? error.stack : error });
    });
    const wait = Math.min(due ? due.getTime() - clock().getTime() : Infinity, LONGEST_SLEEP_MILLISECONDS);
    this.timer = setTimeout(() => void this.wake(), Math.max(wait, 0));
  }
}
