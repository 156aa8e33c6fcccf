import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { emptyHead } from '../model/audit/chain';
import { UserError } from '../model/errors';
import type { Grant } from '../model/nodes/link';
import type { UidRange } from '../model/nodes/uids';
import type { Sighting } from './capture/assembler';
import { Capture, type CapturePosition } from './capture/capture';
import { transferOf } from './capture/transfers';
import type { Connection } from './connection';
import { Forwarding } from './forwarding/forwarding';
import { AuditRules } from './host/auditd';
import type { Layout } from './host/layout';
import type { User } from './host/users';
import type { Identity } from './identity';
import type { Log } from './log';
import { recoverSegments } from './spool/segments';
import { Spool } from './spool/spool';
import { asReason, Trail, type TrailState } from './spool/trail';

/** How long the end of access waits for its records to be delivered. They stay in the spool if that is not enough. */
const DELIVERY_MILLISECONDS = 3000;

export interface RecorderOptions {
  readonly uids: UidRange;
  readonly spoolBytes: number;
  readonly hypervisorFolders: readonly string[];
  readonly log: Log;
}

interface Checkpoint {
  readonly capture?: CapturePosition;
  readonly trails: readonly TrailState[];
}

async function waitBriefly(isDone: () => boolean): Promise<void> {
  for (const until = performance.now() + DELIVERY_MILLISECONDS; !isDone() && performance.now() < until;) await sleep(5);
}

function unsealedIn(checkpoints: readonly Checkpoint[]): TrailState[] {
  const latest = new Map(
    checkpoints.flatMap(({ trails }) => trails.map((state) => [state.head.chain, state] as const)),
  );
  return [...latest.values()].filter(({ head }) => !head.isSealed);
}

/** The uids whose chains an agent has left open by dying. */
export function unsealedUids(layout: Layout): number[] {
  return unsealedIn(recoverSegments<Checkpoint>(layout.spool)).map(({ uid }) => uid);
}

/** Keeps the record of each account on the node, and says when it no longer can. */
export class Recorder {
  readonly forwarding: Forwarding;
  /** Called when all access has to end. */
  onFailure: (why: string) => void = () => undefined;
  private readonly trails = new Map<number, Trail>();
  private readonly earlier: readonly Checkpoint[];
  private readonly spool: Spool;
  private readonly capture: Capture;

  constructor(
    private readonly identity: Identity,
    layout: Layout,
    connection: Connection,
    private readonly options: RecorderOptions,
  ) {
    this.earlier = recoverSegments<Checkpoint>(layout.spool);
    this.spool = new Spool(layout.spool, (isWhole) => this.checkpoint(isWhole));
    this.capture = new Capture(new AuditRules(layout.name, options.uids), {
      onSighting: (sighting) => this.note(sighting),
      onGap: (why) => this.trails.forEach((trail) => void trail.add({ kind: 'gap', why: asReason(why) })),
      onFailure: (why) => this.fail(why),
      isBusy: () => this.spool.isBusy,
      onProgress: () => void this.spool.commit(),
    });
    this.forwarding = new Forwarding(this.spool, { ...options, connection }, (chain, why) => {
      options.log({ chain, refused: why });
      for (const trail of this.trails.values())
        if (trail.state.head.chain === chain) trail.onFault(`The backend refuses its records: ${why}`);
    });
    this.spool.on('change', () => {
      const problem = this.spoolProblem(options.spoolBytes);
      if (problem) this.fail(problem);
    });
  }

  /** Whether bulky input or output should wait for the receivers, so as not to fill the spool. */
  get isCrowded(): boolean {
    return this.forwarding.backlog > this.options.spoolBytes / 4;
  }

  /** Finishes the chains of an agent that died. Their processes must be dead. */
  async start(): Promise<void> {
    const problem = await this.capture.obstacle();
    if (problem) throw new UserError(`nothing could be recorded, so the agent does not start: ${problem}`);
    for (const state of unsealedIn(this.earlier)) this.trails.set(state.uid, new Trail(this.spool, state));
    const position = this.earlier.at(-1)?.capture;
    if (position) this.capture.resume([...this.trails.keys()], position);
    await Promise.all([...this.trails.values()].map((trail) => this.close(trail, "This node's agent has died")));
  }

  /** Why no access may begin now, if so. A spool that was full has to be half empty first. */
  async obstacle(): Promise<string | undefined> {
    const problem = this.spoolProblem(this.options.spoolBytes / 2) ?? (await this.capture.obstacle());
    return problem && `nothing could be recorded: ${problem}`;
  }

  /** Begins an account's chain, once a command under its uid has been seen to arrive. */
  async open(grant: Grant, { name: account, uid }: User, onFault: (why: string) => void): Promise<Trail> {
    const problem = await this.capture.watch(uid);
    if (problem) throw new UserError(`nothing could be recorded: ${problem}`);
    const { nodeId, name: nodeName, layer } = this.identity;
    const own = { accessRequestId: grant.accessRequestId, account, uid };
    const trail = new Trail(
      this.spool,
      { ...own, head: emptyHead(randomBytes(16).toString('hex')), connections: [] },
      onFault,
    );
    this.trails.set(uid, trail);
    const opened = trail.add({
      kind: 'open',
      format: 1,
      nodeId,
      nodeName,
      hostname: hostname(),
      layer,
      operatorId: grant.id,
      ...own,
    });
    await this.whenWritten(opened);
    return trail;
  }

  /** Seals a chain behind the last thing that its account did, and gives the backend a moment to get all of it. */
  async close(trail: Trail, why: string): Promise<void> {
    const { uid } = trail.state;
    await this.capture.drain(uid);
    const sealed = trail.seal(why);
    this.capture.forget(uid);
    await this.whenWritten(sealed);
    const { forwarding, spool } = this;
    const { end } = spool;
    await waitBriefly(() => forwarding.isStuck.backend || forwarding.backend.backlog <= spool.bytesAfter(end));
  }

  async stop(): Promise<void> {
    const { forwarding } = this;
    forwarding.finish();
    await waitBriefly(() => forwarding.backlog === 0 || Object.values(forwarding.isStuck).some(Boolean));
    forwarding.stop();
  }

  /** A disk that takes nothing ends all access, and must not keep that from being confirmed. */
  private async whenWritten(written: Promise<void>): Promise<void> {
    let isWritten = false;
    void written.then(() => (isWritten = true));
    while (!isWritten && !this.spool.problem) await Promise.race([written, sleep(20)]);
  }

  private note({ uid, time, happening }: Sighting): void {
    const transfer = happening.kind === 'command' && transferOf(happening);
    for (const each of transfer ? [happening, transfer] : [happening]) void this.trails.get(uid)?.add(each, time);
  }

  private spoolProblem(mostBytes: number): string | undefined {
    if (this.spool.problem) return `the spool cannot be written: ${this.spool.problem}`;
    return this.forwarding.backlog > mostBytes ? `the spool is full, as ${this.forwarding.delay}` : undefined;
  }

  private fail(why: string): void {
    this.onFailure(`Recording has stopped: ${why}`);
  }

  private checkpoint(isWhole: boolean): Checkpoint {
    const taken = [...this.trails.values()].filter(({ isChanged }) => isChanged || isWhole);
    for (const trail of taken) {
      trail.isChanged = false;
      if (trail.state.head.isSealed) this.trails.delete(trail.state.uid);
    }
    return { capture: this.capture.position, trails: taken.map(({ state }) => state) };
  }
}
