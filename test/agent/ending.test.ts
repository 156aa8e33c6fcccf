import { existsSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cgroup } from '../../src/agent/host/cgroup';
import { testBackend } from '../support/backend';
import { scratch } from '../support/files';
import { eventually } from '../support/eventually';
import { AGENT, describeAsRoot, newMachine } from '../support/machine';
import { enrolled } from '../support/nodes';
import { act, decide, historyOf, newSshKey, read } from '../support/requests';
import { enter, newSite, processesOf } from '../support/visit';

/** An open session with a detached process and a privileged one. */
async function busy(visit, privileged = 'sudotail -f /var/log/busy.log') {
  await visit.ssh('setsid nohup sleep 600 >/dev/null 2>&1 </dev/null &');
  expect(processesOf(visit.uid)).not.toEqual([]);
  return visit.open().type(`${privileged} &`, /^busy$/m);
}

async function startedSite(options, ...flags) {
  const site = await newSite(options);
  site.machine.write('/var/log/busy.log', 'busy\n', 0o600);
  await site.start(...flags);
  return site;
}

/** Short enough for the backend's clock to be set that far ahead and still accept signatures. */
const BRIEF = { durationSeconds: 240 };

/** Leaves a brief visit three seconds, and tells the node. */
async function nearlyExpire({ backend, vendor }, visit) {
  backend.clockOffset = new Date(visit.timeOfAccessEnd) - Date.now() - 3000;
  await act(vendor, visit, 'interactionRequest', { moreInfoDetails: 'Nearly done' });
}

async function expectThrownOut({ machine }, visit, session, why) {
  await session.ends();
  expect(session.output).toMatch(why);
  await eventually(() =>
    expect([processesOf(visit.uid), machine.accounts().includes(visit.node.account)]).toEqual([[], false]),
  );
  expect((await visit.ssh('true')).status).toBe(255);
}

describeAsRoot('an ending', () => {
  let site;
  beforeAll(async () => (site = await startedSite()));
  afterEach(() => (site.backend.clockOffset = 0));

  test.each([
    [
      'REVOKED',
      /ended. Revoked: Enough\\u0007/,
      (visit) => decide(site.admin, visit, 'revoke', { approverComment: 'Enough\u0007' }),
    ],
    ['COMPLETED', /ended. Closed by the operator/, (visit) => act(site.vendor, visit, 'close')],
    ['EXPIRED', /ended. Expired/, (visit) => nearlyExpire(site, visit)],
  ])(
    'as %s kills every process, says why, and removes the account before the state changes',
    async (state, why, end) => {
      const bystander = await site.visit('INFRA_DIAG');
      const other = await bystander.open().type('echo here', /here/);
      const visit = await site.visit('INFRA_DIAG', BRIEF);
      const session = await busy(visit);
      await end(visit);
      await site.reaches(visit, state);
      expect([processesOf(visit.uid), site.machine.accounts()]).toEqual([[], [bystander.node.account]]);
      await expectThrownOut(site, visit, session, why);
      await other.type('echo still', /still/);
      await act(site.vendor, bystander, 'close');
      await site.reaches(bystander, 'COMPLETED');
    },
  );

  test("of full access also kills root's processes that left the cgroup, and takes sudo away", async () => {
    const visit = await site.visit('INFRA_FULL');
    const outside = Cgroup.root().memberFiles.map((file) => `echo \\$\\$ >${file};`);
    const session = await busy(visit, `sudo setsid sh -c "${outside.join(' ')} exec tail -f /var/log/busy.log"`);
    await decide(site.admin, visit, 'revoke');
    await site.reaches(visit, 'REVOKED');
    expect([processesOf(visit.uid), existsSync(site.machine.path(`/etc/sudoers.d/${visit.node.account}`))]).toEqual([
      [],
      false,
    ]);
    await expectThrownOut(site, visit, session, /Revoked/);
  });

  test('is put off by an extension, without a new login', async () => {
    const visit = await site.visit('INFRA_DIAG', BRIEF);
    const session = await visit.open().type('echo here', /here/);
    await nearlyExpire(site, visit);
    const { timeOfAccessEnd } = await act(site.vendor, visit, 'extend', { durationSeconds: 600 });
    await sleep(3500);
    await session.type('opctl-help', new RegExp(`Ends +${timeOfAccessEnd.slice(0, 19)}`));
  });

  test("of one operator's share leaves the other in; each has their own account, and no uid comes twice", async () => {
    const [visit, guest, key] = [await site.visit('INFRA_DIAG'), await site.vendor.newOperator(), newSshKey()];
    await act(site.vendor, visit, 'share', { operator: guest.user, sshPublicKey: key.publicKey });
    const shared = await enter(guest, visit, { key });
    const session = await busy(shared);
    await site.vendor.own('DELETE', `/operators/${guest.user}`);
    await expectThrownOut(site, shared, session, /has ended/);
    expect((await visit.ssh('true')).status).toBe(0);
    const next = await site.visit('INFRA_DIAG');
    expect([shared.uid, next.uid]).toEqual([visit.uid + 1, visit.uid + 2]);
    await eventually(async () => {
      const steps = (await historyOf(site.admin, visit)).filter(({ userId }) => userId === shared.node.operatorId);
      expect(steps.filter(({ description }) => /^Logged in/.test(description))).toHaveLength(3);
    });
  });

  test('on one of two nodes that share a machine leaves the other its account', async () => {
    const { backend, machine, resource, vendor } = site;
    const enrolment = [
      'node',
      'enroll',
      'n2',
      '--resource',
      resource.name,
      '--layer',
      'cell',
      '--data',
      '/var/lib/opctl',
    ];
    const first = await site.visit('INFRA_DIAG');
    await machine.opctl(backend.home, enrolment);
    const agent = await machine.agent('/var/lib/opctl');
    const second = await enter(vendor, first, { nodeName: 'n2' });
    expect([second.node.account, (await second.ssh('id -un')).stdout]).toEqual([
      expect.stringMatching(`^${first.node.account}-`),
      `${first.node.account}\n`,
    ]);
    await agent.stop();
    expect([machine.accounts().includes(second.node.account), (await first.ssh('true')).status]).toEqual([false, 0]);
  });

  test('never touches an account that the agent did not make', async () => {
    const observer = await enrolled(site.admin, site.resource);
    await site.agent.stop();
    const request = await site.raise('INFRA_DIAG');
    const { account } = (await observer.orders()).grants.at(-1);
    await site.machine.sh(`useradd --comment 'opctl operator' ${account}`);
    await site.start();
    await eventually(async () => {
      const [node] = (await site.vendor.own('GET', `/accessRequests/${request.id}/nodes`)).items;
      expect(node).toMatchObject({ state: 'FAILED', problem: expect.stringContaining('exists already') });
    });
    await act(site.vendor, request, 'close');
    await site.reaches(request, 'COMPLETED');
    await site.agent.stop();
    expect(site.machine.accounts()).toEqual([account]);
  });
});

