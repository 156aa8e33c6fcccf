import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeCertificate } from '../support/files';
import { killableBackend } from '../support/killable';
import { eventually } from '../support/eventually';
import { describeAsRoot } from '../support/machine';
import { act, historyOf } from '../support/requests';
import { newRsyslog } from '../support/rsyslog';
import { enter, newSite } from '../support/visit';

const numbersIn = (records) =>
  records.filter(({ arguments: words }) => words?.[1] === 'burst').map(({ arguments: words }) => Number(words[2]));
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const burst = (from, to) => `for ((n = ${from}; n <= ${to}; n++)); do /bin/true burst $n && echo $n; done`;
const lastNumber = (session) => Number(session.output.match(/^\d+$/gm)?.at(-1) ?? 0);
const numbersAt = (syslog) => [...new Set(syslog.lines('a1=burst').map((line) => Number(/a2=(\d+)/.exec(line)[1])))];

async function problemOf(site, request) {
  const [node] = (await site.vendor.own('GET', `/accessRequests/${request.id}/nodes`)).items;
  return `${node.state}: ${node.problem}`;
}

describeAsRoot('nothing is lost', () => {
  test('of 10,000 commands, while the backend, rsyslog and the agent are each killed', async () => {
    const [backend, syslog] = [await killableBackend(), await newRsyslog()];
    const site = await newSite({ backend, assignment: syslog.assignment });
    await site.start('--lease', '2m');
    const visit = await site.visit('INFRA_DIAG');
    const session = await visit.open().type(burst(1, 10_000), /^1$/m);
    const passes = (number) => eventually(() => expect(lastNumber(session)).toBeGreaterThan(number), 120);
    await passes(1000).then(backend.kill);
    await passes(2000).then(() => syslog.stop());
    await passes(3000).then(backend.start);
    await syslog.start();
    // What it does not read now, it has to find in auditd's log later.
    process.kill(site.agent.pid, 'SIGSTOP');
    await sleep(300);
    await site.agent.stop('SIGKILL');
    await session.ends();

    await site.start();
    const reached = numbersIn(
      await eventually(async () => {
        const records = await site.records(visit);
        expect(records.find(({ kind }) => kind === 'seal')?.why).toBe("This node's agent has died");
        return records;
      }),
    ).length;
    expect(reached).toBeGreaterThanOrEqual(lastNumber(session));
    const again = await enter(site.vendor, visit);
    const rest = again.ssh(burst(reached + 1, 10_000));
    await sleep(500).then(backend.kill).then(backend.start);
    await rest;
    await act(site.vendor, visit, 'close');
    await site.reaches(visit, 'COMPLETED');

    await eventually(async () => {
      const records = await site.records(visit);
      expect(records.filter(({ kind }) => /open|gap|seal/.test(kind)).map(({ kind }) => kind)).toEqual([
        'open',
        'seal',
        'open',
        'seal',
      ]);
      expect(numbersIn(records)).toEqual(upTo(10_000));
    });
    await eventually(() => expect(numbersAt(syslog).sort((first, second) => first - second)).toEqual(upTo(10_000)));
    await eventually(() =>
      expect(readdirSync(site.machine.path(`${site.data}/spool`)).filter((name) => /^\d/.test(name))).toHaveLength(1),
    );
  }, 300_000);

  test('while syslog cannot be trusted; when the spool fills, access ends until it has been emptied', async () => {
    const syslog = await newRsyslog();
    const assignment = { ...syslog.assignment, remoteSyslogServerCACert: makeCertificate().cert };
    const site = await newSite({ assignment });
    const change = (body) =>
      site.admin.client.request({
        method: 'PUT',
        path: `/20200630/operatorControlAssignments/${site.assignment.id}`,
        body,
      });
    await site.start('--spool-size', '1');
    const visit = await site.visit('INFRA_DIAG');
    const session = await visit
      .open()
      .type('for n in {1..200}; do /bin/true burst $n "$(printf %20000s)"; sleep 0.01; done', /^/);
    await session.ends();
    expect(session.output).toMatch(
      /Recording has stopped: the spool is full, as records wait for syslog .*certificate/,
    );
    await eventually(async () =>
      expect(await problemOf(site, visit)).toMatch(/^FAILED: nothing could be recorded: the spool is full/),
    );

    await change({ remoteSyslogServerCACert: syslog.certificate.cert, remoteSyslogServerAddress: 'localhost' });
    await eventually(async () => expect(await problemOf(site, visit)).toMatch(/does not match certificate's altnames/));
    await change({ remoteSyslogServerCACert: '', remoteSyslogServerAddress: '127.0.0.1' });
    await eventually(async () => expect(await problemOf(site, visit)).toMatch(/self.signed certificate/));
    expect(syslog.lines()).toEqual([]);

    site.machine.write('/etc/ssl/certs/ca-certificates.crt', syslog.certificate.cert);
    await enter(site.vendor, visit);
    const stored = numbersIn(await site.records(visit));
    expect([stored.length > 30, numbersAt(syslog)]).toEqual([true, stored]);
  });

  test("when the spool's disk is full: access ends, and the records follow once there is room", async () => {
    const site = await newSite();
    const spool = `${site.data}/spool`;
    await site.machine.sh(`mkdir ${spool}; mount -t tmpfs -o size=2m spool ${spool}`);
    await site.start();
    const visit = await site.visit('INFRA_DIAG');
    const session = await visit.open().type('echo here', /here/);
    await site.machine.run(['dd', 'if=/dev/zero', `of=${spool}/ballast`]);
    await session.type(
      '/bin/true burst 1 "$(printf %20000s)"',
      /Recording has stopped: the spool cannot be written: ENOSPC/,
    );
    await act(site.vendor, visit, 'close');
    await site.reaches(visit, 'COMPLETED');
    await site.machine.sh(`rm ${spool}/ballast`);
    await eventually(async () => {
      const records = await site.records(visit);
      expect([numbersIn(records), records.at(-1).kind]).toEqual([[1], 'seal']);
    });
  });

  test('unnoticed when an operator with full access removes the audit rules', async () => {
    const site = await newSite();
    await site.start();
    const visit = await site.visit('INFRA_FULL');
    const key = `opctl-node-${visit.node.nodeId.slice(-12)}`;
    await visit
      .open()
      .type(
        `sudo auditctl -D -k ${key} >/dev/null`,
        /Recording has stopped: the agent's audit rules have been removed/,
      );
    await eventually(async () => {
      const records = await site.records(visit);
      expect(records.find(({ program }) => program === '/usr/sbin/auditctl')).toMatchObject({ user: 'root' });
      expect((await historyOf(site.admin, visit)).map(({ description }) => description)).toContainEqual(
        expect.stringMatching(/may be missing: .*rules have been removed/),
      );
    });
    await eventually(async () => expect((await enter(site.vendor, visit)).uid).toBe(visit.uid + 1));
  });
});
