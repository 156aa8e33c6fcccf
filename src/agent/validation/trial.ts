import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../model/errors';
import type { ListenAddress } from '../../model/network';
import { type Check, checkOf, type Grant } from '../../model/nodes/link';
import type { Account, Host } from '../account';
import type { Layout } from '../host/layout';
import { findProgram, runSystemProgram } from '../host/programs';
import { readResults, scriptOf, testCommandsFor } from './test-commands';

const PATIENCE_SECONDS = 60;
const LOOPBACK: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };
const SETTINGS = [
  ...['BatchMode=yes', 'IdentitiesOnly=yes', 'IdentityAgent=none', 'LogLevel=ERROR', 'StrictHostKeyChecking=yes'],
  ...['HostKeyAlias=node', 'UserKnownHostsFile=known_hosts', 'GlobalKnownHostsFile=/dev/null'],
];

/** No cage and no privileged command sees the data folder. */
function keysFolder({ dataFolder }: Layout): string {
  return join(dataFolder, 'validation');
}

/** For those of an agent that died. */
export function discardTrialKeys(layout: Layout): void {
  rmSync(keysFolder(layout), { recursive: true, force: true });
}

function ssh(
  folder: string,
  { host, port }: ListenAddress,
  user: string,
  script: string,
  signal: AbortSignal,
): Promise<string> {
  const program = findProgram('ssh');
  if (!program) throw new UserError('ssh is not installed on the node; install openssh-client (or openssh-clients)');
  const settings = SETTINGS.flatMap((setting) => ['-o', setting]);
  const words = ['-F', '/dev/null', ...settings, '-n', '-i', 'key', '-l', user, '-p', String(port), '--', host, script];
  const options = { cwd: folder, env: {}, signal, timeout: PATIENCE_SECONDS * 1000, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve, reject) => {
    execFile(program, words, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const silently = error.killed
        ? `no answer in ${PATIENCE_SECONDS} s`
        : `ssh ended with ${error.code ?? error.signal}`;
      reject(new UserError(stderr.trim() || silently));
    });
  });
}

/** Logs in to the node's own sshd as an operator would, with a key that exists only meanwhile, and runs the test commands. */
export async function runTrial(
  { layout, sshd }: Host,
  account: Account,
  grant: Grant,
  signal: AbortSignal,
): Promise<Check[]> {
  mkdirSync(keysFolder(layout), { recursive: true, mode: 0o700 });
  const folder = mkdtempSync(join(keysFolder(layout), 'key-'));
  try {
    await runSystemProgram('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', join(folder, 'key')]);
    writeFileSync(join(folder, 'known_hosts'), `node ${sshd.hostKey}\n`);
    signal.throwIfAborted();
    account.admit({ ...grant, jumps: [], sshPublicKey: readFileSync(join(folder, 'key.pub'), 'utf8').trim() });
    const address = { ...sshd.address, host: LOOPBACK[sshd.address.host] ?? sshd.address.host };
    const commands = testCommandsFor(grant, address);
    const printed = await ssh(folder, address, account.name ?? '', scriptOf(commands), signal);
    return [checkOf('log in'), ...readResults(commands, printed)];
  } catch (error) {
    return [checkOf('log in', signal.aborted ? `the access ended: ${String(signal.reason)}` : messageOf(error))];
  } finally {
    rmSync(folder, { recursive: true, force: true });
    account.lock();
  }
}
