import { closeSync, existsSync, lstatSync, openSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SYSTEM_FOLDERS } from '../host/programs';
import { pin, type View } from './paths';

export const HOME = '/home/operator';
export const NO_NETWORK = ['--unshare-net', '--unshare-pid', '--unshare-ipc', '--unshare-uts'];
export const SYSTEM_TREES = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32'];
const HARMLESS_SETTINGS = [
  'ld.so.cache',
  'alternatives',
  'localtime',
  'terminfo',
  'inputrc',
  'os-release',
  'vim',
  'vimrc',
];

export function environment(variables: Readonly<Record<string, string>>): string[] {
  const all = { PATH: SYSTEM_FOLDERS.join(':'), LANG: 'C.UTF-8', ...variables };
  return ['--clearenv', ...Object.entries(all).flatMap(([name, value]) => ['--setenv', name, value])];
}

/** The system's programs and libraries, read-only, with a `/proc` and a `/dev` of their own. */
export function ordinaryTools(): string[] {
  const trees = SYSTEM_TREES.filter(existsSync).flatMap((path) =>
    lstatSync(path).isSymbolicLink() ? ['--symlink', readlinkSync(path), path] : ['--ro-bind', path, path],
  );
  const settings = HARMLESS_SETTINGS.flatMap((name) => ['--ro-bind-try', `/etc/${name}`, `/etc/${name}`]);
  return [...trees, ...settings, '--proc', '/proc', '--dev', '/dev'];
}

/** Lists of users and groups that hold only names and numbers. */
export function userLists(accountFolder: string): string[] {
  return ['passwd', 'group'].flatMap((name) => ['--ro-bind', join(accountFolder, name), `/etc/${name}`]);
}

/** The grant's own home and `/tmp`. */
export function scratchSpace(accountFolder: string): string[] {
  return ['--bind', join(accountFolder, 'scratch/home'), HOME, '--bind', join(accountFolder, 'scratch/tmp'), '/tmp'];
}

export function linksOf({ links }: View): string[] {
  return links.flatMap((link) => ['--symlink', ...link]);
}

/** A command line for bubblewrap run by root, with the descriptors that it mounts. */
export class Sandbox {
  readonly words: string[] = ['--die-with-parent'];
  /** The child has them from number 3 on. */
  readonly descriptors: number[] = [];

  add(...words: string[]): this {
    this.words.push(...words);
    return this;
  }

  show(view: View): this {
    for (const { path, isWritable } of view.shares) {
      const descriptor = pin(path);
      if (descriptor !== undefined) this.add(isWritable ? '--bind-fd' : '--ro-bind-fd', this.pass(descriptor), path);
    }
    for (const path of view.hidden) {
      if (statSync(path).isDirectory()) this.add('--tmpfs', path, '--remount-ro', path);
      else this.add('--ro-bind', '/dev/null', path);
    }
    return this;
  }

  filter(seccompFile: string): this {
    return this.add('--seccomp', this.pass(openSync(seccompFile, 'r')));
  }

  close(): void {
    this.descriptors.splice(0).forEach((descriptor) => closeSync(descriptor));
  }

  private pass(descriptor: number): string {
    return String(this.descriptors.push(descriptor) + 2);
  }
}
