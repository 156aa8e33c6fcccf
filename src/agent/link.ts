import { setTimeout as sleep } from 'node:timers/promises';
import { readResponse, ServiceError } from '../client/client';
import type { Profile } from '../client/profile';
import { type Outgoing, Transport } from '../client/transport';
import { codeOf, messageOf } from '../model/errors';
import { HEARTBEAT_SECONDS, LINK_PATHS, type Orders, type Report } from '../model/nodes/link';
import type { Keeper } from './keeper';
import type { Log } from './log';

const ANSWER_SECONDS = 5;
const RETRY_DELAYS_MILLISECONDS = [50, 200, 500, 1000];

/** The node's line to the backend. One call runs at a time, so orders are followed in the order they were given. */
export class Link {
  private readonly transport: Transport;
  private latest?: Orders;
  private mustReport = true;
  private reportedAt = -Infinity;
  private failures = 0;
  private isStopping = false;
  private interruption = new AbortController();

  constructor(
    profile: Profile,
    private readonly keeper: Keeper,
    private readonly self: Pick<Report, 'address' | 'hostKey' | 'agentVersion'>,
    private readonly leaseSeconds: number,
    private readonly log: Log,
  ) {
    this.transport = new Transport(profile);
    keeper.onChange = (): void => this.interrupt();
  }

  /** Resolves after `stop`, once a last report has been tried. */
  async run(onFirstTry: () => void): Promise<void> {
    for (let isLast = false; !isLast;) {
      isLast = this.isStopping;
      try {
        await this.step();
        if (this.failures > 0) this.log({ link: 'restored' });
        this.failures = 0;
      } catch (error) {
        await this.recover(error);
      }
      onFirstTry();
    }
  }

  stop(): void {
    this.isStopping = true;
    this.interrupt();
  }

  private interrupt(): void {
    this.mustReport = true;
    this.interruption.abort();
  }

  private async step(): Promise<void> {
    this.latest ??= await this.send({ method: 'GET', path: LINK_PATHS.grants }, 0);
    const untilHeartbeat = HEARTBEAT_SECONDS - (performance.now() - this.reportedAt) / 1000;
    if (this.mustReport || untilHeartbeat <= 0) {
      this.mustReport = false;
      const { reports: accounts, findings } = this.keeper;
      const body: Report = {
        ...this.self,
        turn: this.latest.turn,
        accounts,
        // A backend from before validations would refuse the field.
        findings: findings.length > 0 ? findings : undefined,
        isLeaving: this.isStopping,
      };
      this.latest = await this.send({ method: 'POST', path: LINK_PATHS.reports, body }, 0);
      this.reportedAt = performance.now();
      this.keeper.follow(this.latest, true);
      return;
    }
    const wait = Math.min(untilHeartbeat, this.leaseSeconds / 3);
    const query = { after: String(this.latest.revision), waitMilliseconds: String(Math.ceil(wait * 1000)) };
    const { signal } = (this.interruption = new AbortController());
    try {
      this.latest = await this.send({ method: 'GET', path: LINK_PATHS.grants, query }, wait, signal);
    } catch (error) {
      if (signal.aborted) return;
      throw error;
    }
    if (this.keeper.follow(this.latest, false)) this.mustReport = true;
  }

  private async send(request: Outgoing, waitSeconds: number, interruption?: AbortSignal): Promise<Orders> {
    const abort = new AbortController();
    interruption?.addEventListener('abort', () => abort.abort());
    const timer = setTimeout(() => abort.abort(), (waitSeconds + ANSWER_SECONDS) * 1000);
    return readResponse<Orders>(await this.transport.send(request, abort.signal).finally(() => clearTimeout(timer)))
      .body;
  }

  private async recover(error: unknown): Promise<void> {
    this.latest = undefined;
    this.mustReport = true;
    if (error instanceof ServiceError && error.status === 401)
      this.keeper.endAll('The backend no longer accepts this node');
    const problem = codeOf(error) === 'ABORT_ERR' ? 'no answer' : messageOf(error) || codeOf(error);
    if (this.failures === 0) this.log({ link: 'lost', problem });
    const delay = RETRY_DELAYS_MILLISECONDS[Math.min(this.failures++, RETRY_DELAYS_MILLISECONDS.length - 1)];
    if (!this.isStopping) await sleep(delay);
  }
}
