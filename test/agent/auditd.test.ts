import { auditctl, launchAuditd, runningPid } from '../support/auditd';
import { eventually } from '../support/eventually';
import { describeAsRoot, newMachine } from '../support/machine';
import { historyOf } from '../support/requests';
import { enter, newSite } from '../support/visit';

const folder = process.env.OPCTL_TEST_AUDIT;

describeAsRoot('when auditd fails', () => {
  if (!folder) {
    process.stderr.write("Skipping the tests that disturb auditd: it is the machine's own.\n");
    test.skip('on a machine whose auditd the tests have started', () => undefined);
    return;
  }
  let site, visit;
  beforeAll(async () => {
    site = await newSite({ machine: await newMachine({ isAlone: true }) });
    await site.start();
    visit = await site.visit('INFRA_DIAG');
  }, 600_000);

  const lastGap = async () =>
    (await historyOf(site.admin, visit))
      .map(({ description }) => description)
      .findLast((text) => /may be missing/.test(text));

  test('what the kernel says that it has lost becomes an event', async () => {
    auditctl('-r', '5');
    await visit.ssh('true').finally(() => auditctl('-r', '0'));
    await eventually(async () =>
      expect((await site.records(visit)).map(({ why }) => why).join()).toMatch(/the kernel has lost \d+ audit records/),
    );
    expect(await lastGap()).toBeDefined();
  });

  test.each([
    [
      'is killed',
      'auditd (has stopped|is not running)',
      (pid) => process.kill(pid, 'SIGKILL'),
      () => launchAuditd(folder),
    ],
    [
      'writes nothing more',
      'commands do not reach',
      (pid) => process.kill(pid, 'SIGSTOP'),
      (pid) => process.kill(pid, 'SIGCONT'),
    ],
  ])('and %s, access ends with an event, and returns with the recording', async (_, why, harm, repair) => {
    const { open, uid } = await eventually(async () => {
      const entered = await enter(site.vendor, visit);
      expect(entered.uid).toBeGreaterThan(0);
      return entered;
    });
    const [session, pid] = [await open().type('echo here', /here/), runningPid()];
    harm(pid);
    try {
      await session.ends();
      expect(session.output).toMatch(new RegExp(`Recording has stopped: ${why}`));
      await eventually(async () => expect(await lastGap()).toMatch(new RegExp(why)));
      await eventually(() => expect(site.agent.log).toMatch(new RegExp(`FAILED.*nothing could be recorded: ${why}`)));
      expect(site.machine.accounts()).toEqual([]);
    } finally {
      repair(pid);
    }
    await eventually(async () => expect((await enter(site.vendor, visit)).uid).toBe(uid + 1));
  });

  test('before the agent starts, the agent starts it', async () => {
    await site.agent.stop();
    const pid = runningPid();
    process.kill(pid);
    await eventually(() => expect(runningPid()).toBeUndefined());
    await site.machine.sh('umount /var/log/audit');
    try {
      await site.start();
      await (await enter(site.vendor, visit)).ssh('/bin/true own');
      await eventually(async () =>
        expect((await site.records(visit)).some(({ arguments: words }) => words?.[1] === 'own')).toBe(true),
      );
      await site.agent.stop();
    } finally {
      if (runningPid()) process.kill(runningPid());
      await eventually(() => expect(runningPid()).toBeUndefined());
      launchAuditd(folder);
    }
  });
});
