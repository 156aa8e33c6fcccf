import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { findProgram } from '../../src/agent/host/programs';
import { UserError } from '../../src/model/errors';

/** Each program that a visit needs, and its package on Debian and on Red Hat. */
const PACKAGES = [
  ['sshd', 'openssh-server', 'openssh-server'],
  ['ssh', 'openssh-client', 'openssh-clients'],
  ['bwrap', 'bubblewrap', 'bubblewrap'],
  ['sudo', 'sudo', 'sudo'],
  ['auditd', 'auditd', 'audit'],
  ['openssl', 'openssl', 'openssl'],
  ['rsyslogd', 'rsyslog', 'rsyslog'],
  ['lmnsd_gtls.so', 'rsyslog-gnutls', 'rsyslog-gnutls'],
] as const;
const MODULE_FOLDERS = ['lib64', 'lib', 'lib/x86_64-linux-gnu', 'lib/aarch64-linux-gnu'].map(
  (lib) => `/usr/${lib}/rsyslog`,
);
const SERVICES = ['openssh-server', 'auditd', 'audit', 'rsyslog'];

function isInstalled(name: string): boolean {
  return Boolean(findProgram(name)) || MODULE_FOLDERS.some((folder) => existsSync(`${folder}/${name}`));
}

async function confirm(): Promise<void> {
  if (!process.stdin.isTTY) return;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Go on? [y/N] ').finally(() => terminal.close());
  if (!/^y/i.test(answer.trim())) throw new UserError('nothing was installed');
}

export async function installMissingPackages(): Promise<void> {
  const [apt, dnf] = [findProgram('apt-get'), findProgram('dnf')];
  const names = PACKAGES.filter(([program]) => !isInstalled(program)).map(([, debian, redHat]) =>
    apt ? debian : redHat,
  );
  if (names.length === 0) return console.log('No system package needs to be installed.');
  const manager = apt ?? dnf;
  if (!manager) throw new UserError(`install ${names.join(', ')}, and run this again`);
  console.log(`This installs these system packages, which stay afterwards: ${names.join(', ')}.`);
  const services = names.filter((name) => SERVICES.includes(name));
  if (services.length > 0)
    console.log(`Your system may start the services of ${services.join(', ')} when they are installed.`);
  await confirm();
  const steps = apt
    ? [['update'], ['install', '-y', '--no-install-recommends', ...names]]
    : [['install', '-y', ...names]];
  for (const words of steps) {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    const { status, stderr } = spawnSync(manager, words, { env, encoding: 'utf8' });
    if (status !== 0) throw new UserError(`${manager} ${words.join(' ')} failed: ${stderr.trim()}`);
  }
}
