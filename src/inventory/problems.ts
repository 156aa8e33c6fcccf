import { ManifestError, type ManifestProblem } from '../manifest/problems';

export const LARGEST_INVENTORY = 20 * 1024 * 1024;
export const MOST_MACHINES = 50_000;
export const TOO_MANY_MACHINES = 'the inventory has over 50,000 machines; split it';
const MOST_PROBLEMS = 100;

/** Collects what is wrong with an inventory. A message must not quote text that could be a secret. */
export class Problems {
  private readonly found = new Map<string, ManifestProblem>();
  private count = 0;

  constructor(readonly file: string) {}

  /** One variable can be at fault for many machines, and is then reported once. */
  report(line: number, message: string): void {
    this.found.set(`${line} ${message}`, { file: this.file, line, column: 1, message });
    if (++this.count >= MOST_PROBLEMS) this.throwAny();
  }

  /** For a problem after which nothing more can be read. */
  refuse(line: number, message: string): never {
    this.report(line, message);
    throw this.error();
  }

  throwAny(): void {
    if (this.found.size > 0) throw this.error();
  }

  private error(): ManifestError {
    return new ManifestError([...this.found.values()].sort((first, second) => first.line - second.line));
  }
}
