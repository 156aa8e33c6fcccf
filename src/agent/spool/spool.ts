import { EventEmitter } from 'node:events';
import { constants, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setImmediate as endOfTick, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors';
import { type Commit, type Entry, type Offset, segmentFile, segmentsIn, SPOOL_FORMAT } from './segments';

const SEGMENT_BYTES = 4 * 2 ** 20;
const RETRY_MILLISECONDS = 500;
const SLOW_WRITE_MILLISECONDS = 5000;

async function writeDurably(file: string, bytes: Buffer, position: number): Promise<void> {
  const handle = await open(file, constants.O_WRONLY | constants.O_CREAT, 0o600);
  try {
    for (let done = 0; done < bytes.length;)
      done += (await handle.write(bytes, done, undefined, position + done)).bytesWritten;
    await handle.datasync();
  } finally {
    await handle.close();
  }
}

/**
 * Records on disk, in the order of their making. Each batch is committed together with a checkpoint of its writer, so
 * that after a crash both are there or neither is. It emits `change` after each commit, and each failure of one.
 */
export class Spool extends EventEmitter {
  /** How far it is committed. */
  end: Offset;
  /** Why the latest batch cannot be written. It is tried again until it is. */
  problem?: string;
  private readonly sizes: Map<number, number>;
  private lines: Buffer[] = [];
  private queuedBytes = 0;
  private writingSince = Infinity;
  private next?: Promise<void>;
  private latest: Promise<void> = Promise.resolve();
  /** The segment of an earlier agent is never written to again, so a cursor in it stays true. */
  private isSegmentClosed = true;

  /** A segment begins with a whole checkpoint. Later ones in it need only say what has changed. */
  constructor(
    readonly folder: string,
    private readonly checkpoint: (isWhole: boolean) => unknown,
  ) {
    super();
    this.setMaxListeners(0);
    this.sizes = new Map(segmentsIn(folder).map((segment) => [segment, statSync(segmentFile(folder, segment)).size]));
    const [segment = 0, bytes = 0] = [...this.sizes].at(-1) ?? [];
    this.end = { segment, bytes };
  }

  /** Whether a segment's worth waits in memory, or the disk is slow to take a batch. */
  get isBusy(): boolean {
    return this.queuedBytes > SEGMENT_BYTES || performance.now() - this.writingSince > SLOW_WRITE_MILLISECONDS;
  }

  /** Resolves once it is on disk. */
  append(entry: Entry): Promise<void> {
    const line = Buffer.from(`${JSON.stringify(entry)}\n`);
    this.lines.push(line);
    this.queuedBytes += line.length;
    return this.commit();
  }

  commit(): Promise<void> {
    return (this.next ??= this.latest = this.latest.then(() => endOfTick()).then(() => this.writeBatch()));
  }

  /** How much is committed after an offset. */
  bytesAfter({ segment, bytes }: Offset): number {
    let total = 0;
    for (const [each, size] of this.sizes)
      total += each < segment ? 0 : Math.max(size - (each === segment ? bytes : 0), 0);
    return total;
  }

  /** The same place, or the start of the next segment if nothing follows it in its own. */
  normalize(offset: Offset): Offset {
    if (offset.bytes < (this.sizes.get(offset.segment) ?? 0)) return offset;
    const segment = [...this.sizes.keys()].find((each) => each > offset.segment);
    return segment === undefined ? offset : { segment, bytes: 0 };
  }

  dropBefore(segment: number): void {
    for (const each of this.sizes.keys()) {
      if (each >= Math.min(segment, this.end.segment)) return;
      rmSync(segmentFile(this.folder, each), { force: true });
      this.sizes.delete(each);
    }
  }

  private async writeBatch(): Promise<void> {
    const { segment, bytes } = this.isSegmentClosed ? { segment: this.end.segment + 1, bytes: 0 } : this.end;
    const commit: Commit<unknown> = { format: SPOOL_FORMAT, checkpoint: this.checkpoint(bytes === 0) };
    const batch = Buffer.concat([...this.lines, Buffer.from(`${JSON.stringify(commit)}\n`)]);
    [this.lines, this.queuedBytes] = [[], 0];
    this.next = undefined;
    this.writingSince = performance.now();
    while ((this.problem = await this.write(segment, bytes, batch).then(() => undefined, messageOf))) {
      this.emit('change');
      await sleep(RETRY_MILLISECONDS, undefined, { ref: false });
    }
    this.writingSince = Infinity;
    this.end = { segment, bytes: bytes + batch.length };
    this.sizes.set(segment, this.end.bytes);
    this.isSegmentClosed = this.end.bytes >= SEGMENT_BYTES;
    this.emit('change');
  }

  private async write(segment: number, position: number, batch: Buffer): Promise<void> {
    await writeDurably(segmentFile(this.folder, segment), batch, position);
    if (position > 0) return;
    const folder = await open(this.folder, 'r');
    await folder.sync().finally(() => folder.close());
  }
}
