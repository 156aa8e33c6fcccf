import { closeSync, fstatSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { codeOf } from '../../model/errors';

const CHUNK_BYTES = 512 * 1024;
const NEWLINE = 10;

export interface Place {
  /** Names a file whatever it is renamed to. */
  readonly file: string;
  readonly offset: number;
}

interface Held {
  readonly file: string;
  readonly descriptor: number;
  /** Whether files between it and the one before may have been removed unread. */
  readonly followsLoss: boolean;
}

/** File systems give the number of a deleted file to the next new one. */
function identityOf({ ino, birthtimeMs }: Stats): string {
  return `${ino}/${Math.floor(birthtimeMs)}`;
}

/** A log and its uncompressed rotations, oldest first. */
function generationsOf(log: string): { readonly path: string; readonly file: string }[] {
  const name = basename(log);
  const suffixes = readdirSync(dirname(log)).flatMap((other) =>
    other.startsWith(name) ? other.slice(name.length) : [],
  );
  // `.1` is newer than `.2`, and `-20310502` is newer than `-20310501`.
  const age = (suffix: string): number => (suffix === '' ? -Infinity : Number(suffix.replace('.', '')));
  const ordered = suffixes
    .filter((suffix) => /^([.-]\d+)?$/.test(suffix))
    .sort((first, second) => age(second) - age(first));
  return ordered.flatMap((suffix) => {
    const stats = statSync(log + suffix, { throwIfNoEntry: false });
    return stats ? [{ path: log + suffix, file: identityOf(stats) }] : [];
  });
}

/** Follows a log through its rotations. Lines come as Latin-1, which keeps every byte. */
export class Tail {
  private static readonly buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  /** Every file that is still to be read is kept open, so that a flood of lines cannot rotate one away. */
  private readonly held: Held[] = [];

  /** `onLoss` hears of lines that were removed before they could be read. */
  constructor(
    private readonly path: string,
    public place: Place,
    private readonly onLoss: () => void,
  ) {}

  static endOf(path: string): Place {
    const stats = statSync(path);
    return { file: identityOf(stats), offset: stats.size };
  }

  /** Whether one more `read` would reach the end. */
  get isNearEnd(): boolean {
    const sizes = this.held.map(({ descriptor }) => fstatSync(descriptor).size);
    return sizes.reduce((sum, size) => sum + size, 0) - this.place.offset <= CHUNK_BYTES;
  }

  /** Some whole lines, or none if there are no more for now. */
  read(): string[] {
    this.holdNewFiles();
    for (let current; (current = this.held[0]); closeSync(current.descriptor), this.held.shift()) {
      if (current.file !== this.place.file) {
        this.place = { file: current.file, offset: 0 };
        if (current.followsLoss) this.onLoss();
      }
      // Asked first: once a later file has lines, this one gets no more.
      const isFinished = this.held.slice(1).some(({ descriptor }) => fstatSync(descriptor).size > 0);
      const lines = this.readLines(current.descriptor, isFinished);
      if (lines.length > 0 || !isFinished) return lines;
    }
    return [];
  }

  /** It gives up while files are being renamed, and is called again anyway. */
  holdNewFiles(): void {
    const live = statSync(this.path, { throwIfNoEntry: false });
    const last = this.held.at(-1)?.file;
    if (!live || identityOf(live) === last) return;
    const all = generationsOf(this.path);
    const known = all.findIndex(({ file }) => file === (last ?? this.place.file));
    const opened: Held[] = [];
    try {
      for (const { path } of all.slice(known < 0 ? 0 : known + (last ? 1 : 0))) {
        const descriptor = openSync(path, 'r');
        opened.push({
          descriptor,
          file: identityOf(fstatSync(descriptor)),
          followsLoss: known < 0 && opened.length === 0,
        });
      }
      if (JSON.stringify(all) === JSON.stringify(generationsOf(this.path))) this.held.push(...opened.splice(0));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    } finally {
      for (const { descriptor } of opened) closeSync(descriptor);
    }
  }

  close(): void {
    for (const { descriptor } of this.held.splice(0)) closeSync(descriptor);
  }

  private readLines(descriptor: number, isFinished: boolean): string[] {
    if (fstatSync(descriptor).size < this.place.offset) {
      this.place = { ...this.place, offset: 0 };
      this.onLoss();
    }
    const chunk = Tail.buffer.subarray(0, readSync(descriptor, Tail.buffer, 0, CHUNK_BYTES, this.place.offset));
    const length = chunk.lastIndexOf(NEWLINE) + 1 || (isFinished || chunk.length === CHUNK_BYTES ? chunk.length : 0);
    this.place = { ...this.place, offset: this.place.offset + length };
    return length === 0 ? [] : chunk.toString('latin1', 0, length).replace(/\n$/, '').split('\n');
  }
}