describeAsRoot('failing closed', () => {
  test('expiry holds with the backend down, and so does the lease; access returns with the backend', async () => {
    const site = await startedSite({}, '--lease', '8s');
    const long = await site.visit('INFRA_DIAG');
    const longSession = await busy(long);
    const short = await site.visit('INFRA_DIAG', BRIEF);
    const shortSession = await short.open().type('echo here', /here/);
    await nearlyExpire(site, short);
    // The node reports this login, and so has heard of the time that is left.
    await long.ssh('true');
    await site.backend.close();
    await expectThrownOut(site, short, shortSession, /Expired/);
    await longSession.type('echo still', /still/);
    await expectThrownOut(site, long, longSession, /has not heard from the backend for 8s/);

    const { home, database, url } = site.backend;
    const listen = { host: '127.0.0.1', port: Number(new URL(url).port) };
    (await testBackend({ home, database, listen })).clockOffset = site.backend.clockOffset;
    await site.reaches(short, 'EXPIRED');
    await eventually(async () => expect((await long.ssh('true')).status).toBe(0));
  });

  test('a killed agent takes all access with it, and comes back to exactly the live grants', async () => {
    const site = await startedSite();
    const [kept, revoked] = [await site.visit('INFRA_DIAG'), await site.visit('INFRA_FULL')];
    const sessions = [await busy(kept), await busy(revoked, 'sudo tail -f /var/log/busy.log')];
    await site.agent.stop('SIGKILL');
    await expectThrownOut(site, kept, sessions[0], /agent has stopped/);
    await expectThrownOut(site, revoked, sessions[1], /agent has stopped/);
    expect((await decide(site.admin, revoked, 'revoke')).lifecycleState).toBe('REVOKING');
    await site.start();
    await site.reaches(revoked, 'REVOKED');
    const again = await enter(site.vendor, kept);
    expect([site.machine.accounts(), again.uid > revoked.uid]).toEqual([[kept.node.account], true]);
  });

  test('expiry holds with the agent frozen', async () => {
    const site = await startedSite();
    const visit = await site.visit('INFRA_DIAG', BRIEF);
    const session = await visit.open().type('echo here', /here/);
    await nearlyExpire(site, visit);
    await sleep(500);
    process.kill(site.agent.pid, 'SIGSTOP');
    await expectThrownOut(site, visit, session, /agent has stopped/);
  });

  test('access ends even if the watchdog dies too, and what is left is removed at the next start', async () => {
    const site = await startedSite();
    const visit = await site.visit('INFRA_FULL');
    const session = await busy(visit, 'sudo tail -f /var/log/busy.log');
    const watchdog = Number(await site.machine.sh(`pgrep -P ${site.agent.pid} -x bash`));
    process.kill(site.agent.pid, 'SIGSTOP');
    process.kill(watchdog, 'SIGKILL');
    await site.agent.stop('SIGKILL');
    await session.ends();
    await eventually(() => expect(processesOf(visit.uid)).toEqual([]));
    expect([site.machine.accounts(), (await visit.ssh('true')).status]).toEqual([[visit.node.account], 255]);
    await act(site.vendor, visit, 'close');
    await site.start();
    expect(site.machine.accounts()).toEqual([]);
    await site.reaches(visit, 'COMPLETED');
  });

  test('an agent whose watchdog dies while it starts gives no access', async () => {
    const site = await newSite();
    const request = await site.raise('INFRA_DIAG');
    // The agent makes its host key between starting the watchdog and taking orders.
    const killing = '#!/bin/sh\nkill -KILL $(pgrep -P $PPID -x bash)\nexec /usr/bin/ssh-keygen "$@"\n';
    site.machine.write('/usr/local/bin/ssh-keygen', killing, 0o755);
    await expect(site.start()).rejects.toThrow(/did not start: .*its watchdog has died/s);
    expect([site.machine.accounts(), await site.records(request)]).toEqual([[], []]);
  });

  test('a node that is removed ends access at once', async () => {
    const site = await startedSite();
    const visit = await site.visit('INFRA_DIAG');
    const session = await busy(visit);
    await site.machine.opctl(site.backend.home, ['node', 'remove', 'n1']);
    await expectThrownOut(site, visit, session, /This node has been removed/);
    expect((await read(site.admin, visit)).lifecycleState).toBe('PREAPPROVED');
  });

  test('an agent that is stopped leaves nothing but the ledger of uids, and a second one does not start', async () => {
    const machine = await newMachine();
    const traces = () =>
      machine.sh(
        'cat /etc/passwd /etc/group /etc/shadow /proc/self/mounts; ls /etc/pam.d /etc/sudoers.d; cksum /etc/ssh/sshd_config',
      );
    const before = await traces();
    const site = await startedSite({ machine });
    const visit = await site.visit('INFRA_FULL');
    const session = await busy(visit, 'sudo tail -f /var/log/busy.log');
    await expect(machine.agent(site.data)).rejects.toThrow('another agent is running');
    expect(await site.agent.stop()).toEqual([0, null]);
    await expectThrownOut(site, visit, session, /agent has stopped/);
    expect([await traces(), readdirSync(machine.path('/var/lib/opctl-sessions'))]).toEqual([before, ['uids']]);
    expect(existsSync(Cgroup.root().child(`opctl-node-${visit.node.nodeId.slice(-12)}`).killSwitch)).toBe(false);
    expect((await decide(site.admin, visit, 'revoke')).lifecycleState).toBe('REVOKED');
  });

  test('the doctor names what is missing, and the agent does not start without it', async () => {
    const site = await newSite();
    const doctor = () => site.machine.opctl(scratch(), ['agent', 'doctor']);
    expect(await doctor()).toMatchObject({ status: 0, stdout: expect.not.stringContaining('missing') });
    site.machine.write('/etc/audit/auditd.conf', 'log_file = /var/log/audit.log\n');
    expect((await doctor()).stdout).toMatch(/^missing +audit log: .* Fix: give it a folder of its own/m);
    await site.machine.sh('rm /usr/bin/bwrap /usr/sbin/sshd');
    expect(await doctor()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /sshd is missing. Fix: install openssh-server\n.*bwrap is missing. Fix: install bubblewrap/,
      ),
    });
    const started = await site.machine.run([
      process.execPath,
      AGENT,
      'agent',
      '--data',
      site.data,
      '--listen',
      '127.0.0.1:0',
    ]);
    expect(started).toMatchObject({ status: 1, stderr: expect.stringMatching(/does not start: .*install bubblewrap/) });
  });
});
