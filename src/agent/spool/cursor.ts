import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { MOST_RECORDS_IN_UPLOAD } from '../../model/audit/records';
import { Note } from './notes';
import { type Entry, type Offset, parseLine, segmentFile } from './segments';
import type { Spool } from './spool';

const BATCH_BYTES = 512 * 1024;
const START: Offset = { segment: 0, bytes: 0 };

/** One receiver's place in the spool. What has been read is read again unless it is confirmed. */
export class Cursor {
  confirmed: Offset;
  private next: Offset;
  private readonly note: Note<Offset>;

  constructor(
    private readonly spool: Spool,
    name: string,
  ) {
    this.note = new Note(join(spool.folder, `${name}.cursor`));
    const saved = this.note.read() ?? START;
    this.next = this.confirmed = saved.segment <= spool.end.segment && saved.bytes >= 0 ? saved : START;
  }

  /** How much is not confirmed. */
  get backlog(): number {
    return this.spool.bytesAfter(this.confirmed);
  }

  /** Half a megabyte or one record, whichever is more. None means that there is no more for now. */
  read(): Entry[] {
    const entries: Entry[] = [];
    while (entries.length === 0 && this.spool.bytesAfter(this.next) > 0) {
      const { segment, bytes } = this.spool.normalize(this.next);
      const chunk = this.chunkAt({ segment, bytes });
      let start = 0;
      for (
        let end;
        start < BATCH_BYTES && entries.length < MOST_RECORDS_IN_UPLOAD && (end = chunk.indexOf('\n', start) + 1) > 0;
        start = end
      ) {
        // A damaged line shows at the backend, as a break in its chain.
        const line = parseLine(chunk.subarray(start, end));
        if (line?.record) entries.push(line as Entry);
      }
      this.next = { segment, bytes: start > 0 ? bytes + start : Number.MAX_SAFE_INTEGER };
    }
    return entries;
  }

  confirm(): void {
    const place = this.spool.normalize(this.next);
    if (place === this.confirmed) return;
    this.note.write((this.next = this.confirmed = place));
    this.spool.emit('confirmed');
  }

  rewind(): void {
    this.next = this.confirmed;
  }

  /** Committed bytes, among them a whole line if there is one. */
  private chunkAt({ segment, bytes }: Offset): Buffer {
    const { end, folder } = this.spool;
    const committed = segment === end.segment ? end.bytes - bytes : Infinity;
    const descriptor = openSync(segmentFile(folder, segment), 'r');
    try {
      for (let size = BATCH_BYTES; ; size *= 4) {
        const buffer = Buffer.allocUnsafe(Math.min(size, committed));
        const chunk = buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, bytes));
        if (chunk.length < size || chunk.includes('\n')) return chunk;
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
