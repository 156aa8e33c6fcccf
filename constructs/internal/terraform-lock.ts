import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Linux lists every file lock here, with the file as `MAJOR:MINOR:INODE`. */
const KERNEL_LOCKS = '/proc/locks';

/** The note that Terraform's local backend writes beside a state that it has locked. A killed run leaves it behind. */
export function lockNotePath(stateFile: string): string {
  return join(dirname(stateFile), `.${basename(stateFile)}.lock.info`);
}

/** Whether a Terraform is working on this file directly, as under `cdktf deploy`. Only Linux can say for certain. */
export function terraformLockOn(stateFile: string): 'none' | 'held' | 'unknown' {
  const stats = statSync(stateFile, { bigint: true, throwIfNoEntry: false });
  if (!stats) return 'none';
  if (!existsSync(KERNEL_LOCKS)) return existsSync(lockNotePath(stateFile)) ? 'unknown' : 'none';
  // Devices are not compared, since a file system may report other numbers to `stat`. The note rules out a namesake.
  const isListed = readFileSync(KERNEL_LOCKS, 'utf8').includes(`:${stats.ino} 0 EOF`);
  return isListed && existsSync(lockNotePath(stateFile)) ? 'held' : 'none';
}

export function describeTerraformLock(stateFile: string): string {
  const advice = `; if that run has ended, delete ${lockNotePath(stateFile)}`;
  return `Terraform has locked ${stateFile}${terraformLockOn(stateFile) === 'unknown' ? advice : ''}`;
}
