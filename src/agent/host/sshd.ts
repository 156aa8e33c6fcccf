import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf, UserError } from '../../model/errors';
import { formatAddress, type ListenAddress } from '../../model/network';
import joinScript from '../scripts/join.sh';
import loginScript from '../scripts/login.sh';
import relayScript from '../scripts/relay.sh';
import type { Cgroup } from './cgroup';
import type { Layout } from './layout';
import { runSystemProgram, systemProgram } from './programs';

export interface Sshd {
  readonly address: ListenAddress;
  readonly hostKey: string;
  readonly exited: Promise<unknown>;
}

function pamService({ folder }: Layout): string[] {
  return [
    '# Written by the opctl agent for its own sshd, and removed when it stops.',
    'auth required pam_deny.so',
    'account required pam_permit.so',
    'password required pam_deny.so',
    'session required pam_loginuid.so',
    'session optional pam_keyinit.so force revoke',
    `session required pam_exec.so quiet type=open_session /bin/sh ${folder}/join.sh`,
  ];
}

/** Each account's key line says where it may jump to; without that it may forward nothing. */
function settings({ folder, accounts }: Layout, address: ListenAddress): string[] {
  const refused = [
    ...['PermitRootLogin', 'PasswordAuthentication', 'KbdInteractiveAuthentication', 'PermitUserEnvironment'],
    ...['PermitUserRC', 'AllowAgentForwarding', 'AllowStreamLocalForwarding', 'X11Forwarding', 'PermitTunnel'],
    ...['PrintMotd', 'PrintLastLog'],
  ];
  return [
    `ListenAddress ${formatAddress(address)}`,
    'PidFile none',
    'UsePAM yes',
    'AuthenticationMethods publickey',
    'AllowUsers opctl-*',
    `AuthorizedKeysFile ${accounts}/%u/authorized_keys`,
    `ForceCommand exec /bin/bash ${folder}/login.sh`,
    // Only so that login.sh can refuse it on the record.
    'Subsystem sftp opctl-sftp',
    'AllowTcpForwarding local',
    'PermitListen none',
    'LoginGraceTime 30',
    'ClientAliveInterval 60',
    ...refused.map((name) => `${name} no`),
  ];
}

/** sshd cannot pick a port itself. Trying it here also gives a clearer error. */
export async function freeAddress(wanted: ListenAddress): Promise<ListenAddress> {
  const probe = createServer();
  await once(probe.listen(wanted.port, wanted.host), 'listening').catch((error: unknown) => {
    throw new UserError(`cannot listen on ${formatAddress(wanted)}: ${messageOf(error)}`);
  });
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return { host: wanted.host, port };
}

async function hostKeyIn(dataFolder: string): Promise<{ file: string; publicKey: string }> {
  const file = join(dataFolder, 'ssh_host_ed25519_key');
  if (!existsSync(file)) await runSystemProgram('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', file]);
  return { file, publicKey: readFileSync(`${file}.pub`, 'utf8').trim() };
}

/** Starts the agent's own sshd. It dies with the agent. */
export async function startSshd(layout: Layout, cgroup: Cgroup, listen: ListenAddress): Promise<Sshd> {
  const { folder, name } = layout;
  const [address, hostKey] = [await freeAddress(listen), await hostKeyIn(layout.dataFolder)];
  const config = join(folder, 'sshd_config');
  writeFileSync(config, `${settings(layout, address).join('\n')}\n`);
  writeFileSync(layout.pamFile, `${pamService(layout).join('\n')}\n`);
  writeFileSync(join(folder, 'join.sh'), joinScript);
  writeFileSync(join(folder, 'login.sh'), loginScript);
  writeFileSync(join(folder, 'relay.sh'), relayScript);
  // Debian's sshd needs this, and only its own service makes it.
  mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });

  // Before OpenSSH 9.8, the name that sshd is called by is its PAM service.
  symlinkSync(systemProgram('sshd'), join(folder, name));
  const options = ['-f', config, '-h', hostKey.file];
  const named = ['-o', `PAMServiceName=${name}`];
  if (
    await runSystemProgram('sshd', ['-t', ...options, ...named]).then(
      () => true,
      () => false,
    )
  )
    options.push(...named);

  const words = [systemProgram('setpriv'), '--pdeathsig', 'KILL', join(folder, name), '-D', '-e', ...options];
  const child = spawn(...cgroup.commandFor(words), { env: {}, stdio: ['ignore', 'ignore', 'pipe'], detached: true });
  const exited = new Promise((resolve) => child.once('exit', resolve));
  // Later lines are dropped: they give operators' addresses and keys, by which customers could follow them around.
  const lines = createInterface({ input: child.stderr });
  const said: string[] = [];
  await new Promise<void>((resolve, reject) => {
    lines.on('line', (line) => (line.startsWith('Server listening on') ? resolve() : said.push(line)));
    child.once('error', reject).once('close', () => reject(new UserError(`sshd did not start: ${said.join('; ')}`)));
  });
  lines.close();
  child.stderr.resume();
  return { address, hostKey: hostKey.publicKey, exited };
}
