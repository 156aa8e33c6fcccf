import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { claimFile } from '../../client/files';
import { UserError } from '../../model/errors';
import type { UidRange } from '../../model/nodes/uids';
import { sudoersFile, UID_LEDGER } from './layout';
import { isAlive, readProcessFile } from './processes';
import { runSystemProgram } from './programs';

export interface User {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
}

/** The lasting record of whom a uid was given to. While it exists, no agent on the machine gives that uid again. */
interface LedgerEntry {
  readonly nodeId: string;
  readonly account: string;
  readonly grantId: string;
  readonly accessRequestId: string;
}

function readTable(file: string): string[][] {
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
  return lines.filter(Boolean).map((line) => line.split(':'));
}

function toUser([name = '', , uid, gid]: readonly string[]): User {
  return { name, uid: Number(uid), gid: Number(gid) };
}

export function localUsers(): User[] {
  return readTable('/etc/passwd').map(toUser);
}

export function localGroups(): { readonly name: string; readonly gid: number }[] {
  return readTable('/etc/group').map(([name = '', , gid]) => ({ name, gid: Number(gid) }));
}

/** Asks directory services too. */
export async function lookUpUser(nameOrUid: string): Promise<User | undefined> {
  const line = await runSystemProgram('getent', ['passwd', '--', nameOrUid]).catch(() => undefined);
  return line ? toUser(line.split(':')) : undefined;
}

/** The node whose agent made an account, if any did. */
function makerOf({ name, uid }: User): string | undefined {
  try {
    const entry = JSON.parse(readFileSync(join(UID_LEDGER, String(uid)), 'utf8')) as LedgerEntry;
    return entry.account === name ? entry.nodeId : undefined;
  } catch {
    return undefined;
  }
}

function claimUid({ first, last }: UidRange, entry: LedgerEntry): number {
  mkdirSync(UID_LEDGER, { recursive: true, mode: 0o700 });
  const taken = new Set([
    ...readdirSync(UID_LEDGER).map(Number),
    ...localUsers().map(({ uid }) => uid),
    ...localGroups().map(({ gid }) => gid),
  ]);
  const lent = [...readTable('/etc/subuid'), ...readTable('/etc/subgid')].map(([, from, count]) => ({
    from: Number(from),
    to: Number(from) + Number(count),
  }));
  for (let uid = first; uid <= last; uid++) {
    if (taken.has(uid) || lent.some(({ from, to }) => from <= uid && uid < to)) continue;
    if (claimFile(join(UID_LEDGER, String(uid)), JSON.stringify(entry))) return uid;
  }
  throw new UserError(`every uid from ${first} to ${last} has been used; give the agent another range with --uids`);
}

/** Full access can leave its cgroup, but every process keeps the uid that it logged in with. */
export async function killByLoginUid(uid: number): Promise<void> {
  const belongs = (pid: string): boolean => readProcessFile(pid, 'loginuid') === String(uid) && isAlive(pid);
  for (let round = 0; round < 1000; round++) {
    const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && belongs(name));
    if (pids.length === 0) return;
    for (const pid of pids) {
      try {
        process.kill(Number(pid), 'SIGKILL');
      } catch {
        // It has just died.
      }
    }
    await sleep(5);
  }
  throw new UserError(`a process of the login uid ${uid} does not die`);
}

/** The system accounts of one node's grants. */
export class Users {
  /** The system's tools wait a whole second when they find each other's lock. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly nodeId: string) {}

  own(): User[] {
    return localUsers().filter((user) => makerOf(user) === this.nodeId);
  }

  /** The name for a grant's account: the one asked for, unless another node on this same machine has it. */
  async freeName(wanted: string): Promise<string> {
    for (const name of [wanted, `${wanted}-${this.nodeId.slice(-6)}`]) {
      const holder = await lookUpUser(name);
      if (!holder) return name;
      if (!makerOf(holder)) break;
    }
    throw new UserError(`an account ${wanted} exists already, and the agent leaves it alone`);
  }

  create(entry: Omit<LedgerEntry, 'nodeId'>, home: string, range: UidRange): Promise<User> {
    const uid = claimUid(range, { ...entry, nodeId: this.nodeId });
    const bounds = ['UID', 'GID'].flatMap((id) => ['-K', `SYS_${id}_MIN=${uid}`, '-K', `SYS_${id}_MAX=${uid}`]);
    const options = ['--system', '--user-group', '--no-create-home', '--no-log-init', '--shell', '/bin/sh', ...bounds];
    const own = ['--uid', String(uid), '--home-dir', home, '--comment', 'opctl operator', entry.account];
    return this.inTurn(async () => {
      await runSystemProgram('useradd', [...options, ...own]);
      return { name: entry.account, uid, gid: uid };
    });
  }

  /** Removes the account of this name, if it is there and this node's agent made it. */
  remove(account: string): Promise<void> {
    return this.inTurn(async () => {
      const user = this.own().find(({ name }) => name === account);
      if (!user) return;
      rmSync(sudoersFile(account), { force: true });
      await killByLoginUid(user.uid);
      for (const spool of ['/var/spool/cron', '/var/spool/cron/crontabs'])
        rmSync(join(spool, account), { force: true });
      await runSystemProgram('userdel', ['--force', account]);
      if (localGroups().some(({ name, gid }) => name === account && gid === user.uid))
        await runSystemProgram('groupdel', [account]);
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}
