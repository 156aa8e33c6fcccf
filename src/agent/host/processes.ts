import { readFileSync } from 'node:fs';

/** One of the files that `/proc` has on a process, or nothing if it has gone. */
export function readProcessFile(pid: number | string, name: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return undefined;
  }
}

/** The letter that `ps` shows, or nothing if it has gone. It follows the name, which may hold anything. */
function stateOf(pid: number | string): string {
  return /\) (.) [^)]*$/.exec(readProcessFile(pid, 'stat') ?? '')?.[1] ?? '';
}

export function isAlive(pid: number | string): boolean {
  return /[^ZX]/.test(stateOf(pid));
}

export function isAsleep(pid: number | string): boolean {
  return /[SZ]/.test(stateOf(pid));
}
