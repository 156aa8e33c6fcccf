import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceError } from '../client/client';
import type { Outgoing } from '../client/transport';
import { codeOf, messageOf } from '../model/errors';
import { HEARTBEAT_SECONDS, LINK_PATHS, type Orders, type Report } from '../model/nodes/link';
import type { Connection } from './connection';
import type { Keeper } from './keeper';
import type { Log } from './log';

const ANSWER_SECONDS = 5;
const RETRY_DELAYS_MILLISECONDS = [50, 200, 500, 1000];
const AFTER_REFUSAL = "check this machine's clock, or enrol the node again; the agent takes up a new key by itself";

const AFTER_REMOVAL = 'stop this agent, enrol the machine as a new node in the same folder, and start the agent again';

export type Follower = Pick<Keeper, 'onChange' | 'reports' | 'findings' | 'follow' | 'endAll'>;

/** The node's line to the backend. One call runs at a time, so orders are followed in the order they were given. */
export class Link {
  private latest?: Orders;
  private mustReport = true;
  private reportedAt = -Infinity;
  /** The turn that its own last report led to. At any other, the backend has been restored or has heard from another. */
  private ownTurn?: number;
  /** Agents that reach a backend together would otherwise stay in step, and come in bursts. */
  private restSeconds = Math.random() * HEARTBEAT_SECONDS;
  private failures = 0;
  private wasRefused = false;
  private isRemoved = false;
  private isStopping = false;
  private interruption = new AbortController();

  constructor(
    private readonly connection: Connection,
    private readonly keeper: Follower,
    private readonly self: Pick<Report, 'address' | 'hostKey' | 'agentVersion'>,
    private readonly leaseSeconds: number,
    private readonly log: Log,
  ) {
    keeper.onChange = (): void => this.interrupt();
  }

  /** Resolves after `stop`, once a last report has been tried. */
  async run(onFirstTry: () => void): Promise<void> {
    for (let isLast = false; !isLast;) {
      isLast = this.isStopping;
      this.mustReport ||= isLast;
      try {
        await this.step();
        if (this.failures > 0) this.log({ link: 'restored' });
        [this.failures, this.wasRefused] = [0, false];
        this.noteRemoval();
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

  private noteRemoval(): void {
    if (this.isRemoved || !this.latest?.isRemoved) return;
    this.isRemoved = true;
    this.log({ link: 'removed', problem: 'this node has been removed, and gives no more access', fix: AFTER_REMOVAL });
  }

  private interrupt(): void {
    this.mustReport = true;
    this.interruption.abort();
  }

  /** With nothing to report, asking for orders is heartbeat enough, and costs the backend far less. */
  private isResting({ mayRest = false, turn }: Orders): boolean {
    return mayRest && turn === this.ownTurn && !this.mustReport && this.keeper.reports.length === 0;
  }

  private async step(): Promise<void> {
    if (!this.latest) {
      this.latest = await this.send({ method: 'GET', path: LINK_PATHS.grants }, 0);
      // Otherwise the lease has to wait for a report: a backend that cannot write cannot revoke either.
      if (this.isResting(this.latest)) return void this.keeper.follow(this.latest, false);
    }
    if (this.isResting(this.latest)) {
      const seconds = this.restSeconds;
      this.restSeconds = HEARTBEAT_SECONDS;
      return this.awaitOrders(this.latest, seconds, { isResting: 'true' });
    }
    const untilHeartbeat = HEARTBEAT_SECONDS - (performance.now() - this.reportedAt) / 1000;
    if (this.mustReport || untilHeartbeat <= 0) return this.report(this.latest);
    return this.awaitOrders(this.latest, untilHeartbeat);
  }

  private async report({ turn }: Orders): Promise<void> {
    [this.mustReport, this.ownTurn] = [false, undefined];
    const { reports: accounts, findings } = this.keeper;
    const body: Report = {
      ...this.self,
      turn,
      accounts,
      // A backend from before validations would refuse the field.
      findings: findings.length > 0 ? findings : undefined,
      isLeaving: this.isStopping,
    };
    this.latest = await this.send({ method: 'POST', path: LINK_PATHS.reports, body }, 0);
    [this.reportedAt, this.ownTurn] = [performance.now(), this.latest.turn];
    this.keeper.follow(this.latest, true);
  }

  private async awaitOrders({ revision }: Orders, seconds: number, more: Outgoing['query'] = {}): Promise<void> {
    const wait = Math.min(seconds, this.leaseSeconds / 3);
    const query = { after: String(revision), waitMilliseconds: String(Math.ceil(wait * 1000)), ...more };
    const { signal } = (this.interruption = new AbortController());
    try {
      this.latest = await this.send({ method: 'GET', path: LINK_PATHS.grants, query }, wait, signal);
    } catch (error) {
      if (signal.aborted) return;
      throw error;
    }
    if (this.keeper.follow(this.latest, false)) this.mustReport = true;
  }

  private send(request: Outgoing, waitSeconds: number, interruption?: AbortSignal): Promise<Orders> {
    return this.connection.call(request, (waitSeconds + ANSWER_SECONDS) * 1000, interruption);
  }

  private async recover(error: unknown): Promise<void> {
    this.latest = undefined;
    this.reportedAt = -Infinity;
    this.restSeconds = Math.random() * HEARTBEAT_SECONDS;
    const isRefused = error instanceof ServiceError && error.status === 401;
    if (isRefused) this.keeper.endAll('The backend no longer accepts this node');
    const problem = codeOf(error) === 'ABORT_ERR' ? 'no answer' : messageOf(error) || codeOf(error);
    const fix = this.isRemoved ? AFTER_REMOVAL : AFTER_REFUSAL;
    if (this.failures === 0 || (isRefused && !this.wasRefused))
      this.log({ link: 'lost', problem, fix: isRefused ? fix : undefined });
    this.wasRefused ||= isRefused;
    const delay = RETRY_DELAYS_MILLISECONDS[Math.min(this.failures++, RETRY_DELAYS_MILLISECONDS.length - 1)];
    if (!this.isStopping) await sleep(delay);
  }
}
