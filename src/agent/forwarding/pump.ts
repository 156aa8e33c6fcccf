import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../model/errors';
import type { Log } from '../log';

const RETRY_DELAYS_MILLISECONDS = [50, 200, 500, 1000];
const IDLE_MILLISECONDS = 1000;

/** Items that are read again unless they are confirmed. */
export interface Queue<Item> {
  read(): Item[];
  confirm(): void;
  rewind(): void;
}

/** Hands all of a queue to a receiver, at least once and in order, for however long that takes. */
export class Pump<Item> {
  /** Why the receiver does not take them now. */
  problem?: string;
  private readonly stopping = new AbortController();
  private alarm = (): void => undefined;

  constructor(
    readonly name: string,
    private readonly queue: Queue<Item>,
    /** It may read on from the queue. All that has been read counts as received when it resolves. */
    private readonly deliver: (items: Item[], signal: AbortSignal) => Promise<void>,
    private readonly log: Log,
  ) {
    void this.run();
  }

  wake(): void {
    this.alarm();
  }

  stop(): void {
    this.stopping.abort();
    this.wake();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    await this.idle(0);
    for (let failures = 0; !signal.aborted;) {
      try {
        const items = this.queue.read();
        if (items.length > 0) await this.deliver(items, signal);
        this.queue.confirm();
        if (this.problem) this.log({ delivery: this.name, state: 'restored' });
        [failures, this.problem] = [0, undefined];
        if (items.length === 0) await this.idle(IDLE_MILLISECONDS);
      } catch (error) {
        if (signal.aborted) return;
        this.queue.rewind();
        const problem = messageOf(error) || String(codeOf(error));
        if (problem !== this.problem) this.log({ delivery: this.name, state: 'waiting', problem });
        this.problem = problem;
        const delay = RETRY_DELAYS_MILLISECONDS[failures++] ?? IDLE_MILLISECONDS;
        await sleep(delay, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  private idle(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.alarm = (): void => resolve(clearTimeout(timer));
    });
  }
}
