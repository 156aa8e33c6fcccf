import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { messageOf } from '../model/errors';
import { isWithin, SHARED_FOLDER } from '../model/nodes/places';
import { NO_NETWORK } from './cage/sandbox';
import { seccompFilter } from './cage/seccomp';
import { auditctl, auditSetting } from './host/auditd';
import { Cgroup } from './host/cgroup';
import { auditFolder } from './host/layout';
import { readMounts } from './host/mounts';
import { findProgram, runSystemProgram, systemProgram } from './host/programs';

export interface Finding {
  readonly name: string;
  /** Both are absent if all is well. */
  readonly problem?: string;
  readonly fix?: string;
}

/** A check throws or returns the problem. */
type Check = readonly [name: string, fix: string, check: () => Promise<string | false | void> | string | false | void];

const NOBODY = 65_534;
const PACKAGES = {
  'openssh-server': ['sshd', 'ssh-keygen'],
  bubblewrap: ['bwrap'],
  sudo: ['sudo'],
  'auditd (or audit)': ['auditd', 'auditctl'],
  bash: ['/bin/bash'],
  'passwd (or shadow-utils)': ['useradd', 'userdel', 'groupdel'],
  'util-linux, mount and bsdutils': ['setpriv', 'flock', 'mount', 'umount', 'script'],
  'coreutils and libc-bin (or glibc-common)': ['mkfifo', 'readlink', 'stty', 'tty', 'tee', 'getent', 'ldd'],
};

function hasPamModule(name: string): boolean {
  const folders = ['/lib64', '/usr/lib64', '/usr/lib', ...['x86_64', 'aarch64'].map((cpu) => `/lib/${cpu}-linux-gnu`)];
  return folders.some((folder) => existsSync(`${folder}/security/${name}.so`));
}

async function tryCgroup(): Promise<string | false> {
  const trial = Cgroup.root().child(`opctl-doctor-${process.pid}`);
  try {
    trial.create({ processes: 1, memoryBytes: 2 ** 24 });
    return !existsSync(trial.killSwitch) && 'the kernel has no cgroup.kill';
  } finally {
    await trial.destroy();
  }
}

function tryCage(): string | false {
  const words = [
    '--unshare-user',
    ...NO_NETWORK,
    '--ro-bind',
    '/',
    '/',
    '--proc',
    '/proc',
    '--dev',
    '/dev',
    '/bin/true',
  ];
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const { status, stderr, error } = spawnSync(systemProgram('bwrap'), words, { ...user, cwd: '/', encoding: 'utf8' });
  return status !== 0 && (error?.message ?? stderr.trim());
}

function checkSharedFolder(): string | false {
  const folder = realpathSync(existsSync(SHARED_FOLDER) ? SHARED_FOLDER : '/var/lib');
  const flags = readMounts().findLast(({ point }) => isWithin(folder, point))?.options ?? [];
  const flag = flags.find((each) => each === 'noexec' || each === 'ro');
  return flag !== undefined && `${folder} is mounted ${flag}`;
}

const CHECKS: readonly Check[] = [
  ['root', 'run the agent as root', () => process.getuid?.() !== 0 && 'this is not root'],
  ['processor', 'use an x86-64 or ARM64 machine', () => void seccompFilter()],
  ...Object.entries(PACKAGES).map(([name, programs]): Check => [
    programs.join(', '),
    `install ${name}`,
    () => programs.flatMap((program) => (findProgram(program) ? [] : [`${program} is missing`])).join(', '),
  ]),
  [
    'PAM modules',
    'install libpam-modules (or pam)',
    () => !['pam_exec', 'pam_loginuid'].every(hasPamModule) && 'pam_exec or pam_loginuid is missing',
  ],
  ['login uids', 'use a kernel with CONFIG_AUDIT', () => !existsSync('/proc/self/loginuid') && 'the kernel has none'],
  [
    'sudoers.d',
    'install sudo, and have "@includedir /etc/sudoers.d" in /etc/sudoers',
    () =>
      !/^[#@]includedir\s+\/etc\/sudoers\.d\/?\s*$/m.test(readFileSync('/etc/sudoers', 'utf8')) &&
      'sudo does not read it',
  ],
  [
    'cgroups',
    'use Linux 5.14 or later, with cgroup v2 mounted writable and the memory and pids controllers',
    tryCgroup,
  ],
  [
    'race-free mounts',
    "install bubblewrap 0.10, or your distribution's update for CVE-2024-42472",
    async () => !(await runSystemProgram('bwrap', ['--help'])).includes('--ro-bind-fd') && 'bwrap has no --ro-bind-fd',
  ],
  ['cages', 'install bubblewrap, and let it make user namespaces (user.max_user_namespaces, AppArmor)', tryCage],
  [
    'kernel audit',
    'run the agent on the machine itself and not in a container, and take "-a never,task" out of /etc/audit/rules.d',
    async () => /^-a never,task$/m.test(await auditctl('-l')) && 'a rule switches it off for every process',
  ],
  [
    'auditd writes a log',
    'set write_logs and local_events to yes in /etc/audit/auditd.conf',
    () =>
      ['write_logs', 'local_events'].some((name) => auditSetting(name)?.toLowerCase() === 'no') && 'it is told not to',
  ],
  [
    'audit log',
    'give it a folder of its own, with log_file in /etc/audit/auditd.conf',
    () => isWithin('/var/log', auditFolder()) && `cages cannot hide it without hiding all of ${auditFolder()}`,
  ],
  [SHARED_FOLDER, `mount a writable file system without noexec on ${SHARED_FOLDER}`, checkSharedFolder],
];

/** Looks at everything that the agent needs. It does not start while any of it is missing. */
export async function examine(): Promise<Finding[]> {
  if (process.platform !== 'linux')
    return [{ name: 'Linux', problem: `this is ${process.platform}`, fix: 'use Linux' }];
  const findings: Finding[] = [];
  for (const [name, fix, check] of CHECKS) {
    const problem = await (async () => check())().catch(messageOf);
    findings.push(problem ? { name, problem, fix } : { name });
  }
  return findings;
}

export function describeFinding({ name, problem, fix }: Finding): string {
  return problem ? `missing  ${name}: ${problem}. Fix: ${fix}` : `ok       ${name}`;
}
