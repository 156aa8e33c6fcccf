import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setImmediate as yieldToOthers, setTimeout as sleep } from 'node:timers/promises';
import { auditLogFile } from '../host/auditd';
import { type Place, Tail } from '../host/tail';
import { localUsers } from '../host/users';
import { Assembler, type Sighting, type Unfinished } from './assembler';

const PROBE_SCRIPT = 'echo "$1" >/proc/self/loginuid && exec /bin/true "$2"';
const PROBE_MILLISECONDS = 5000;
/** How much longer a probe waits while there are still lines to read before it. */
const BACKLOG_MILLISECONDS = 60_000;

export interface FeedPosition {
  readonly place: Place;
  readonly unfinished: readonly Unfinished[];
}

export interface FeedListener {
  isWatched(uid: number): boolean;
  onSighting(sighting: Sighting): void;
  /** Somebody has changed the rules, or auditd has stopped. */
  onDisturbance(): void;
  onRotation(): void;
  onLoss(): void;
}

/** Reads auditd's log. The log outlasts the agent, so one that was killed goes on where it stopped. */
export class KernelFeed {
  lastLineAt = performance.now();
  private readonly tail: Tail;
  private readonly assembler: Assembler;
  private readonly unseenProbes = new Set<unknown>();
  private readonly names = new Map<number, string>();

  constructor(
    private readonly listener: FeedListener,
    from: FeedPosition = { place: Tail.endOf(auditLogFile()), unfinished: [] },
  ) {
    this.tail = new Tail(auditLogFile(), from.place, () => listener.onLoss());
    this.assembler = new Assembler(
      (uid) => listener.isWatched(uid),
      (uid) => this.nameOf(uid),
      from.unfinished,
    );
  }

  get position(): FeedPosition {
    return { place: this.tail.place, unfinished: this.assembler.unfinished };
  }

  get isNearEnd(): boolean {
    return this.tail.isNearEnd;
  }

  /** Returns whether there was anything. It never waits, so `position` always matches what the listener has heard. */
  readSome(): boolean {
    const { file } = this.tail.place;
    const lines = this.tail.read();
    for (const line of lines) {
      if (/^(node=\S+ )?type=(CONFIG_CHANGE|DAEMON_)/.test(line)) this.listener.onDisturbance();
      for (const sighting of this.assembler.take(line)) {
        const { happening } = sighting;
        const isProbe = happening.kind === 'command' && this.unseenProbes.delete(happening.arguments[1]);
        if (!isProbe) this.listener.onSighting(sighting);
      }
    }
    if (file !== this.tail.place.file) this.listener.onRotation();
    if (lines.length > 0) this.lastLineAt = performance.now();
    return lines.length > 0;
  }

  /**
   * Runs a command under a login uid, and says whether it came through. If so, all that the uid did before has too.
   * There is no answer once the question `isMoot`.
   */
  async probe(uid: number, isMoot: () => boolean): Promise<boolean | undefined> {
    const mark = `opctl-probe-${randomUUID()}`;
    this.unseenProbes.add(mark);
    execFile('/bin/sh', ['-c', PROBE_SCRIPT, 'probe', String(uid), mark], { env: {} }, () => undefined);
    const deadline = performance.now() + PROBE_MILLISECONDS;
    while (!isMoot()) {
      const late = performance.now() - deadline;
      const isBehind = this.readSome();
      if (!this.unseenProbes.has(mark)) return true;
      if (late > (isBehind ? BACKLOG_MILLISECONDS : 0)) return false;
      await (isBehind ? yieldToOthers() : sleep(3));
    }
    return undefined;
  }

  /** For when there is no room for more: what is not read now stays readable. */
  pause(): void {
    this.tail.holdNewFiles();
  }

  giveUp(uid: number): void {
    for (const sighting of this.assembler.giveUp(uid)) this.listener.onSighting(sighting);
  }

  close(): void {
    this.tail.close();
  }

  private nameOf(uid: number): string {
    const name = this.names.get(uid) ?? localUsers().find((user) => user.uid === uid)?.name ?? String(uid);
    this.names.set(uid, name);
    return name;
  }
}
