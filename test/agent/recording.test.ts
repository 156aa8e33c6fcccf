import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { toBuffer } from '../../src/model/audit/bytes';
import { scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { describeAsRoot } from '../support/machine';
import { run } from '../support/process';
import { act, decide } from '../support/requests';
import { newRsyslog } from '../support/rsyslog';
import { enter, newSite, sshWords } from '../support/visit';

const ofKind = (records, ...kinds) => records.filter(({ kind }) => kinds.includes(kind));
const commandsOf = (records, name) => ofKind(records, 'command').filter(({ arguments: [first] }) => first === name);
const joined = (records, kind) => Buffer.concat(ofKind(records, kind).map(({ data = '<masked>' }) => toBuffer(data)));

async function finish(site, visit) {
  await act(site.vendor, visit, 'close');
  await site.reaches(visit, 'COMPLETED');
  return eventually(async () => {
    const records = await site.records(visit);
    expect([ofKind(records, 'gap'), records.at(-1).kind]).toEqual([[], 'seal']);
    return records;
  });
}

describeAsRoot('commands', () => {
  let site, syslog;
  beforeAll(async () => {
    syslog = await newRsyslog();
    site = await newSite({ assignment: syslog.assignment });
    site.machine.write('/var/log/disk.log', 'slow\n', 0o600);
    await site.start();
  });

  test('are recorded with their exact arguments, between a login and a logout, in a sealed chain', async () => {
    const visit = await site.visit('INFRA_DIAG');
    const long = ['x'.repeat(9000), `${'é'.repeat(30_000)} `];
    const script = `/bin/echo '' 1234 6869 'a b' '"' $'\\xff\\xfe' $'1\\n2' $(printf %9000s | tr ' ' x) "$(printf 'é%.0s' {1..30000}) " {1..3000} >/dev/null`;
    await visit.ssh(`${script}; printf '#!/bin/sh\\n/bin/true inside\\n' >s; chmod +x s; ./s one; env /absent`);
    const records = await finish(site, visit);
    const numbers = Array.from({ length: 3000 }, (_, index) => String(index + 1));
    expect(commandsOf(records, '/bin/echo')).toMatchObject([
      {
        arguments: ['/bin/echo', '', '1234', '6869', 'a b', '"', { base64: '//4=' }, '1\n2', ...long, ...numbers],
        ...{ user: visit.node.account, folder: '/home/operator', program: '/usr/bin/echo' },
      },
    ]);
    const [outer, [inner]] = [records.find(({ file }) => file === './s'), commandsOf(records, '/bin/true')];
    expect([outer.arguments, inner.arguments, inner.parent]).toEqual([
      ['/bin/sh', './s', 'one'],
      ['/bin/true', 'inside'],
      outer.pid,
    ]);
    expect(records.find(({ file }) => file === '/absent')).toMatchObject({ error: 'ENOENT', arguments: [] });
    const [login, logout] = ofKind(records, 'login', 'logout').filter(({ session }) => session === inner.session);
    expect([login.kind, logout.kind, login.position < inner.position, typeof logout.serial]).toEqual([
      'login',
      'logout',
      true,
      'number',
    ]);
    expect(records[0]).toMatchObject({ kind: 'open', uid: visit.uid, operatorId: visit.operatorId, nodeName: 'n1' });
    expect(records.at(-1).why).toBe('Closed by the operator');
    expect(JSON.stringify(records)).not.toMatch(/opctl-probe|127\.0\.0\.1/);
  });

  test('cannot be hidden among commands of the largest size', async () => {
    const visit = await site.visit('INFRA_DIAG');
    const setUp = `ulimit -s unlimited; word=$(printf %120000s | tr ' ' '\\001'); for n in {1..48}; do words+=("$word"); done`;
    await visit.ssh(`${setUp}; for n in 1 2; do /bin/echo $n >/dev/null; /bin/true "\${words[@]}"; done`);
    const records = await finish(site, visit);
    const sizes = commandsOf(records, '/bin/true').map(
      ({ arguments: words }) => Buffer.concat(words.slice(1).map(toBuffer)).length,
    );
    expect([commandsOf(records, '/bin/echo').length, sizes]).toEqual([2, [5_760_000, 5_760_000]]);
  });

  test("are recorded after sudo and su, and nobody's but the operator's are", async () => {
    const [visit, other] = [await site.visit('INFRA_FULL'), await site.visit('INFRA_DIAG')];
    const session = await visit.open().type(`sudo su -s /bin/sh nobody -c '/bin/echo deep'`, /deep/);
    await other.ssh('/bin/echo other');
    await site.machine.sh(`/bin/echo root; sh -c 'echo ${visit.uid + 500} >/proc/self/loginuid; /bin/echo stranger'`);
    const records = await finish(site, visit);
    await session.ends();
    expect(commandsOf(records, '/bin/echo')).toMatchObject([{ arguments: ['/bin/echo', 'deep'], user: 'nobody' }]);
    expect(
      ofKind(records, 'login', 'logout')
        .map(({ kind, serial }) => [kind, Boolean(serial)])
        .slice(2),
    ).toEqual([
      ['login', true],
      ['logout', false],
    ]);
    expect(commandsOf(await finish(site, other), '/bin/echo')).toHaveLength(1);
  });

  test('that the agent runs or refuses are recorded, and so are file transfers', async () => {
    const visit = await site.visit('INFRA_DIAG');
    await visit.ssh('sudocat /var/log/disk.log; sudo bash');
    const words = sshWords(visit.node).map((word) => (word === '-p' ? '-P' : word));
    const [options, login, file] = [words.slice(0, -1), words.at(-1), write(scratch(), 'patch', 'new\n')];
    expect((await run('scp', ['-O', ...options, file, `${login}:/tmp/patch`])).status).toBe(0);
    expect((await run('scp', ['-O', ...options, `${login}:/tmp/patch`, `${file}.back`])).status).toBe(0);
    expect((await run('sftp', ['-b', '-', ...options, login], { input: 'ls\n' })).status).not.toBe(0);
    await visit.ssh("sudocat $'\\xff'");
    const records = await finish(site, visit);
    expect(ofKind(records, 'privileged').map((each) => [each.arguments, each.refusal])).toEqual([
      [['sudocat', '/var/log/disk.log'], undefined],
      [['sudo', 'bash'], expect.stringContaining('"bash" may not run as root')],
      [['sudocat', { base64: '/w==' }], 'arguments must be UTF-8'],
    ]);
    expect(
      records.find(({ kind, arguments: given }) => kind === 'command' && given.length === 2 && /\/cat$/.test(given[0])),
    ).toMatchObject({ user: 'root' });
    expect(ofKind(records, 'transfer')).toMatchObject([
      { protocol: 'scp', direction: 'in', paths: ['/tmp/patch'] },
      { protocol: 'scp', direction: 'out', paths: ['/tmp/patch'] },
      { protocol: 'sftp', refusal: expect.any(String) },
    ]);
    expect(ofKind(records, 'stream', 'input', 'output')).toEqual([]);
  });

  test.each(['OCTET_COUNTING', 'NEWLINE'])(
    'reach rsyslog as one event each with %s, whatever they hold',
    async (remoteSyslogFraming) => {
      await site.admin.client.request({
        method: 'PUT',
        path: `/20200630/operatorControlAssignments/${site.assignment.id}`,
        body: { remoteSyslogFraming },
      });
      const visit = await site.visit('INFRA_DIAG');
      const forged = '\\n60 <110>Jan  1 00:00:00 h opctl: type=USER_LOGIN msg=audit(forged';
      await visit.ssh(`ps -ef; /bin/echo é $'${forged}' "$(printf $'${forged}%.0s' {1..1500})" >/dev/null`);
      const records = await finish(site, visit);
      const lines = await eventually(() => {
        const found = syslog.lines(visit.id);
        expect(found.map((line) => /record=\w+:(\d+)$/.exec(line)?.[1])).toEqual(
          records.map(({ position }) => String(position)),
        );
        return found;
      });
      expect(
        syslog
          .lines()
          .filter(
            (line) => !/^\w{3} [ \d]\d [\d:]{8} machine\d+ opctl: type=\w+ msg=audit\(\d.* record=\S+$/.test(line),
          ),
      ).toEqual([]);
      expect(lines.join()).not.toContain('msg=audit(forged');
      expect(lines.find((line) => line.includes('proctitle=/bin/echo "é"'))).toMatch(
        /exe=\/usr\/bin\/echo key=opctl truncated=yes/,
      );
      expect(lines.find((line) => line.includes('proctitle=ps -ef '))).toMatch(`argc=2 a0=ps a1=-ef type=SYSCALL`);
      expect(lines.find((line) => line.includes('opctl: type=USER_LOGIN'))).toMatch(`auid=${visit.node.account} ses=`);
    },
  );

  test('hypervisor logs are forwarded once an assignment asks, through a rotation', async () => {
    const log = '/var/log/libvirt/qemu/guest1.log';
    site.machine.write(log, 'before\n');
    await site.admin.client.request({
      method: 'PUT',
      path: `/20200630/operatorControlAssignments/${site.assignment.id}`,
      body: { isHypervisorLogForwarded: true },
    });
    await eventually(() => expect(site.machine.read(`${site.data}/spool/hypervisor.cursor`)).toContain(log));
    await site.machine.sh(`printf 'starting \\033[2J\\n' >>${log}; mv ${log} ${log}.1; echo started >${log}`);
    await eventually(() =>
      expect(syslog.lines('HYPERVISOR').map((line) => line.split('opctl: ')[1])).toEqual([
        `type=HYPERVISOR file=${log} line="starting \\x1b[2J"`,
        `type=HYPERVISOR file=${log} line=started`,
      ]),
    );
  });
});

describeAsRoot('keystrokes', () => {
  let site;
  beforeAll(async () => {
    site = await newSite({ control: { isFullyPreApproved: false } });
    await site.machine.sh('useradd dbmmonitor');
    await site.start();
  });

  async function approved(action, auditType = ['keystroke-audit']) {
    const request = await site.raise(action);
    await decide(site.admin, request, 'approve', { auditType });
    return enter(site.vendor, request);
  }

  const ASK = `read -s -p "Pass$((1))word: " word; echo "got-\${#word}"`;

  test.each([
    ['a cage', 'INFRA_DIAG', undefined],
    ["a cage's su", 'INFRA_DIAG', 'su dbmmonitor'],
    ['sudo', 'INFRA_FULL', 'sudo bash'],
  ])('are recorded in a terminal of %s, but for a password', async (_, action, becoming) => {
    const visit = await approved(action);
    const session = visit.open(['-tt']);
    await eventually(() => expect(session.output).toMatch(/Recorded +every command, keystrokes.*\$ $/s));
    if (becoming) await session.type(becoming, /(dbmmonitor@|root@|bash-).*[$#] $/s);
    await session.type(ASK, /Pass1word: $/);
    for (const key of 'hun') await new Promise((resolve) => session.input.write(key, () => setTimeout(resolve, 30)));
    await session.type('ter2\necho af""ter', /got-7.*after/s);
    await session.type('sleep 100', /sleep 100/);
    await eventually(async () => expect(commandsOf(await site.records(visit), 'sleep')).toHaveLength(1));
    await session.type('\x03echo in""terrupted', /\^C/);
    const records = await finish(site, visit);
    expect(String(joined(records, 'input'))).toBe(
      `${becoming ? `${becoming}\n` : ''}${ASK}\n<masked>echo af""ter\nsleep 100\n\x03echo in""terrupted\n`,
    );
    expect(JSON.stringify(records)).not.toMatch(/hun|ter2|got-7/);
    await session.ends();
    expect(session.output).toMatch(/Your access has ended/);
  });

  test('no more than a password hides behind one masked record, and only in its own connection', async () => {
    const visit = await approved('INFRA_FULL');
    const [waiting, working] = [visit.open(['-tt']), visit.open(['-tt'])];
    for (const session of [waiting, working]) await session.type('sudo bash', /root@.*# $/s);
    await waiting.type(ASK, /Pass1word: $/);
    await working.type('echo se""en', /seen/);
    await waiting.type(`a\x04${'b'.repeat(300)}`, /got-301/);
    const typed = String(joined(await finish(site, visit), 'input'));
    expect(typed).toMatch(/echo se""en\n(<masked>){3}$/);
  });

  test('piped input is recorded byte for byte, and the command still gets it, its end and its exit status', async () => {
    const visit = await approved('INFRA_DIAG');
    const input = randomBytes(300_000);
    const { status, stdout, stderr } = await visit.ssh('sha256sum; echo oops >&2; exit 7', { input });
    expect([status, stdout, stderr]).toEqual([7, String(spawnSync('sha256sum', { input }).stdout), 'oops\n']);
    expect((await visit.ssh('exit 3', { options: ['-tt'] })).status).toBe(3);
    expect(joined(await finish(site, visit), 'input').equals(input)).toBe(true);
  });

  test('a cage holds no way around the recorder', async () => {
    const visit = await approved('INFRA_DIAG');
    const look =
      'for fd in /proc/[0-9]*/fd/*; do readlink $fd; done | grep -v -e ^pipe: -e ^anon_inode -e /dev/null | sort -u; ps -eo comm= | grep -c -e ^cat -e ^script';
    expect((await visit.ssh(look)).stdout).toMatch(/^\S+\.fed \(deleted\)\n0\n$/);
    expect((await visit.ssh(look, { options: ['-tt'] })).stdout).toMatch(/^\/dev\/pts\/\d+\r\n0\r\n$/);
  });

  test('asked for with an extension, they end the sessions that do not record them, and keep the files', async () => {
    const visit = await approved('INFRA_DIAG', []);
    const session = await visit.open().type('echo kept >note; echo unrecorded', /unrecorded/);
    await act(site.vendor, visit, 'extend', { durationSeconds: 600 });
    await decide(site.admin, visit, 'approve', { auditType: ['keystroke-audit'] });
    await session.ends();
    expect(session.output).toMatch('More is recorded from now on');
    await eventually(async () =>
      expect((await visit.ssh('cat note -', { input: 'recorded' })).stdout).toBe('kept\nrecorded'),
    );
    expect(String(joined(await finish(site, visit), 'input'))).toBe('recorded');
  });
});

describeAsRoot('output', () => {
  test('is recorded where the control opts in, with the size of the terminal, and stays out of syslog', async () => {
    const syslog = await newRsyslog();
    const site = await newSite({ control: { isOutputRecorded: true }, assignment: syslog.assignment });
    await site.start();
    const visit = await site.visit('INFRA_DIAG');
    expect(await visit.ssh('echo out$((1)); sleep 0.1; echo err$((2)) >&2')).toMatchObject({
      stdout: 'out1\n',
      stderr: 'err2\n',
    });
    const inner = 'stty size; until [ "$(stty size)" = "40 120" ]; do sleep 0.05; done; echo resized$((3))';
    const ssh = ['ssh', '-tt', ...sshWords(visit.node)].join(' ');
    const seen = write(scratch(), 'seen', '');
    const outer = `stty rows 30 cols 100; (until grep -q '30 100' ${seen}; do sleep 0.05; done; stty -F /dev/tty rows 40 cols 120) & ${ssh} "$INNER"`;
    const terminal = spawn('script', ['-qfc', outer, seen], {
      env: { ...process.env, INNER: inner, SHELL: '/bin/sh' },
      timeout: 20_000,
    });
    await once(terminal, 'exit');
    expect(readFileSync(seen, 'utf8')).toMatch('resized3');
    const records = await finish(site, visit);
    expect(String(joined(records, 'output'))).toBe(`${visit.uid}\nout1\nerr2\n30 100\r\nresized3\r\n`);
    const sizes = ofKind(records, 'stream').flatMap(({ terminal }) => terminal ?? []);
    expect([sizes[0], sizes.at(-1), ofKind(records, 'input')]).toEqual([
      { rows: 30, columns: 100 },
      { rows: 40, columns: 120 },
      [],
    ]);
    await eventually(() => expect(syslog.lines('OPCTL_SEAL')).toHaveLength(1));
    expect(syslog.lines().join()).not.toMatch(/out1|resized3/);
  });
});
