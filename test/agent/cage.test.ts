import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterFile, scratch } from '../support/files';
import { eventually } from '../support/eventually';
import { describeAsRoot, STAND_IN } from '../support/machine';
import { run } from '../support/process';
import { act, newSshKey } from '../support/requests';
import { newSite, processesOf, sshWords } from '../support/visit';

const SECRET = 'not for operators';

/** Runs commands in one session, and gives what each printed with its exit status. */
async function results(visit, commands) {
  const script = commands.map((command) => `{ ${command}\n} 2>&1 </dev/null; echo "<$?>"`).join('\n');
  const parts = (await visit.ssh('bash', { input: `${script}\n` })).stdout.split(/<(\d+)>\n/);
  return Object.fromEntries(
    commands.map((command, index) => [command, `${parts[2 * index + 1]} ${parts[2 * index]}`.trim()]),
  );
}

/** Each command's exit status and output, as `STATUS OUTPUT`, must equal the text or match the pattern. */
async function expectResults(visit, expected) {
  const matchers = Object.entries(expected).map(([command, want]) => [
    command,
    want instanceof RegExp ? expect.stringMatching(want) : want,
  ]);
  expect(await results(visit, Object.keys(expected))).toEqual(Object.fromEntries(matchers));
}

async function listener(...address) {
  const server = createServer((socket) => socket.end('reached\n'));
  await once(server.listen(...address), 'listening');
  afterFile(() => server.close());
  return server.address();
}

const NOT_THERE = /^[12] .*No such file or directory$/;
const REFUSED = /^126 opctl: refused/;

