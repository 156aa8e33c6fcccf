/** Shared by every agent on a machine. Sessions pass through it, so it is not a name that people pick for `--data`. */
export const SHARED_FOLDER = '/var/lib/opctl-sessions';
export const DATABASE_WALLETS = '/etc/opctl/databases';
/** They can hold a copy of the audit log. */
export const JOURNALS = ['/var/log/journal', '/run/log/journal'];

/** The agents' files and the record of what operators do, which are covered in every cage. */
export const HIDDEN_PATHS = [SHARED_FOLDER, DATABASE_WALLETS, '/var/log/audit', '/etc/audit', ...JOURNALS];
/** A cage has its own of these, or none. The host's would lead to every process's files, or to devices. */
export const REPLACED_PATHS = ['/proc', '/dev', '/opctl', '/home/operator', '/sys/fs/cgroup'];

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}
