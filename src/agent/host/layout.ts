import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { HIDDEN_PATHS, SHARED_FOLDER } from '../../model/nodes/places';
import { auditLogFile } from './auditd';

export const UID_LEDGER = join(SHARED_FOLDER, 'uids');

export function auditFolder(): string {
  return dirname(auditLogFile());
}

/** Where one node's agent keeps things outside its data folder. Sessions read these, and none of it is secret. */
export class Layout {
  /** The name of its PAM service and of its cgroup. */
  readonly name: string;
  readonly folder: string;
  readonly accounts: string;
  readonly pamFile: string;
  /** This one is in the data folder. */
  readonly spool: string;

  constructor(
    readonly nodeId: string,
    readonly dataFolder: string,
  ) {
    this.name = `opctl-node-${nodeId.slice(-12)}`;
    this.folder = join(SHARED_FOLDER, this.name);
    this.accounts = join(this.folder, 'accounts');
    this.pamFile = join('/etc/pam.d', this.name);
    this.spool = join(dataFolder, 'spool');
  }

  /** What no cage and no privileged command may see. */
  hiddenPaths(): string[] {
    const paths = [this.dataFolder, ...HIDDEN_PATHS, auditFolder()];
    return [...new Set(paths.filter(existsSync).map((path) => realpathSync(path)))];
  }
}

export function sudoersFile(account: string): string {
  return join('/etc/sudoers.d', account);
}
