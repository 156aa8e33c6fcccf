import { spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline/promises';
import { findProgram } from '../../src/agent/host/programs';
import { UserError } from '../../src/model/errors';

/** Each program that a visit needs, and its package on Debian and on Red Hat. */
const PACKAGES = [
  ['sshd', 'openssh-server', 'openssh-server'],
  ['ssh', 'openssh-client', 'openssh-clients'],
  ['bwrap', 'bubblewrap', 'bubblewrap'],
  ['sudo', 'sudo', 'sudo'],
] as const;

async function confirm(): Promise<void> {
  if (!process.stdin.isTTY) return;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Go on? [y/N] ').finally(() => terminal.close());
  if (!/^y/i.test(answer.trim())) throw new UserError('nothing was installed');
}

export async function installMissingPackages(): Promise<void> {
  const [apt, dnf] = [findProgram('apt-get'), findProgram('dnf')];
  const names = PACKAGES.filter(([program]) => !findProgram(program)).map(([, debian, redHat]) =>
    apt ? debian : redHat,
  );
  if (names.length === 0) return console.log('No system package needs to be installed.');
  const manager = apt ?? dnf;
  if (!manager) throw new UserError(`install ${names.join(', ')}, and run this again`);
  console.log(`This installs these system packages, which stay afterwards: ${names.join(', ')}.`);
  if (names.includes('openssh-server')) console.log('Your system may start its own sshd service when it is installed.');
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
