import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writePrivateFile } from '../client/files';

/** The backend that is running from a home folder. */
export interface BackendRecord {
  readonly pid: number;
  readonly url: string;
  /** Set when `opctl backend start` launched it. Only such a backend is ours to stop. */
  readonly launchId?: string;
  /** Tells the process from a later one with the same pid. */
  readonly birth: string;
}

function recordFile(home: string): string {
  return join(home, 'backend.json');
}

function birthOf(pid: number): string | undefined {
  if (!existsSync('/proc/self/stat')) {
    const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
    return spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env }).stdout.trim() || undefined;
  }
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return state === 'Z'
      ? undefined
      : `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${fields[18]}`;
  } catch {
    return undefined;
  }
}

export function isAlive({ pid, birth }: BackendRecord): boolean {
  return birth !== undefined && birthOf(pid) === birth;
}

export function runningBackend(home: string): BackendRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(recordFile(home), 'utf8')) as BackendRecord;
    return isAlive(record) ? record : undefined;
  } catch {
    return undefined;
  }
}

/** Notes this process as the home's backend until it exits, unless another one already is. */
export function recordThisProcess(home: string, url: string, launchId?: string): void {
  if (runningBackend(home)) return;
  writePrivateFile(recordFile(home), JSON.stringify({ pid: process.pid, url, launchId, birth: birthOf(process.pid) }));
  process.on('exit', () => rmSync(recordFile(home), { force: true }));
}
