import { execFile } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { UserError } from '../../model/errors';

export const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];
const ORACLE_FOLDERS = [
  '/opt/oracle.SupportTools',
  '/opt/oracle.cellos',
  '/opt/oracle/cell/cellsrv/bin',
  '/opt/oracle/dbserver/dbms/bin',
];

/** Where privileged commands are looked for: the agent's own PATH comes first. */
export function toolFolders(): string[] {
  const own = (process.env.PATH ?? '').split(':').filter(isAbsolute);
  return [...new Set([...own, ...SYSTEM_FOLDERS, ...ORACLE_FOLDERS])];
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function findProgram(name: string, folders: readonly string[] = SYSTEM_FOLDERS): string | undefined {
  return (isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name))).find(isProgram);
}

/** One of the system's programs that the agent itself needs. */
export function systemProgram(name: string): string {
  const file = findProgram(name);
  if (!file) throw new UserError(`${name} is not installed; "opctl agent doctor" says what to install`);
  return file;
}

export function runSystemProgram(name: string, words: readonly string[]): Promise<string> {
  const options = { env: { PATH: SYSTEM_FOLDERS.join(':'), LC_ALL: 'C' }, timeout: 60_000 };
  return new Promise((resolve, reject) => {
    execFile(systemProgram(name), words, options, (error, stdout, stderr) =>
      error ? reject(new UserError(`${name} failed: ${stderr.trim() || error.message}`)) : resolve(stdout),
    );
  });
}
