import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writePrivateFile } from '../client/files';
import { birthOf, isAlive, type ProcessRecord } from './process-record';

/** The backend that is running from a home folder. */
export interface BackendRecord extends ProcessRecord {
  readonly url: string;
  /** Set when `opctl backend start` launched it. Only such a backend is ours to stop. */
  readonly launchId?: string;
}

function recordFile(home: string): string {
  return join(home, 'backend.json');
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
