import { mkdirSync, readdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { writePrivateFile } from '../../client/files';
import type { AuditRecord } from '../../model/audit/records';
import { UserError } from '../../model/errors';

export const SPOOL_FORMAT = 1;

/** A line of the spool, with what a reader that starts in the middle of a chain needs to know of it. */
export interface Entry {
  readonly account: string;
  readonly accessRequestId: string;
  readonly record: AuditRecord;
}

/** The line that ends a batch. A batch without one was never committed. */
export interface Commit<Checkpoint> {
  readonly format: number;
  readonly checkpoint: Checkpoint;
}

export interface Offset {
  readonly segment: number;
  readonly bytes: number;
}

export function segmentFile(folder: string, segment: number): string {
  return join(folder, `${String(segment).padStart(12, '0')}.jsonl`);
}

export function segmentsIn(folder: string): number[] {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const names = readdirSync(folder).filter((name) => /^\d{12}\.jsonl$/.test(name));
  return names.sort().map((name) => Number.parseInt(name, 10));
}

export function parseLine(line: Buffer): Partial<Entry & Commit<unknown>> | undefined {
  try {
    return (JSON.parse(line.toString()) as Partial<Entry> | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Cuts off what a crash has left unfinished, and returns the checkpoints of the last segment that has any. */
export function recoverSegments<Checkpoint>(folder: string): Checkpoint[] {
  for (const segment of segmentsIn(folder).reverse()) {
    const file = segmentFile(folder, segment);
    const bytes = readFileSync(file);
    const checkpoints: Checkpoint[] = [];
    let committed = 0;
    let isDamaged = false;
    for (let start = 0, end; (end = bytes.indexOf('\n', start) + 1) > 0; start = end) {
      const line = parseLine(bytes.subarray(start, end));
      isDamaged = !line;
      if (!line) break;
      if (!line.checkpoint) continue;
      if (line.format !== SPOOL_FORMAT) throw new UserError(`${file} is from a later release of opctl; upgrade`);
      checkpoints.push(line.checkpoint as Checkpoint);
      committed = end;
    }
    // What follows a line that cannot be read may have been committed.
    if (isDamaged) writePrivateFile(`${file}.damaged-${Date.now()}`, bytes.subarray(committed));
    truncateSync(file, committed);
    if (committed > 0) return checkpoints;
    rmSync(file);
  }
  return [];
}
