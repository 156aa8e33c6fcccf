import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { auditFolder } from '../../src/agent/host/layout';
import { afterFile, ROOT, scratch } from './files';
import { CLI, run, succeed } from './process';

/** `OPCTL_TEST_AGENT` names the bundle of another release, to try it against this backend. */
export const AGENT = process.env.OPCTL_TEST_AGENT ?? join(ROOT, 'dist', 'agent.js');

const missing = ['/usr/sbin/sshd', '/usr/bin/bwrap', '/usr/bin/sudo', '/usr/sbin/auditd', '/usr/sbin/rsyslogd'].filter(
  (file) => !existsSync(file),
);
const obstacle = process.getuid() !== 0 ? 'they need root' : missing.length > 0 && `${missing.join(', ')} is missing`;
if (obstacle && process.env.CI) throw new Error(`CI must not skip the agent's tests, and ${obstacle}`);
// Jest drops the console output of a file whose tests are all skipped.
if (obstacle) process.stderr.write(`Skipping tests of the agent: ${obstacle}.\n`);

/** `describe`, for what needs root and the agent's prerequisites. */
export const describeAsRoot = obstacle ? (name) => test.skip(name, () => undefined) : describe;

// Everything that is written goes to memory, except in the folders that are shared with the tests.
const BOOT = `set -e
base=$1 name=$2 audit=$3 shownAt=$4; shift 4
mount -t tmpfs -o mode=755 machine "$base"
mkdir "$base/upper" "$base/work" "$base/root"
mount -t overlay machine -o "lowerdir=/,upperdir=$base/upper,workdir=$base/work" "$base/root"
for path in /proc /sys /dev; do mount --rbind "$path" "$base/root$path"; done
for path in "$@"; do mount --bind "$path" "$base/root$path"; done
mount --bind -o ro "$audit" "$base/root$shownAt"
mount -t tmpfs -o mode=755 run "$base/root/run"
cd "$base/root"
pivot_root . .
umount -l .
hostname "$name"
echo "127.0.0.1 $name" >>/etc/hosts
echo up
exec cat`;

/** Says how it was called, and as whom. */
export const STAND_IN = '#!/bin/sh\necho "${0##*/} as $(id -un): $*"\n';
const DANGEROUS = ['/usr/sbin/reboot', '/usr/bin/systemctl', '/usr/bin/docker'];

let serial = 0;

/**
 * A throwaway copy of this machine, on the same kernel and with the same auditd. Accounts, files and mounts made in it
 * leave no trace. One that `isAlone` waits until no other exists, and so may disturb that auditd.
 */
export async function newMachine({ name = `machine${serial}`, hasOwnNetwork = false, isAlone = false } = {}) {
  const spaces = ['--mount', '--uts', ...(hasOwnNetwork ? ['--net'] : [])];
  const audit = [process.env.OPCTL_TEST_AUDIT ?? auditFolder(), auditFolder()];
  const words = ['unshare', ...spaces, 'sh', '-c', BOOT, 'boot', scratch(), name, ...audit, tmpdir(), ROOT];
  const holder = spawn('flock', ['--no-fork', isAlone ? '--exclusive' : '--shared', audit[0], ...words], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(holder, 'close');
  afterFile(() => (holder.stdin.end(), closed));
  expect(String((await Promise.race([once(holder.stdout, 'data'), closed]))[0])).toBe('up\n');
  const enter = (command) => ['-t', String(holder.pid), ...spaces, '--', ...command];
  // Machines share one kernel, so each needs uids of its own.
  const firstUid = 3_000_000 + Number(process.env.JEST_WORKER_ID) * 100_000 + serial++ * 1000;

  const machine = {
    name,
    pid: holder.pid,
    uids: `${firstUid}-${firstUid + 999}`,
    path: (path) => `/proc/${holder.pid}/root${path}`,
    read: (path) => readFileSync(machine.path(path), 'utf8'),
    run: (command, options) => run('nsenter', enter(command), options),
    ok: (command, options) => succeed('nsenter', enter(command), options),
    sh: async (script) => (await machine.ok(['sh', '-ec', script])).stdout,
    spawn: (command, options) => spawn('nsenter', enter(command), options),
    write(path, content, mode = 0o644) {
      // From outside, an absolute link on the way would lead to the real machine.
      const script = 'mkdir -p "${1%/*}" && rm -f "$1" && cat >"$1" && chmod "$2" "$1"';
      const { status } = spawnSync('nsenter', enter(['sh', '-c', script, '-', path, mode.toString(8)]), {
        input: content,
      });
      expect(status).toBe(0);
    },
    accounts: () => machine.read('/etc/passwd').match(/^opctl-[^:]+/gm) ?? [],
    opctl: (home, args, options) =>
      machine.run([process.execPath, CLI, ...args], { ...options, env: { OPCTL_HOME: home } }),

    /** Runs a server until the test file ends, and resolves once it says where it listens. */
    async serve(command, options) {
      const child = machine.spawn(command, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
      const server = { pid: child.pid, log: '', closed: once(child, 'close') };
      child.stderr.on('data', (text) => (server.log += text));
      server.stop = (signal = 'SIGTERM') => (child.kill(signal), server.closed);
      afterFile(server.stop);
      const [line] = await Promise.race([once(child.stdout, 'data'), server.closed]);
      server.address = /^listening on (\S+)\n$/.exec(line)?.[1];
      if (!server.address) throw new Error(`${command.join(' ')} did not start: ${server.log}`);
      return server;
    },

    agent: (data, ...flags) =>
      machine.serve(
        [process.execPath, AGENT, 'agent', '--data', data, '--listen', '127.0.0.1:0', '--uids', machine.uids, ...flags],
        {
          env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin' },
        },
      ),
  };
  for (const path of DANGEROUS) machine.write(path, STAND_IN, 0o755);
  return machine;
}

/** Machines on a network of their own, with no route to anything else. The first one is also its switch. */
export async function newNetwork(...names) {
  const machines = [];
  for (const name of names) machines.push(await newMachine({ name, hasOwnNetwork: true }));
  const [hub] = machines;
  await hub.sh('ip link add lan type bridge');
  for (const [index, machine] of machines.entries()) {
    machine.address = `10.87.0.${index + 1}`;
    if (machine !== hub)
      await hub.sh(
        `ip link add port${index} type veth peer name lan netns ${machine.pid}; ip link set port${index} master lan up`,
      );
    await machine.sh(`ip link set lo up; ip addr add ${machine.address}/24 dev lan; ip link set lan up`);
    machine.plug = (state) => hub.sh(`ip link set port${index} ${state}`);
  }
  return machines;
}
