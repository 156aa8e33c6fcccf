import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../model/errors';
import { readHostKey, type SshTarget } from '../model/installation';
import { shellWord } from '../model/text';

const ALIAS = 'pinned';
const SETTINGS = [
  ...['StrictHostKeyChecking=yes', `HostKeyAlias=${ALIAS}`, 'CheckHostIP=no', 'UpdateHostKeys=no'],
  ...['UserKnownHostsFile=known_hosts', 'GlobalKnownHostsFile=/dev/null'],
  ...['BatchMode=yes', 'ConnectTimeout=20', 'ServerAliveInterval=15', 'LogLevel=ERROR'],
];

/**
 * OpenSSH's arguments for running a command on a host, with `folder` as the working directory. The user's own
 * settings are not read, since they could trust other keys. The private key is linked to, so its path stays text.
 */
export function sshWords(target: SshTarget, folder: string, command: readonly string[]): string[] {
  const { host, hostKey, port = 22, user = 'root', identityFile } = target;
  writeFileSync(join(folder, 'known_hosts'), `${ALIAS} ${readHostKey(hostKey)}\n`);
  if (identityFile) {
    if (!existsSync(identityFile))
      throw new UserError(`cannot read the SSH key ${identityFile}: there is no such file`);
    symlinkSync(identityFile, join(folder, 'identityFile'));
  }
  return [
    ...['-F', '/dev/null', '-T', ...SETTINGS.flatMap((setting) => ['-o', setting])],
    ...(identityFile ? ['-i', 'identityFile', '-o', 'IdentitiesOnly=yes'] : []),
    ...['-p', String(port), '-l', user, '--', host, command.map(shellWord).join(' ')],
  ];
}

/** OpenSSH's own words for a wrong key advise removing the pin. */
export function explainSshFailure(said: string): string {
  if (!said.includes('Host key verification failed')) return said;
  const seen = /SHA256:[\w+/]+/.exec(said)?.[0];
  return `it presented a key that is not its hostKey${seen ? ` (${seen})` : ''}, so nothing was sent`;
}
