import { attempt, run } from './programs';
import type { Account } from './service';

export function findAccount(name: string): Account | undefined {
  const [, , uid, gid] = attempt('getent', 'passwd', name).output.split(':');
  return uid && gid ? { name, uid: Number(uid), gid: Number(gid) } : undefined;
}

export function ensureAccount(name: string, home: string): Account {
  const known = findAccount(name);
  if (known) return known;
  run('useradd', '--system', '--user-group', '--no-create-home', '--home-dir', home, '--shell', '/bin/false', name);
  return { name, uid: Number(run('id', '-u', name)), gid: Number(run('id', '-g', name)) };
}

/** For work in a folder that the account controls, where a link could otherwise lead root anywhere. */
export function asAccount<T>({ uid, gid }: Account, work: () => T): T {
  process.setgroups?.([]);
  process.setegid?.(gid);
  process.seteuid?.(uid);
  try {
    return work();
  } finally {
    process.seteuid?.(0);
    process.setegid?.(0);
  }
}
