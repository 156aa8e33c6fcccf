import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, UserError } from '../../model/errors';
import enterScript from '../scripts/enter.sh';
import { type Mount, readMounts } from './mounts';

const CONTROLLERS = ['memory', 'pids'] as const;
const PATIENCE_MILLISECONDS = 10_000;

export interface Limits {
  readonly processes: number;
  readonly memoryBytes: number;
}

interface Folders {
  /** In cgroup v2, which tracks and kills. */
  readonly unified: string;
  /** The same, unless the system keeps that controller in cgroup v1. */
  readonly memory: string;
  readonly pids: string;
}

/** Below the agent's own group, so that limits on the agent hold for its operators too. */
function legacyFolder(mounts: readonly Mount[], controller: string): string {
  const mount = mounts.findLast(({ type, superOptions }) => type === 'cgroup' && superOptions.includes(controller));
  const own = new RegExp(`^\\d+:(?:\\w+,)*${controller}(?:,\\w+)*:(.*)$`, 'm');
  const path = own.exec(readFileSync('/proc/self/cgroup', 'utf8'))?.[1];
  if (!mount || !path) throw new UserError(`the cgroup controller ${controller} is not available`);
  return join(mount.point, relative(mount.root, path));
}

function ignoreMissing(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

export class Cgroup {
  private constructor(
    /** As `/proc/self/cgroup` shows it. */
    readonly path: string,
    private readonly folders: Folders,
  ) {}

  static root(): Cgroup {
    const mounts = readMounts();
    const mount = mounts.findLast(({ type }) => type === 'cgroup2');
    if (!mount) throw new UserError('cgroup v2 is not mounted');
    const available = readFileSync(join(mount.point, 'cgroup.controllers'), 'utf8').split(/\s/);
    const folderOf = (name: string): string => (available.includes(name) ? mount.point : legacyFolder(mounts, name));
    return new Cgroup(mount.root, { unified: mount.point, memory: folderOf('memory'), pids: folderOf('pids') });
  }

  child(name: string): Cgroup {
    const { unified, memory, pids } = this.folders;
    const folders = { unified: join(unified, name), memory: join(memory, name), pids: join(pids, name) };
    return new Cgroup(join(this.path, name), folders);
  }

  get killSwitch(): string {
    return join(this.folders.unified, 'cgroup.kill');
  }

  /** The files to which a process id is written to join it. */
  get memberFiles(): string[] {
    return this.distinctFolders.map((folder) => join(folder, 'cgroup.procs'));
  }

  /** Its own processes, without those of the groups below. */
  get pids(): string[] {
    return readFileSync(join(this.folders.unified, 'cgroup.procs'), 'utf8').match(/\d+/g) ?? [];
  }

  create(limits?: Limits): this {
    const { unified, memory, pids } = this.folders;
    const wanted = CONTROLLERS.filter((name) => this.folders[name] === unified).map((name) => `+${name}`);
    if (wanted.length > 0) writeFileSync(join(unified, '..', 'cgroup.subtree_control'), wanted.join(' '));
    for (const folder of this.distinctFolders) mkdirSync(folder, { recursive: true });
    if (!limits) return this;
    const bytes = String(limits.memoryBytes);
    writeFileSync(join(pids, 'pids.max'), String(limits.processes));
    writeFileSync(join(memory, memory === unified ? 'memory.max' : 'memory.limit_in_bytes'), bytes);
    const swap = join(memory, memory === unified ? 'memory.swap.max' : 'memory.memsw.limit_in_bytes');
    if (existsSync(swap)) writeFileSync(swap, memory === unified ? '0' : bytes);
    return this;
  }

  /** The command line that runs a command in this cgroup. The command's words are never read by the shell. */
  commandFor(words: readonly string[], loginUid?: number): [string, string[]] {
    return ['/bin/sh', ['-c', enterScript, 'opctl', String(loginUid ?? '-'), ...this.memberFiles, '--', ...words]];
  }

  kill(): void {
    ignoreMissing(() => writeFileSync(this.killSwitch, '1', { flag: 'r+' }));
  }

  /** Kills everything in it, and keeps it. */
  async empty(): Promise<void> {
    const deadline = performance.now() + PATIENCE_MILLISECONDS;
    while (readFileSync(join(this.folders.unified, 'cgroup.events'), 'utf8').includes('populated 1')) {
      if (performance.now() > deadline) throw new UserError(`a process in the cgroup ${this.path} does not die`);
      this.kill();
      await sleep(2);
    }
  }

  /** Kills everything in it and below. Only an empty cgroup can be removed, and nothing can join one that is gone. */
  async destroy(): Promise<void> {
    const deadline = performance.now() + PATIENCE_MILLISECONDS;
    for (;;) {
      this.kill();
      try {
        return this.distinctFolders.forEach(removeTree);
      } catch (error) {
        if (codeOf(error) !== 'EBUSY') throw error;
        if (performance.now() > deadline) throw new UserError(`a process in the cgroup ${this.path} does not die`);
      }
      await sleep(2);
    }
  }

  private get distinctFolders(): string[] {
    return [...new Set(Object.values(this.folders) as string[])];
  }
}

function removeTree(folder: string): void {
  ignoreMissing(() => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isDirectory()) removeTree(join(folder, entry.name));
    }
    rmdirSync(folder);
  });
}