describeAsRoot('on a control plane server', () => {
  let site, machine, diag;
  beforeAll(async () => {
    ({ machine } = site = await newSite({ layer: 'cps' }));
    machine.write('/var/log/app.log', 'one\ntwo\nthree\n', 0o600);
    machine.write('/var/log/open.log', 'for all\n');
    for (const path of ['/var/log/journal/x', '/srv/open']) machine.write(path, SECRET);
    machine.write('/usr/local/etc/secret', SECRET, 0o600);
    machine.write('/u01/app.conf', 'old\n', 0o640);
    machine.write('/opt/oci/exacc/exacloud/log/run.log', 'ran\n', 0o600);
    for (const name of ['/root/blackout.sh', '/root/other.sh', '/usr/bin/curl', '/usr/bin/crontab', '/usr/bin/tcpdump'])
      machine.write(name, STAND_IN, 0o755);
    machine.write(
      '/usr/bin/imageinfo',
      `#!/bin/sh\nls -A /var/log/audit ${site.data}; touch /etc/x 2>&1 | grep -o Read-only; cat /proc/self/loginuid\n`,
      0o755,
    );
    machine.write('/opt/oci/exacc/exacloud/exacloud', STAND_IN, 0o755);
    await machine.sh(
      'useradd ecra; mkdir -m 777 /u01/drop; ln -s /opt/oci/exacc/exacloud/exacloud /usr/bin; rm -f /usr/*bin/ipmitool',
    );
    await site.start('--max-processes', '40', '--max-memory', '128');
    diag = await site.visit('INFRA_DIAG');
  });

  test('login shows the message as text, the end, and the commands that the host has', async () => {
    const { stdout } = await diag.ssh();
    expect(stdout).toContain('Mind the \\u001b[31mbackups');
    expect(stdout).toContain(`Ends      ${diag.timeOfAccessEnd.slice(0, 19)}Z`);
    expect(stdout).toMatch(/^Commands .* sudocat, .*systemctl/m);
    expect(stdout).not.toContain('ipmitool');
    await expectResults(diag, {
      ipmitool: /^127 /,
      'opctl-help | grep -c Commands': '0 1',
      'id -un': `0 ${diag.node.account}`,
    });
  });

  test('an operator has ordinary tools, the permitted paths, and nothing else', () =>
    expectResults(diag, {
      'grep -c all /var/log/open.log': '0 1',
      'cat /var/log/app.log': /Permission denied/,
      'touch /u01/drop/mine ~/mine /tmp/mine': '0',
      'touch /var/log/x': /Read-only/,
      'touch /usr/x /x /etc/x /opctl/x 2>&1 | grep -c Read-only': '0 4',
      'cat /srv/open': NOT_THERE,
      'cat /etc/shadow': NOT_THERE,
      [`ls ${site.data}`]: NOT_THERE,
      'ls -A /var/log/audit/ /var/log/journal | grep -vc -e : -e ^$': '1 0',
      [`kill -0 ${site.agent.pid}`]: /No such process/,
      '/usr/bin/sudo -n id': /^1 /,
      'grep -E "^(CapEff|NoNewPrivs)" /proc/self/status | xargs': '0 CapEff: 0000000000000000 NoNewPrivs: 1',
      // A descriptor of a mounted folder would lead out of the cage.
      'readlink /proc/[0-9]*/fd/* | grep -cE "^/(var|u01|opt)"': '1 0',
      'su ecra -c "readlink /proc/self/fd/* /proc/1/fd/*" | grep -v /calls/ | grep -cE "^/(var|u01|opt)"': '1 0',
      'unshare --user id': /Operation not permitted/,
    }));

  test('file commands work as root within the permitted paths', async () => {
    await expectResults(diag, {
      'sudocat /var/log/app.log | wc -l': '0 3',
      'cd /var/log; sudohead -n 1 app.log; cd': '0 one',
      'sudotail -1 /var/log/app.log': '0 three',
      'sudols -l /var/log/app.log': /^0 -rw------- 1 root root/,
      'sudocat /opt/oci/exacc/exacloud/log/run.log': '0 ran',
      'sudocp /var/log/app.log . && wc -l app.log': '0 3 app.log',
      'echo new >"a b" && chmod 4755 "a b" && sudocp "a b" /u01/copy': '0',
      'EDITOR="sed -i s/old/new/" sudovi /u01/app.conf': '0',
      'echo x >/u01/drop/gone; sudorm /u01/drop/gone; ls /u01/drop/gone': NOT_THERE,
      'sudo du -s /var/log/app.log': /^0 \d+\s/,
      'command -v du': '0 /usr/bin/du',
      '(cd /var; sudohead -1 log/app.log)': '0 one',
      '(cd /usr/share; sudorm u01/app.conf)': NOT_THERE,
      'sudovi /etc/hosts': /^1 .*Read-only/,
      'sudorm /var/log/app.log': /Read-only/,
      'sudocp "a b" /var/log/new': /Read-only/,
      'EDITOR="sed -i s/one/1/" sudovi /var/log/app.log': /^1 .*Read-only.*\n.*changes are kept in \/tmp/,
      'head -c 30000000 /dev/zero >big; sudocat big | cksum | cmp - <(cksum <big); rm big': '0',
    });
    expect([machine.read('/u01/app.conf'), machine.read('/var/log/app.log')]).toEqual(['new\n', 'one\ntwo\nthree\n']);
    expect(['/u01/app.conf', '/u01/copy'].map((path) => statSync(machine.path(path)).mode & 0o7777)).toEqual([
      0o640, 0o644,
    ]);
  });

  test('links and .. lead root nowhere outside them', async () => {
    const outside = ['/etc/shadow', '/var/log/../../etc/shadow', '/usr/local/etc/secret', '/proc/1/root/etc/shadow'];
    const hidden = ['/var/log/audit/audit.log', '/var/log/journal/x', `${site.data}/node.json`];
    await expectResults(diag, {
      ...Object.fromEntries([...outside, ...hidden].map((path) => [`sudocat ${path}`, NOT_THERE])),
      'ln -s /etc/shadow /u01/drop/link; sudocat /u01/drop/link': NOT_THERE,
      'ln -s /srv /u01/drop/folder; echo x >x; sudocp x /u01/drop/folder/open': NOT_THERE,
      'sudorm -r /u01/drop/folder/open': NOT_THERE,
      'EDITOR="cat" sudovi /u01/drop/link': /^1 .*dangling/,
      'sudocp x /etc/passwd': /Read-only/,
    });
    expect(machine.read('/srv/open')).toBe(SECRET);
  });

  test('a permitted folder that is swapped for a link is not mounted', async () => {
    const folder = '/opt/oci/exacc/exacloud';
    await machine.sh(`chown ecra ${folder}; mv ${folder}/log ${folder}/real; ln -s /srv ${folder}/log`);
    try {
      expect(await diag.ssh('true')).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('replaced by a link'),
      });
      const later = await site.visit('INFRA_DIAG');
      await expectResults(later, {
        [`cat ${folder}/log/open`]: NOT_THERE,
        [`sudocat ${folder}/log/open`]: NOT_THERE,
        'sudocat /srv/open': NOT_THERE,
      });
    } finally {
      await machine.sh(`rm ${folder}/log; mv ${folder}/real ${folder}/log`);
    }
  });

  test('privileged commands take only the listed arguments, and see no secret', () =>
    expectResults(diag, {
      'systemctl restart cron': '0 systemctl as root: --no-pager --no-ask-password restart cron',
      'sudo docker ps -a': '0 docker as root: ps -a',
      'curl -s "http://127.0.0.1/$(echo \'$(id);x\')"':
        '0 curl as root: --disable --head --globoff --proto =http,https -s http://127.0.0.1/$(id);x',
      imageinfo: `0 ${site.data}:\n\n/var/log/audit:\nRead-only\n${diag.uid}`,
      'docker run --privileged x': /^126 opctl: refused: docker takes only these arguments:\n +docker ps/,
      ...Object.fromEntries(
        ['systemctl edit cron', 'systemctl stop auditd', 'tcpdump -z sh', 'crontab -e', 'curl file:///etc/shadow'].map(
          (line) => [line, REFUSED],
        ),
      ),
      ...Object.fromEntries(
        ['sudo bash', 'sudo -i', 'su', 'su - daemon', 'sudo -u root id', 'sudo rootexec /root/blackout.sh'].map(
          (line) => [line, REFUSED],
        ),
      ),
      // An earlier operator could have rewritten it.
      'sudo exacloud status': REFUSED,
      "sudocat $'\\xff'": /must be UTF-8/,
      'sudocat $(seq 2000)': /1000 arguments/,
    }));

  test('rootexec runs the listed scripts alone', async () =>
    expectResults(await site.visit('INFRA_CPS_ONLY'), {
      'rootexec /root/blackout.sh on': '0 blackout.sh as root: on',
      'rootexec /root/other.sh': REFUSED,
      'rootexec /root/blackout.sh "; id"': REFUSED,
      'su ecra': REFUSED,
    }));

  test('another user is in a cage too, with a terminal if the operator has one', async () => {
    await expectResults(diag, {
      'sudo -u ecra id -un': '0 ecra',
      'su ecra -c "echo 1; echo 2 >&2; echo 3; echo 4 >&2"': '0 1\n2\n3\n4',
      'su ecra -c "echo 1; echo 2 >&2" 2>/dev/null': '0 1',
      'echo "cat /var/log/open.log" | su - ecra': '0 for all',
      'su ecra -c "cat /srv/open /var/log/audit/audit.log; exit 7" 2>&1 | grep -c "No such"; echo ${PIPESTATUS[0]}':
        '0 2\n7',
      'su ecra -c "grep CapEff /proc/self/status; ls /opctl"': /^2 CapEff:\t0+\n.*No such file/,
    });
    const session = await diag.open(['-tt']).type('su ecra', /bash-.*\$ $/);
    await session.type('echo "$(id -un) on $(tty)"', /ecra on \/dev\/pts/);
    await session.type('exit', new RegExp(`${diag.node.account}@`));
    await session.type('sudotail -f /var/log/app.log', /three/);
    const tails = async () => (await machine.run(['pgrep', '-c', '-f', '^/usr/bin/tail -f /var/log/app.log'])).stdout;
    expect(await tails()).toBe('1\n');
    await session.type('\u0003echo "back $((1+1))"', /back 2|\^C/);
    await eventually(async () => expect(await tails()).toBe('0\n'));
    await session.type('exit', /logout|exit/);
  });

  test('there is no network, not even through a socket in a readable folder', async () => {
    const { port } = await listener(0, '127.0.0.1');
    await listener(machine.path('/var/log/db.sock'));
    await machine.sh('chmod 777 /var/log/db.sock');
    const connect = `perl -MIO::Socket::UNIX -e '$s = IO::Socket::UNIX->new("/var/log/db.sock") or die "$!\\n"; print <$s>'`;
    expect(await machine.sh(connect)).toBe('reached\n');
    await expectResults(diag, {
      [`cat </dev/tcp/127.0.0.1/${port}`]: /Connection refused/,
      [connect]: /Operation not permitted/,
      [`su ecra -c "cat </dev/tcp/127.0.0.1/${port}"`]: /Connection refused/,
    });
  });

  test('nothing is forwarded, and only the key of the request gets in', async () => {
    const { port } = await listener(0, '127.0.0.1');
    expect((await diag.ssh('', { options: ['-W', `127.0.0.1:${port}`] })).stderr).toContain(
      'administratively prohibited',
    );
    expect(
      (await diag.ssh('true', { options: ['-R', '0:127.0.0.1:1', '-o', 'ExitOnForwardFailure=yes'] })).status,
    ).toBe(255);
    expect(await diag.ssh('sftp', { options: ['-s'] })).toMatchObject({ status: 1, stdout: '' });
    for (const words of [sshWords(diag.node, { key: newSshKey() }), sshWords({ ...diag.node, account: 'root' })])
      expect((await run('ssh', [...words, 'true'])).stderr).toContain('Permission denied (publickey)');
    const home = (await machine.sh(`getent passwd ${diag.node.account}`)).split(':')[5];
    expect([statSync(machine.path(home)).uid, existsSync(machine.path(`/etc/sudoers.d/${diag.node.account}`))]).toEqual(
      [0, false],
    );
  });

  test('scp reaches what the cage does', async () => {
    const words = sshWords(diag.node).map((word) => (word === '-p' ? '-P' : word));
    const [login, copy] = [words.pop(), join(scratch(), 'copy')];
    const fetch = (path) => run('scp', ['-O', ...words, `${login}:${path}`, copy]);
    expect([(await fetch('/srv/open')).status, (await fetch('/var/log/open.log')).status]).toEqual([1, 0]);
    expect(readFileSync(copy, 'utf8')).toBe('for all\n');
  });

  test('files that are not a call make the agent touch nothing', async () => {
    const parts = '{words,in,out,err,life,reply}';
    await diag.ssh(
      `cd /opctl/calls; for part in ${parts}; do ln -s /srv/open 1.$part; done; yes 1 | head -200 >/opctl/bell`,
    );
    await expectResults(diag, { 'sudohead -n1 /var/log/app.log': '0 one' });
    expect(machine.read('/srv/open')).toBe(SECRET);
  });

  test('processes and memory are limited, for one grant alone', async () => {
    const greedy = await site.visit('INFRA_DIAG');
    const forks = await greedy.ssh(
      `perl -e 'for (1..100) { $p = fork; defined $p or last; $p or sleep(2), exit; $n++ } print $n'`,
    );
    expect(Number(forks.stdout)).toBeGreaterThan(20);
    expect(Number(forks.stdout)).toBeLessThan(40);
    await eventually(() => expect(processesOf(greedy.uid)).toEqual([]));
    expect((await greedy.ssh(`perl -e '$x = "x" x 400e6; print "fits"'`)).stdout).toBe('');
    await expectResults(greedy, { 'cat /dev/zero >full': /No space/, 'sudohead -1 /var/log/app.log': '0 one' });
    await act(site.vendor, greedy, 'close');
    await site.reaches(greedy, 'COMPLETED');
    await expectResults(diag, { 'ls ~/mine': /^0 / });
  });
});

