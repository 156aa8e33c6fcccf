import { closeSync, fstatSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const CHUNK_BYTES = 512 * 1024;
const NEWLINE = 10;

export interface Place {
  /** Names a file whatever it is renamed to. */
  readonly file: string;
  readonly offset: number;
}

/** File systems give the number of a deleted file to the next new one. */
function identityOf({ ino, birthtimeMs }: Stats): string {
  return `${ino}/${Math.floor(birthtimeMs)}`;
}

/** Follows a log through its rotations. Lines come as Latin-1, which keeps every byte. */
export class Tail {
  private static readonly buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private descriptor?: number;

  /** `onLoss` hears of lines that were rotated away before they could be read. */
  constructor(
    private readonly path: string,
    public place: Place,
    private readonly onLoss: () => void,
  ) {}

  static endOf(path: string): Place {
    const stats = statSync(path);
    return { file: identityOf(stats), offset: stats.size };
  }

  /** Some whole lines, or none if there are no more for now. */
  read(): string[] {
    for (;;) {
      // Asked first: once a later file has lines, this one gets no more.
      const live = statSync(this.path, { throwIfNoEntry: false });
      const isRotated = live !== undefined && live.size > 0 && identityOf(live) !== this.place.file;
      if (this.descriptor === undefined && !this.open(0)) return [];
      const lines = this.readLines(isRotated);
      if (lines.length > 0 || !isRotated || !this.open(1)) return lines;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private readLines(isFinished: boolean): string[] {
    const { descriptor = -1 } = this;
    if (fstatSync(descriptor).size < this.place.offset) {
      this.place = { ...this.place, offset: 0 };
      this.onLoss();
    }
    const chunk = Tail.buffer.subarray(0, readSync(descriptor, Tail.buffer, 0, CHUNK_BYTES, this.place.offset));
    const length = chunk.lastIndexOf(NEWLINE) + 1 || (isFinished || chunk.length === CHUNK_BYTES ? chunk.length : 0);
    this.place = { ...this.place, offset: this.place.offset + length };
    return length === 0 ? [] : chunk.toString('latin1', 0, length).replace(/\n$/, '').split('\n');
  }

  /** The log and its uncompressed rotations, oldest first. */
  private generations(): { readonly path: string; readonly file: string }[] {
    const name = basename(this.path);
    const isRotation = (other: string): boolean =>
      other.startsWith(name) && /^([.-]\d+)?$/.test(other.slice(name.length));
    // `.1` is newer than `.2`, and `-20310502` is newer than `-20310501`.
    const age = (other: string): number =>
      other === name ? -Infinity : Number(other.slice(name.length).replace('.', ''));
    const names = readdirSync(dirname(this.path))
      .filter(isRotation)
      .sort((first, second) => age(second) - age(first));
    return names.flatMap((each) => {
      const path = join(dirname(this.path), each);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, file: identityOf(stats) }] : [];
    });
  }

  /** Opens the file of `place`, or the one after it. It fails, to be tried again, while files are being renamed. */
  private open(step: 0 | 1): boolean {
    const all = this.generations();
    const index = all.findIndex(({ file }) => file === this.place.file);
    const wanted = all[index < 0 ? 0 : index + step];
    if (!wanted) return false;
    let descriptor: number;
    try {
      descriptor = openSync(wanted.path, 'r');
    } catch {
      return false;
    }
    if (
      identityOf(fstatSync(descriptor)) !== wanted.file ||
      JSON.stringify(all) !== JSON.stringify(this.generations())
    ) {
      closeSync(descriptor);
      return false;
    }
    this.close();
    this.descriptor = descriptor;
    if (wanted.file !== this.place.file) this.place = { file: wanted.file, offset: 0 };
    if (index < 0) this.onLoss();
    return true;
  }
}
