import { formatDuration } from '../model/duration';
import type { AccountReport, Finding, Orders } from '../model/nodes/link';
import type { Host } from './account';
import { Deadline } from './deadline';
import type { Watchdog } from './host/watchdog';
import { Tenure } from './tenure';
import { SyslogTests } from './validation/syslog-tests';

const LONGEST_SLEEP_MILLISECONDS = 1000;
const LONGEST_PROMISE_MILLISECONDS = 30_000;

/** Holds the node to its orders, and ends access by the clock whether or not the backend is heard from. */
export class Keeper {
  /** Called when there is something new to report. */
  onChange: () => void = () => undefined;
  private readonly tenures = new Map<string, Tenure>();
  private readonly syslogTests: SyslogTests;
  private lease = new Deadline(0);
  private timer?: NodeJS.Timeout;
  private isStopped = false;

  constructor(
    private readonly host: Host,
    private readonly watchdog: Watchdog,
    private readonly leaseSeconds: number,
  ) {
    this.syslogTests = new SyslogTests(host.identity.name, () => this.onChange());
    host.recorder.onFailure = (why): void => this.endAll(why);
    this.checkDeadlines();
  }

  get reports(): AccountReport[] {
    return [...this.tenures.values()].map(({ report }) => report);
  }

  get findings(): Finding[] {
    return [...this.syslogTests.findings, ...[...this.tenures.values()].flatMap(({ finding }) => finding ?? [])];
  }

  /**
   * A new grant starts only on orders that answer a report, since only then has the backend noted that this node must
   * confirm its end. Returns whether a grant waits for that.
   */
  follow({ grants, endings, syslog, syslogTests = [] }: Orders, mayStart: boolean): boolean {
    this.host.recorder.forwarding.forwardTo(syslog);
    this.syslogTests.follow(syslogTests, syslog);
    this.lease = new Deadline(this.leaseSeconds * 1000);
    const live = new Map(grants.map((grant) => [grant.id, grant]));
    for (const [id, tenure] of this.tenures) {
      const grant = live.get(id);
      if (grant) tenure.update(grant);
      else tenure.end(endings[id] ?? 'The backend no longer grants it');
    }
    const fresh = this.isStopped ? [] : grants.filter(({ id }) => !this.tenures.has(id));
    for (const grant of mayStart ? fresh : []) {
      const tenure = new Tenure(this.host, grant, () => this.onChange());
      this.tenures.set(grant.id, tenure);
      void tenure.gone.then(() => {
        this.tenures.delete(grant.id);
        this.onChange();
      });
    }
    this.checkDeadlines();
    return !mayStart && fresh.length > 0;
  }

  endAll(why: string): void {
    for (const tenure of this.tenures.values()) tenure.end(why);
  }

  async stop(why: string): Promise<void> {
    this.isStopped = true;
    this.syslogTests.stop();
    this.endAll(why);
    await Promise.all([...this.tenures.values()].map(({ gone }) => gone));
    clearTimeout(this.timer);
  }

  private checkDeadlines(): void {
    clearTimeout(this.timer);
    if (this.lease.millisecondsLeft <= 0)
      this.endAll(`This node has not heard from the backend for ${formatDuration(this.leaseSeconds)}`);
    for (const tenure of this.tenures.values()) if (tenure.deadline.millisecondsLeft <= 0) tenure.end('Expired');
    const live = [...this.tenures.values()].filter(({ isEnding }) => !isEnding);
    const deadlines = live.flatMap(({ deadline }) => [deadline.millisecondsLeft, this.lease.millisecondsLeft]);
    const next = Math.min(LONGEST_PROMISE_MILLISECONDS, ...deadlines);
    this.watchdog.expectWithin(next);
    this.timer = setTimeout(() => this.checkDeadlines(), Math.min(next, LONGEST_SLEEP_MILLISECONDS)).unref();
  }
}
