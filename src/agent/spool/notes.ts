import { readFileSync, renameSync, writeFileSync } from 'node:fs';

/** A small file whose loss costs at most some repeated work, so it is neither flushed nor insisted on. */
export class Note<T> {
  constructor(private readonly file: string) {}

  read(): T | undefined {
    try {
      return (JSON.parse(readFileSync(this.file, 'utf8')) as T | null) ?? undefined;
    } catch {
      return undefined;
    }
  }

  write(value: T | undefined): void {
    try {
      writeFileSync(`${this.file}.new`, JSON.stringify(value ?? null), { mode: 0o600 });
      renameSync(`${this.file}.new`, this.file);
    } catch {
      // On a full disk, delivering is what makes room.
    }
  }
}
