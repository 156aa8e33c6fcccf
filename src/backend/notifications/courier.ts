import { setTimeout as sleep } from 'node:timers/promises';
import { retryDurationOf } from '../../model/delivery-policy';
import { codeOf, messageOf } from '../../model/errors';
import { printable } from '../../model/text';
import { Worker } from '../background/worker';
import type { DeliveryRow } from '../database/schema';
import type { Services } from '../http/services';
import { type DueDelivery, type Failure, findDue, lease, markDelivered, markFailed, waitAfter } from './leases';
import { sendMail } from './mail';
import { type Message, withWholeLink } from './message';
import type { DeliverySettings } from './settings';
import { type Subscription, subscriptions } from './tables';
import { sendWebhook } from './webhook';

/** Well within a lease. */
const ATTEMPT_SECONDS = 30;
const GRACE_MILLISECONDS = 2000;
const LONGEST_PROBLEM = 500;
/** Attempts at a time. Mail has few because it all goes to one server. */
const CAPACITY = { mail: 5, webhook: 200 } as const;

interface Attempt {
  /** Retries have lanes of their own, so that dead receivers cannot take up the room of live ones. */
  readonly lane: string;
  readonly receiver: string;
  readonly cancel: AbortController;
  readonly ended: Promise<void>;
}

function channelOf({ protocol }: DueDelivery): keyof typeof CAPACITY {
  return protocol === 'EMAIL' ? 'mail' : 'webhook';
}

/** The words of a receiver end up in logs and terminals. */
function problemOf(error: unknown): string {
  const text = messageOf(error) || (codeOf(error) ?? 'no reason is given');
  return printable(text.slice(0, LONGEST_PROBLEM).toWellFormed());
}

/** Sends what is in the outbox, each message at least once. Any number of processes may run one on a database. */
export class Courier {
  private readonly worker: Worker;
  private readonly attempts = new Set<Attempt>();
  private started = 0;

  constructor(
    private readonly services: Services,
    private readonly settings: DeliverySettings,
  ) {
    this.worker = new Worker('notifications', () => this.startDue(), services);
  }

  wake(): Promise<void> {
    return this.worker.wake();
  }

  /** Resolves once everything that is due has been tried. */
  async catchUp(): Promise<void> {
    for (let seen = -1; seen !== this.started; await this.wake()) {
      seen = this.started;
      await this.allEnded();
    }
  }

  /** Attempts get a moment to end, since one that is cut off may arrive twice. */
  async stop(): Promise<void> {
    await this.worker.stop();
    await Promise.race([this.allEnded(), sleep(GRACE_MILLISECONDS, undefined, { ref: false })]);
    for (const { cancel } of this.attempts) cancel.abort(new Error('the backend was stopped'));
    await this.allEnded();
  }

  private async allEnded(): Promise<void> {
    await Promise.all([...this.attempts].map(({ ended }) => ended));
  }

  private async startDue(): Promise<void> {
    const { database, clock } = this.services;
    for (const due of await findDue(database, clock())) {
      const lane = `${channelOf(due)} ${due.attempts > 0 ? 'retries' : 'first attempts'}`;
      const running = [...this.attempts];
      // A clock that jumps ends leases early.
      if (running.some(({ receiver }) => receiver === due.receiver)) continue;
      if (running.filter((attempt) => attempt.lane === lane).length >= CAPACITY[channelOf(due)]) continue;
      const delivery = await lease(database, due, clock());
      if (delivery) this.start(delivery, lane);
    }
  }

  private start(delivery: DeliveryRow, lane: string): void {
    const cancel = new AbortController();
    const timeout = new Error(`no answer within ${ATTEMPT_SECONDS} seconds`);
    const timer = setTimeout(() => cancel.abort(timeout), ATTEMPT_SECONDS * 1000);
    const ended = this.deliver(delivery, cancel.signal)
      // The outcome could not be stored. The lease runs out, and the message is sent again.
      .catch((error: unknown) => this.log(delivery, problemOf(error)))
      .finally(() => {
        clearTimeout(timer);
        this.attempts.delete(attempt);
        void this.wake();
      });
    const attempt = { lane, receiver: delivery.receiver, cancel, ended };
    this.attempts.add(attempt);
    this.started++;
  }

  private async deliver(delivery: DeliveryRow, signal: AbortSignal): Promise<void> {
    const { database } = this.services;
    const subscription = await subscriptions.get(database, delivery.source_id);
    try {
      await this.send(delivery, subscription, signal);
    } catch (error) {
      const failure = this.failureOf(delivery, subscription, signal.aborted ? signal.reason : error);
      if (!failure.retryAt) this.log(delivery, `given up: ${failure.problem}`);
      else if (failure.problem !== delivery.problem) this.log(delivery, failure.problem);
      return markFailed(database, delivery, failure);
    }
    await markDelivered(database, delivery);
  }

  private send(delivery: DeliveryRow, subscription: Subscription | undefined, signal: AbortSignal): Promise<void> {
    const message = withWholeLink(JSON.parse(delivery.message ?? '') as Message, this.services.site.url);
    return subscription && channelOf(delivery) === 'webhook'
      ? sendWebhook(this.settings.webhooks, subscription, message, { now: this.services.clock(), signal })
      : sendMail(this.settings.mail, delivery.endpoint, message, signal);
  }

  private failureOf(delivery: DeliveryRow, subscription: Subscription | undefined, error: unknown): Failure {
    const now = this.services.clock().getTime();
    const deadline = Date.parse(delivery.created_at) + (retryDurationOf(subscription?.deliverPolicy) ?? Infinity);
    const retryAt = now < deadline ? new Date(Math.min(now + waitAfter(delivery.attempts), deadline)) : undefined;
    return { problem: problemOf(error), retryAt };
  }

  private log({ id, source_id: sourceId, endpoint }: DeliveryRow, reason: string): void {
    this.services.log({ time: this.services.clock().toISOString(), deliveryId: id, sourceId, endpoint, reason });
  }
}
