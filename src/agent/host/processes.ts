import { readFileSync } from 'node:fs';

/** One of the files that `/proc` has on a process, or nothing if it has gone. */
export function readProcessFile(pid: number | string, name: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return undefined;
  }
}

export function isAlive(pid: number | string): boolean {
  return /\) [^ZX] [^)]*$/.test(readProcessFile(pid, 'stat') ?? '');
}

export function isAsleep(pid: number | string): boolean {
  return /\) [SZ] [^)]*$/.test(readProcessFile(pid, 'stat') ?? '');
}
