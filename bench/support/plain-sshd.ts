import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runSystemProgram, systemProgram } from '../../src/agent/host/programs';
import { type Rig, until } from '../../scripts/demo/rig';
import { freeAddress } from '../../src/agent/host/sshd';
import { formatAddress } from '../../src/model/network';

/** An sshd with the system's own PAM stack and an ordinary account. Returns OpenSSH's arguments for it. */
export async function startPlainSshd(rig: Rig): Promise<string[]> {
  const account = `sshbench${process.pid}`;
  await runSystemProgram('useradd', [
    '--no-create-home',
    '--no-log-init',
    '--home-dir',
    '/',
    '--shell',
    '/bin/bash',
    account,
  ]);
  rig.onClose(() => runSystemProgram('userdel', ['--force', account]));
  const address = formatAddress(await freeAddress({ host: '127.0.0.1', port: 0 }));

  const [hostKey, config, keys] = [
    join(rig.folder, 'plain_key'),
    join(rig.folder, 'plain_config'),
    `/run/${account}.keys`,
  ];
  await runSystemProgram('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', hostKey]);
  writeFileSync(keys, readFileSync(`${rig.sshKey}.pub`), { mode: 0o644 });
  rig.onClose(() => rmSync(keys));
  const settings = [`ListenAddress ${address}`, `AllowUsers ${account}`, `AuthorizedKeysFile ${keys}`, 'PidFile none'];
  writeFileSync(config, [...settings, 'UsePAM yes', 'AuthenticationMethods publickey', ''].join('\n'));
  const sshd = rig.start(systemProgram('sshd'), ['-D', '-e', '-f', config, '-h', hostKey]);
  await until('the plain sshd', () => sshd.output.includes('Server listening'));
  return rig.sshWords({ address, account, hostKey: readFileSync(`${hostKey}.pub`, 'utf8').trim() });
}
