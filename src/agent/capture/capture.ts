import { readFileSync } from 'node:fs';
import { setImmediate as yieldToOthers, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors';
import { countOf } from '../../model/text';
import {
  auditctl,
  auditLogFile,
  type AuditRules,
  type AuditStatus,
  readAuditStatus,
  statusProblem,
} from '../host/auditd';
import { isAlive } from '../host/processes';
import type { Sighting } from './assembler';
import { type FeedPosition, KernelFeed } from './feed';

const POLL_MILLISECONDS = 20;
const STATUS_MILLISECONDS = 1000;
/** After this long without a line, auditd has to show that it still writes. */
const QUIET_MILLISECONDS = 3000;
/** An operator who floods the log could otherwise keep a command on the node for as long as they like. */
const LONGEST_LAG_SECONDS = 30;
const LAGGING = `the agent has been behind the audit log for ${LONGEST_LAG_SECONDS} s`;

/** The audit daemon that records come through, and how many the kernel has dropped. */
interface Source extends Pick<AuditStatus, 'pid' | 'lost'> {
  readonly boot: string;
}

export type CapturePosition = FeedPosition & { readonly source?: Source };

export interface CaptureListener {
  onSighting(sighting: Sighting): void;
  /** Records of any watched uid may be missing. */
  onGap(why: string): void;
  /** No more will come, or not in time. */
  onFailure(why: string): void;
  /** `position` should be saved, though nothing has been sighted. */
  onProgress(): void;
  /** Whether it has yet to catch up with what it has heard. */
  isBusy(): boolean;
}

/** Sees what certain login uids do, and keeps making sure that it would. */
export class Capture {
  private readonly watched = new Set<number>();
  private feed?: KernelFeed;
  private source?: Source;
  /** With a uid of this node's, with which to try again. */
  private failure?: { readonly why: string; readonly uid: number };
  private isDisturbed = false;
  /** Nothing is lost by it, so it makes no gap. */
  private isLagging = false;
  private installation: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly rules: AuditRules,
    private readonly listener: CaptureListener,
  ) {}

  get position(): CapturePosition | undefined {
    return this.feed && { ...this.feed.position, source: this.source };
  }

  /** Puts the rules in place. Returns why nothing could be recorded now, if so. */
  obstacle(): Promise<string | undefined> {
    const result = this.installation.then(() => this.findObstacle()).catch(messageOf);
    this.installation = result;
    return result;
  }

  /** Goes on where an earlier agent stopped. */
  resume(uids: readonly number[], position: CapturePosition): void {
    this.source = position.source;
    for (const uid of uids) this.follow(uid, position);
  }

  /** Returns why the uid's commands would not be recorded, and then does not watch it. */
  async watch(uid: number): Promise<string | undefined> {
    await this.probe(this.follow(uid), uid);
    if (this.failure) this.forget(uid);
    return this.failure?.why;
  }

  /** Resolves once all that a uid has done is sighted, or a gap has been declared. Its processes must be dead. */
  async drain(uid: number): Promise<void> {
    const feed = this.follow(uid);
    await this.guarded(async () => {
      await this.checkStatus();
      await this.probe(feed, uid);
      while (this.failure && feed.readSome()) await yieldToOthers();
      if (!this.failure) await this.checkStatus();
    });
    feed.giveUp(uid);
  }

  forget(uid: number): void {
    this.watched.delete(uid);
    if (this.watched.size > 0) return;
    this.feed?.close();
    this.feed = undefined;
  }

  private async findObstacle(): Promise<string | undefined> {
    const { failure } = this;
    if (failure && this.watched.size > 0) return failure.why;
    if (this.isLagging && this.feed) return LAGGING;
    const status = await readAuditStatus();
    const problem = statusProblem(status);
    if (problem) return problem;
    if (this.watched.size === 0) this.source = sourceOf(status);
    await this.rules.install(status);
    if (!failure) return undefined;
    this.failure = undefined;
    return this.watch(failure.uid).finally(() => this.forget(failure.uid));
  }

  private follow(uid: number, from?: FeedPosition): KernelFeed {
    const { listener, watched } = this;
    const isNew = !this.feed;
    const feed = (this.feed ??= new KernelFeed(
      {
        isWatched: (each) => watched.has(each),
        onSighting: (sighting) => listener.onSighting(sighting),
        onDisturbance: () => (this.isDisturbed = true),
        onRotation: () => listener.onProgress(),
        onLoss: () => this.fail('part of the audit log was removed before the agent had read it'),
      },
      from,
    ));
    watched.add(uid);
    if (isNew) void Promise.all([this.keepReading(feed), this.keepChecking(feed)]);
    return feed;
  }

  private async keepReading(feed: KernelFeed): Promise<void> {
    let caughtUpAt = performance.now();
    await sleep(POLL_MILLISECONDS);
    while (this.feed === feed) {
      const isBehind = await this.guarded(() => (this.listener.isBusy() ? feed.pause() : feed.readSome()));
      if (this.feed !== feed) return;
      if (!this.listener.isBusy() && feed.isNearEnd) caughtUpAt = performance.now();
      this.isLagging = performance.now() - caughtUpAt > LONGEST_LAG_SECONDS * 1000;
      if (this.isLagging) this.listener.onFailure(LAGGING);
      if (this.source && !isAlive(this.source.pid)) this.fail('auditd has stopped');
      await (isBehind ? yieldToOthers() : sleep(POLL_MILLISECONDS));
    }
  }

  private async keepChecking(feed: KernelFeed): Promise<void> {
    let checkedAt = performance.now();
    for (; this.feed === feed; await sleep(POLL_MILLISECONDS)) {
      const { isDisturbed } = this;
      if (this.failure || (!isDisturbed && performance.now() - checkedAt < STATUS_MILLISECONDS)) continue;
      this.isDisturbed = false;
      await this.guarded(() => this.check(feed, isDisturbed));
      checkedAt = performance.now();
    }
  }

  private async check(feed: KernelFeed, isDisturbed: boolean): Promise<void> {
    const status = await this.checkStatus();
    if (isDisturbed && !(await this.rules.areInPlace(status))) this.fail("the agent's audit rules have been removed");
    const quiet = performance.now() - feed.lastLineAt;
    const isSilent = quiet > QUIET_MILLISECONDS + STATUS_MILLISECONDS;
    // A message takes a sixth of the room in the machine's log that a probe does.
    if (quiet > QUIET_MILLISECONDS && !isSilent) await auditctl('-m', 'opctl').catch(() => undefined);
    for (const uid of [...this.watched].slice(0, isDisturbed ? undefined : Number(isSilent)))
      if (this.feed === feed && this.watched.has(uid)) await this.probe(feed, uid);
  }

  private async checkStatus(): Promise<AuditStatus> {
    const status = await readAuditStatus();
    const now = sourceOf(status);
    const before = this.source ?? now;
    if (before.boot !== now.boot) this.fail('the machine went down');
    const problem = statusProblem(status) ?? (before.pid === now.pid ? undefined : 'auditd has been restarted');
    if (problem) this.fail(problem);
    else if (now.lost > before.lost)
      this.listener.onGap(`the kernel has lost ${countOf(now.lost - before.lost, 'audit record')}`);
    this.source = now;
    return status;
  }

  private async probe(feed: KernelFeed, uid: number): Promise<void> {
    if (this.failure) return;
    const hasArrived = await this.guarded(() =>
      feed.probe(uid, () => this.feed !== feed || !this.watched.has(uid) || Boolean(this.failure)),
    );
    if (hasArrived === false) this.fail(`commands do not reach ${auditLogFile()}`);
  }

  private async guarded<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.fail(messageOf(error));
      return undefined;
    }
  }

  private fail(why: string): void {
    const [uid] = this.watched;
    if (this.failure || uid === undefined) return;
    this.failure = { why, uid };
    this.listener.onGap(why);
    this.listener.onFailure(why);
  }
}

function sourceOf({ pid, lost }: AuditStatus): Source {
  return { pid, lost, boot: readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim() };
}
