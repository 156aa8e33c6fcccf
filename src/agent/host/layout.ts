import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Shared by every agent on a machine. */
export const SHARED_FOLDER = '/var/lib/opctl';
export const UID_LEDGER = join(SHARED_FOLDER, 'uids');
export const DATABASE_WALLETS = '/etc/opctl/databases';

/** Where one node's agent keeps things outside its data folder. Sessions read these, and none of it is secret. */
export class Layout {
  /** The name of its PAM service and of its cgroup. */
  readonly name: string;
  readonly folder: string;
  readonly accounts: string;
  readonly pamFile: string;

  constructor(
    readonly nodeId: string,
    readonly dataFolder: string,
  ) {
    this.name = `opctl-node-${nodeId.slice(-12)}`;
    this.folder = join(SHARED_FOLDER, this.name);
    this.accounts = join(this.folder, 'accounts');
    this.pamFile = join('/etc/pam.d', this.name);
  }

  /** What no cage and no privileged command may see. The journal can hold a copy of the audit log. */
  hiddenPaths(): string[] {
    const auditConfig = '/etc/audit/auditd.conf';
    const log = existsSync(auditConfig) && /^\s*log_file\s*=\s*(\/\S+)/m.exec(readFileSync(auditConfig, 'utf8'))?.[1];
    const auditLog = log ? [dirname(log) === '/var/log' ? log : dirname(log)] : [];
    const paths = [this.dataFolder, SHARED_FOLDER, DATABASE_WALLETS, '/var/log/audit', ...auditLog, '/etc/audit'];
    return [...new Set([...paths, ...JOURNALS].filter(existsSync).map((path) => realpathSync(path)))];
  }
}

export const JOURNALS = ['/var/log/journal', '/run/log/journal'];

export function sudoersFile(account: string): string {
  return join('/etc/sudoers.d', account);
}
