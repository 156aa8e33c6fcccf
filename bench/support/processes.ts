import { readdirSync, readFileSync } from 'node:fs';

function readOf(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function allPids(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

export function isAlive(pid: number): boolean {
  return /\) [^ZX] /.test(readOf(pid, 'stat'));
}

/** Everything in the cgroup of an account's grant: its sshd processes, cages and privileged commands. */
export function processesOf(account: string): number[] {
  return allPids().filter((pid) => readOf(pid, 'cgroup').includes(`/${account}\n`) && isAlive(pid));
}

export function withDescendants(root: number): number[] {
  const children = allPids().filter((pid) => readOf(pid, 'status').includes(`\nPPid:\t${root}\n`));
  return [root, ...children.flatMap(withDescendants)];
}

/** Proportional set size, in MiB. */
export function memoryOf(pids: readonly number[]): number {
  const sizes = [...new Set(pids)].map((pid) => Number(/^Pss:\s+(\d+)/m.exec(readOf(pid, 'smaps_rollup'))?.[1] ?? 0));
  return sizes.reduce((sum, size) => sum + size, 0) / 1024;
}

function mebibytesOf(pid: number, field: string): number {
  return Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readOf(pid, 'status'))?.[1]) / 1024;
}

export const residentMemoryOf = (pid: number): number => mebibytesOf(pid, 'VmRSS');
export const peakMemoryOf = (pid: number): number => mebibytesOf(pid, 'VmHWM');

/** User and system time of all its threads, which Linux shows in hundredths of a second. */
export function cpuSecondsOf(pid: number): number {
  const [user, system] = readOf(pid, 'stat').split(') ')[1]?.split(' ').slice(11, 13) ?? [];
  return (Number(user) + Number(system)) / 100;
}
