import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { afterFile, filesIn } from './files';
import { eventually } from './eventually';
import { sshKey } from './requests';

/** Runs a unit's command as systemd would, once, and notes each call. It knows nothing of a unit's other settings. */
const SYSTEMCTL = `#!/bin/sh
echo "$*" >>/run/systemctl.calls
unit=/etc/systemd/system/$2 record=/run/$2.pid
setting() { sed -n "s/^$1=//p" "$unit"; }
runs() { [ -f "$record" ] && grep -qs '^State:.[^Z]' "/proc/$(cat "$record")/status"; }
case $1 in
  is-active) runs ;;
  stop) if runs; then kill "$(cat "$record")"; fi; while runs; do sleep 0.05; done ;;
  start)
    user=$(setting User)
    eval "setsid setpriv --reuid \${user:-0} --regid \${user:-0} --clear-groups env $(setting Environment | paste -s) $(setting ExecStart) >>/run/$2.log 2>&1 </dev/null &"
    echo $! >"$record" ;;
esac
`;

export function pretendSystemd(machine) {
  machine.write('/run/systemd/system/.keep', '');
  machine.write('/usr/bin/systemctl', SYSTEMCTL, 0o755);
}

/** The live processes in a machine's own network, but for the one that holds the machine. */
export function processesIn(machine, pattern = /^/) {
  const network = readlinkSync(`/proc/${machine.pid}/ns/net`);
  expect(network).not.toBe(readlinkSync('/proc/self/ns/net'));
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => {
      try {
        const isInside = pid !== machine.pid && readlinkSync(`/proc/${pid}/ns/net`) === network;
        return isInside && pattern.test(readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' '));
      } catch {
        return false;
      }
    });
}

/** Services outlive whoever installed them, so a test that fails halfway would leave them running. */
export function endServicesAfterFile(machine) {
  afterFile(async () => {
    for (const pid of processesIn(machine, /\/opt\/opctl\//)) spawn('kill', [String(pid)]);
    await eventually(() => expect(processesIn(machine, /\/opt\/opctl\//)).toEqual([]));
  });
}

/** Gives a machine of `newNetwork` an sshd, and a user `deploy` with passwordless sudo. Returns how to install on it. */
export async function openToSsh(machine) {
  await machine.sh(`useradd --create-home --password '*' deploy
    mkdir -p /run/sshd
    rm -f /etc/ssh/ssh_host_*
    ssh-keygen -q -t ed25519 -N '' -f /etc/ssh/ssh_host_ed25519_key
    [ "$(realpath /usr/bin/node)" = '${process.execPath}' ] || install '${process.execPath}' /usr/local/bin/node`);
  machine.write('/etc/sudoers.d/deploy', 'deploy ALL=(ALL) NOPASSWD: ALL\n', 0o440);
  machine.write('/etc/ssh/keys', sshKey().publicKey);
  const settings = ['HostKey=/etc/ssh/ssh_host_ed25519_key', 'AuthorizedKeysFile=/etc/ssh/keys', 'PidFile=none'];
  const sshd = machine.spawn(['/usr/sbin/sshd', '-De', '-f', '/dev/null', ...settings.map((each) => `-o${each}`)]);
  const closed = once(sshd, 'close');
  machine.sshdLog = '';
  sshd.stderr.on('data', (text) => (machine.sshdLog += text));
  afterFile(() => (sshd.kill(), closed));
  endServicesAfterFile(machine);
  await eventually(() => expect(machine.sshdLog).toContain('Server listening'));
  const hostKey = machine.read('/etc/ssh/ssh_host_ed25519_key.pub').trim();
  return { host: machine.address, hostKey, user: 'deploy', identityFile: sshKey().file };
}

export const has = (machine, path) => existsSync(machine.path(path));

/** The files below some folders that hold a private key or an enrolment token. */
export function filesWithSecrets(...folders) {
  const secret = /BEGIN [A-Z ]*PRIVATE KEY-----(\\n|\n)\w|LS0tLS1CRUdJTi|ocid1\.opctlnode[\w.]+:[\w-]{43}/;
  const files = folders.flatMap(filesIn).filter((file) => !file.includes('terraform-provider-'));
  expect(files.length).toBeGreaterThan(2);
  return files.filter((file) => secret.test(readFileSync(file, 'utf8')));
}

/** `opctl` on a machine, with ways to visit the resource `billing`. */
export function deskAt(machine, home) {
  const json = async (...words) => {
    const { status, stdout, output } = await machine.opctl(home, [...words, '--format', 'json']);
    if (status !== 0) throw new Error(output);
    return JSON.parse(stdout);
  };
  const vendor = ['--profile', 'VENDOR'];
  const what = '--resource billing --action INFRA_DIAG --reason Checking --duration 1h'.split(' ');
  return {
    json,
    nodes: async () => Object.fromEntries((await json('node', 'list')).map((node) => [node.name, node])),
    raise: async () => (await json('request', 'create', ...vendor, ...what, '--ssh-key', sshKey().publicFile)).id,
    ssh: (id, command) =>
      machine.opctl(home, [
        'ssh',
        id,
        ...vendor,
        '-i',
        sshKey().file,
        '--node',
        'billing-1',
        '--wait',
        '30s',
        '--',
        command,
      ]),
  };
}
