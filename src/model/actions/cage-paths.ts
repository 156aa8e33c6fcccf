import { posix } from 'node:path';
import { HIDDEN_PATHS, isWithin, REPLACED_PATHS } from '../nodes/places';
import { printable, quote } from '../text';

/** Root runs or obeys what these hold. */
const TRUSTED_BY_ROOT = [
  ...['/etc', '/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32', '/boot', '/root', '/sys', '/snap'],
  ...['/run', '/var/run', '/opt/oracle.SupportTools', '/opt/oracle.cellos', '/opt/oracle/cell', '/opt/oracle/dbserver'],
  ...['cron', 'anacron', 'at'].map((name) => `/var/spool/${name}`),
  ...[
    'systemd',
    'dpkg',
    'rpm',
    'polkit-1',
    'sss',
    'cloud',
    'snapd',
    'docker',
    'containerd',
    'containers',
    'kubelet',
  ].map((name) => `/var/lib/${name}`),
];
const LOGIN_FILES = /^\/home(\/[^/]+(\/\..*)?)?$|\/\.ssh(\/|$)/;
const OPEN_TO_ALL = ['/tmp', '/var/tmp'];

function spellingProblem(path: string): string | undefined {
  if (path !== printable(path)) return 'holds a control character';
  if (!path.startsWith('/')) return 'is not an absolute path';
  if (/[*?]/.test(path)) return 'holds a wildcard; name a file or a folder';
  const normal = posix.normalize(path).replace(/(?<=.)\/$/, '');
  return path === normal ? undefined : `is not in its plain form; write ${quote(normal)}`;
}

function sharingProblem(path: string): string | undefined {
  if (path === '/') return 'is the whole machine; name the folders that are needed';
  const replaced = path === '/tmp' ? path : REPLACED_PATHS.find((folder) => isWithin(path, folder));
  if (replaced) return `is never shared: a cage does not see the machine's ${replaced}`;
  const hidden = HIDDEN_PATHS.find((folder) => isWithin(path, folder));
  return hidden && `is never shared: ${hidden} is hidden from every cage`;
}

export function readablePathProblem(path: string): string | undefined {
  const problem = spellingProblem(path) ?? sharingProblem(path);
  return problem && `${quote(path)} ${problem}`;
}

function escalationProblem(path: string): string | undefined {
  if (LOGIN_FILES.test(path)) return `${quote(path)} cannot be writable: it decides who logs in as its owner`;
  const trusted = TRUSTED_BY_ROOT.find((folder) => isWithin(path, folder) || isWithin(folder, path));
  return trusted && `${quote(path)} cannot be writable: whoever writes to ${trusted} can become root`;
}

export function toolPathProblem(path: string): string | undefined {
  return readablePathProblem(path) ?? escalationProblem(path);
}

/** Renaming a folder above a hidden one would carry that out from under its cover. */
export function writablePathProblem(path: string): string | undefined {
  const hidden = HIDDEN_PATHS.find((folder) => isWithin(folder, path));
  return toolPathProblem(path) ?? (hidden && `${quote(path)} cannot be writable: it holds ${hidden}`);
}

export function scriptPathProblem(path: string): string | undefined {
  const open = OPEN_TO_ALL.find((folder) => isWithin(path, folder));
  return readablePathProblem(path) ?? (open && `${quote(path)} cannot run as root: anyone can write to ${open}`);
}
