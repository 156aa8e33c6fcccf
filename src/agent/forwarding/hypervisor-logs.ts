import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Place, Tail } from '../host/tail';
import type { Log } from '../log';
import type { Note } from '../spool/notes';
import type { Queue } from './pump';
import { hypervisorMessage } from './syslog-format';

const LISTING_MILLISECONDS = 1000;

export type Places = Readonly<Record<string, Place>>;

function logsIn(folder: string): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? logsIn(path) : entry.isFile() && path.endsWith('.log') ? [path] : [];
  });
}

/** The lines of the `.log` files below some folders. They wait in those files, so they never fill the spool. */
export class HypervisorLogs implements Queue<string> {
  private readonly tails = new Map<string, Tail>();
  private confirmed?: Places;
  private listedAt = -Infinity;

  constructor(
    private readonly folders: readonly string[],
    private readonly note: Note<Places>,
    private readonly isWanted: () => boolean,
    private readonly log: Log,
  ) {
    this.confirmed = note.read();
  }

  read(): string[] {
    if (!this.isWanted()) {
      this.rewind();
      return [];
    }
    if (performance.now() - this.listedAt > LISTING_MILLISECONDS) this.list();
    for (const [file, tail] of this.tails) {
      const lines = tail.read();
      if (lines.length > 0) return lines.map((line) => hypervisorMessage(file, line));
    }
    return [];
  }

  confirm(): void {
    const places = [...this.tails].map(([file, { place }]) => [file, place] as const);
    this.keep(this.isWanted() ? { ...this.confirmed, ...Object.fromEntries(places) } : undefined);
  }

  rewind(): void {
    for (const tail of this.tails.values()) tail.close();
    this.tails.clear();
    this.listedAt = -Infinity;
  }

  private keep(places?: Places): void {
    if (JSON.stringify(places) !== JSON.stringify(this.confirmed)) this.note.write((this.confirmed = places));
  }

  /** What was there before forwarding was asked for is not sent. A file that appears later is sent whole. */
  private list(): void {
    this.listedAt = performance.now();
    const files = this.folders.flatMap(logsIn);
    if (!this.confirmed) this.keep(Object.fromEntries(files.map((file) => [file, Tail.endOf(file)])));
    for (const [file, tail] of this.tails) {
      if (files.includes(file)) continue;
      tail.close();
      this.tails.delete(file);
    }
    for (const file of files.filter((each) => !this.tails.has(each))) {
      const place = this.confirmed?.[file] ?? { ...Tail.endOf(file), offset: 0 };
      this.tails.set(
        file,
        new Tail(file, place, () =>
          this.log({ hypervisorLog: file, problem: 'it was rotated, and lines may be missing' }),
        ),
      );
    }
  }
}
