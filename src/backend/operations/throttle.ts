import { ApiError } from '../http/errors';

/** How many seconds' worth of calls may come at once. */
const BURST_SECONDS = 5;
const MOST_CALLERS = 100_000;

/** Limits each caller to a rate, on this process. One caller's excess costs the others nothing. */
export class Throttle {
  /** When each caller would have no calls to make up for. */
  private readonly evenAt = new Map<string, number>();

  /** A rate of 0 is no limit. */
  constructor(private readonly perSecond: number) {}

  /** Counts a call, or returns its refusal. */
  refusalFor(caller: string, now = performance.now()): ApiError | undefined {
    if (this.perSecond === 0) return undefined;
    const next = Math.max(this.evenAt.get(caller) ?? now, now) + 1000 / this.perSecond;
    const excess = next - now - BURST_SECONDS * 1000;
    if (excess > 0) {
      const headers = { 'retry-after': String(Math.ceil(excess / 1000)) };
      return new ApiError(429, 'TooManyRequests', `Over ${this.perSecond} requests a second; slow down.`, { headers });
    }
    if (this.evenAt.size >= MOST_CALLERS) this.evenAt.clear();
    this.evenAt.set(caller, next);
    return undefined;
  }

  admit(caller: string): void {
    const refusal = this.refusalFor(caller);
    if (refusal) throw refusal;
  }
}
