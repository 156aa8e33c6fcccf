import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/errors';
import { type AccountReport, type Finding, type Grant, reportable } from '../model/nodes/link';
import { Account, type Host } from './account';
import { Deadline } from './deadline';
import { runTrial } from './validation/trial';

const RETRY_MILLISECONDS = 5000;
const RECORDING_RETRY_MILLISECONDS = 1000;
/** Each attempt can use up a uid. */
const MOST_ATTEMPTS = 5;

/** One grant's stay on the node, from its first sight to the removal of its last trace. */
export class Tenure {
  /** Resolves once nothing of it is left. */
  readonly gone: Promise<void>;
  deadline: Deadline;
  /** For a validation's grant, once the test commands have run. */
  finding?: Finding;
  private state: AccountReport['state'] = 'PREPARING';
  private problem?: string;
  private account?: Account;
  /** Changes of a live grant, applied one after another. */
  private changes: Promise<void> = Promise.resolve();
  private readonly ending = new AbortController();

  constructor(
    private readonly host: Host,
    private grant: Grant,
    private readonly onChange: () => void,
  ) {
    this.deadline = new Deadline(grant.remainingMilliseconds);
    this.gone = this.live();
  }

  get isEnding(): boolean {
    return this.ending.signal.aborted;
  }

  get report(): AccountReport {
    return {
      grantId: this.grant.id,
      state: this.state,
      account: this.account?.name,
      chain: this.account?.chain,
      problem: this.problem,
    };
  }

  update(grant: Grant): void {
    const lasting = (each: Grant): string => JSON.stringify({ ...each, remainingMilliseconds: 0 });
    const hasChanged = lasting(grant) !== lasting(this.grant);
    this.grant = grant;
    this.deadline = new Deadline(grant.remainingMilliseconds);
    if (hasChanged)
      this.changes = this.changes
        .then(() => this.applyChange())
        .catch((error: unknown) => this.end(`The node could not apply a change: ${messageOf(error)}`));
  }

  end(why: string): void {
    this.ending.abort(why);
  }

  private async live(): Promise<void> {
    const { signal } = this.ending;
    const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
    for (let attempt = 1; !this.isEnding; attempt++) {
      await this.waitForRecording();
      if (this.isEnding) break;
      const account = (this.account = new Account(this.host, (why) => this.end(why)));
      try {
        await account.prepare(this.grant);
        if (!this.isEnding) await this.open(account);
        await ended;
      } catch (error) {
        this.become('FAILED', error);
      }
      await this.changes;
      await this.clear(account);
      if (attempt === MOST_ATTEMPTS) await ended;
      await sleep(RETRY_MILLISECONDS * attempt, undefined, { signal }).catch(() => undefined);
    }
    this.host.log({ request: this.grant.requestName, account: this.account?.name, ended: signal.reason });
  }

  private async open(account: Account): Promise<void> {
    const { validationId } = this.grant;
    if (!validationId) account.admit(this.grant);
    this.become('READY');
    if (!validationId) return;
    const checks = await runTrial(this.host, account, this.grant, this.ending.signal);
    this.finding = { validationId, subject: 'COMMANDS', checks };
    this.onChange();
  }

  private async applyChange(): Promise<void> {
    const { account } = this;
    if (!account || this.state !== 'READY' || this.grant.validationId) return;
    if (!this.isEnding && account.recordsLessThan(this.grant))
      await account.interrupt(
        'More is recorded from now on, so this session has ended. Log in again; your files are kept.',
      );
    if (!this.isEnding) account.admit(this.grant);
  }

  /** It uses up no uid, so it can go on for as long as the grant does. */
  private async waitForRecording(): Promise<void> {
    for (let obstacle; !this.isEnding && (obstacle = await this.host.recorder.obstacle());) {
      this.become('FAILED', obstacle);
      await sleep(RECORDING_RETRY_MILLISECONDS, undefined, { signal: this.ending.signal }).catch(() => undefined);
    }
  }

  /** Does not give up: until it succeeds, the backend must not hear that the access is gone. */
  private async clear(account: Account): Promise<void> {
    for (;;) {
      try {
        const why = String(this.ending.signal.reason ?? this.problem);
        await account.expel(why);
        return await account.remove(why);
      } catch (error) {
        this.become('ENDING', error);
        await sleep(RETRY_MILLISECONDS);
      }
    }
  }

  private become(state: AccountReport['state'], error?: unknown): void {
    const problem = error === undefined ? undefined : reportable(messageOf(error));
    if (state === this.state && problem === this.problem) return;
    Object.assign(this, { state, problem });
    this.host.log({ request: this.grant.requestName, account: this.account?.name, state, problem });
    this.onChange();
  }
}
