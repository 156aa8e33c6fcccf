import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type Libsql from 'libsql';
import { statePath } from '../../../constructs/internal/state-files';
import { describeTerraformLock, terraformLockOn } from '../../../constructs/internal/terraform-lock';
import { codeOf, UserError } from '../../model/errors';

const POLL_MILLISECONDS = 100;
export const LOCK_WAIT_MINUTES = 2;

/** Polls until `findObstacle` finds none, and says once what it is waiting for. */
export async function waitOut(
  minutes: number,
  findObstacle: () => Promise<string | undefined> | string | undefined,
  pollMilliseconds = POLL_MILLISECONDS,
): Promise<void> {
  const deadline = Date.now() + minutes * 60_000;
  let obstacle = await findObstacle();
  if (obstacle) console.error(`Waiting: ${obstacle}.`);
  while (obstacle) {
    if (Date.now() > deadline) throw new UserError(`gave up after ${minutes} minutes: ${obstacle}`);
    await sleep(pollMilliseconds);
    obstacle = await findObstacle();
  }
}

const locks = new Map<string, StackLock>();

/**
 * Keeps other processes that use the same home folder off a stack. A process may take it more than once.
 * Node cannot lock a file, so this is a transaction on an empty SQLite database, which the kernel ends with its process.
 */
export class StackLock {
  private database?: Libsql.Database;
  private holders = 0;

  private constructor(
    private readonly stack: string,
    private readonly stateFile: string,
  ) {}

  static of(home: string, stack: string): StackLock {
    const stateFile = statePath(home, stack);
    const lock = locks.get(stateFile) ?? new StackLock(stack, stateFile);
    locks.set(stateFile, lock);
    return lock;
  }

  async hold<T>(work: () => Promise<T>): Promise<T> {
    await waitOut(LOCK_WAIT_MINUTES, () => this.take());
    return work().finally(() => this.release());
  }

  /** Does nothing if another process has the lock. */
  async holdIfFree(work: () => Promise<void>): Promise<void> {
    if (!(await this.take())) await work().finally(() => this.release());
  }

  /** Resolves to why it could not, if so. */
  private async take(): Promise<string | undefined> {
    const { default: Database } = await import('libsql');
    if (terraformLockOn(this.stateFile) !== 'none') return describeTerraformLock(this.stateFile);
    const folder = dirname(this.stateFile);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.database ??= new Database(join(folder, `.${this.stack}.lock`));
    try {
      if (this.holders === 0) this.database.exec('pragma journal_mode = off; begin immediate');
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY') throw error;
      return `another opctl is working on the stack ${this.stack}`;
    }
    this.holders++;
    return undefined;
  }

  private release(): void {
    if (--this.holders === 0) this.database?.exec('rollback');
  }
}