describeAsRoot('on the other layers', () => {
  test('a cell and a host inherit, and gain commands with each action', async () => {
    const cell = await newSite({ layer: 'cell' });
    const host = await newSite({ layer: 'host', backend: cell.backend, machine: cell.machine });
    for (const name of ['cellcli', 'virsh']) cell.machine.write(`/usr/bin/${name}`, STAND_IN, 0o755);
    cell.machine.write('/usr/bin/imageinfo', '#!/bin/sh\ntouch /var/lib/made && echo wrote\n', 0o755);
    await cell.start();
    await host.start();
    await expectResults(await cell.visit('INFRA_DIAG'), {
      'cellcli -e list cell': '0 cellcli as root: -e list cell',
      'cellcli -e drop cell': REFUSED,
      'sudo reboot': REFUSED,
      'sudo sudorm x': REFUSED,
      imageinfo: '0 wrote',
      'sudols /var/lib/made': NOT_THERE,
    });
    await expectResults(await cell.visit('INFRA_UPDATE_RESTART'), {
      'cellcli -e alter cell led on': /^0 cellcli as root/,
      reboot: '0 reboot as root:',
      'sudols -d /var/log': '0 /var/log',
    });
    await expectResults(await host.visit('INFRA_UPDATE_RESTART'), {
      'virsh list': /^0 virsh as root/,
      'virsh destroy vm': REFUSED,
    });
    const hypervisor = await host.visit('INFRA_HYPERVISOR');
    await expectResults(hypervisor, { 'virsh destroy vm': /^0 virsh as root/, 'virsh edit vm': REFUSED });
    expect((await hypervisor.ssh('virsh_interactive console vm', { options: ['-tt'] })).stdout).toContain(
      'virsh as root: console vm',
    );
  });

  test('a guest has blocked commands, aliases, and SQL for the approved databases alone', async () => {
    const resource = { containerDatabases: ['Sales', 'Hr'] };
    const site = await newSite({ layer: 'guest', resourceType: 'AUTONOMOUSVMCLUSTER', resource });
    const { machine } = site;
    machine.write('/etc/oratab', '# homes\nSales:/u02/home:Y\nHr:/u02/home:Y\n');
    machine.write(
      '/u02/home/bin/sqlplus',
      `${STAND_IN}cat $TNS_ADMIN/wallet; ls -d /etc/opctl /u02/data.dbf /srv 2>/dev/null; cat\n`,
      0o755,
    );
    for (const name of resource.containerDatabases)
      machine.write(`/etc/opctl/databases/${name}/wallet`, `${name} wallet\n`, 0o600);
    machine.write('/u02/data.dbf', SECRET, 0o600);
    machine.write('/u02/oracle.ahf/trace', 'trace\n', 0o600);
    machine.write('/var/opt/oracle/bkup_api/bkup_api', STAND_IN, 0o755);
    await machine.sh(
      'useradd oracle; useradd sql; chown -R sql /etc/opctl/databases/Sales; chown -R oracle /u02/home /etc/opctl/databases/Hr',
    );
    await site.start();
    await expectResults(await site.visit('AVM_SYS_DIAG', { containerDatabases: ['Sales'] }), {
      'echo "select 1;" | execsql sales': '0 sqlplus as sql: -RESTRICT 3 -L /@Sales\nSales wallet\nselect 1;',
      'execsql Hr': /^126 .*approved container databases are Sales$/,
      'dd --version': /^126 .*blocked/,
      '/usr/bin/dd --version': /^126 .*blocked/,
      'grep -c u02 /etc/oratab': '0 2',
      'sudocat /u02/oracle.ahf/trace': '0 trace',
      'sudocat /u02/data.dbf': NOT_THERE,
      [`find /var/lib/opctl-sessions ${site.data} /sys/fs/cgroup -mindepth 1`]: '0',
      'sudo backup_api list': REFUSED,
      'su oracle': REFUSED,
    });
    await expectResults(await site.visit('AVM_SYS_MAINT'), {
      'backup_api --dbname Sales list jobs': '0 bkup_api as root: --dbname Sales list jobs',
      'sudo execsql Sales': REFUSED,
    });
    const hr = await site.visit('AVM_SYS_DIAG', { containerDatabases: ['Hr'] });
    await expectResults(hr, { 'execsql Hr': /^126 .*neither root nor Oracle's own user/ });
    await expectResults(await site.visit('AVM_FULL'), { 'sudo cat /u02/data.dbf': `0 ${SECRET}` });
  });

  test('full access to a compute infrastructure has sudo and no cage', async () => {
    const site = await newSite({ resourceType: 'CCCINFRASTRUCTURE' });
    await site.start();
    const visit = await site.visit('CCC_SYS_ADMIN_FULL_ACCESS');
    await expectResults(visit, { 'sudo id -un': '0 root', 'ls -d /srv': '0 /srv', 'touch ~/x': '0' });
    expect((await visit.ssh()).stdout).toContain('all, through sudo');
  });
});
