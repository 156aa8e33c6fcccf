import { readdirSync } from 'node:fs';
import { marksIn, upTo } from '../faults/traffic';
import { eventually } from '../support/eventually';
import { describeAsRoot } from '../support/machine';
import { act, historyOf } from '../support/requests';
import { newRsyslog } from '../support/rsyslog';
import { enter, newSite, processesOf } from '../support/visit';

const mark = (session, from, to) =>
  session.type(`for n in {${from}..${to}}; do /bin/true mark $n; done; echo "at $n"`, new RegExp(`at ${to}`));

describeAsRoot('a node that is removed during a visit', () => {
  let site, visit, session, syslog;
  const node = (...words) => site.machine.opctl(site.backend.home, ['node', ...words]);
  const enrolAs = (name) =>
    node('enroll', name, '--resource', site.resource.name, '--layer', 'host', '--data', site.data);
  const keptSpools = () => readdirSync(site.machine.path(site.data)).filter((name) => name.startsWith('undelivered-'));
  const expectWholeRecord = (count) =>
    eventually(async () =>
      expect(await marksIn(site.admin, visit)).toEqual({ verdict: 'complete', marks: upTo(count) }),
    );

  /** Kills the agent with ten commands that it has not yet seen. */
  async function crash() {
    process.kill(site.agent.pid, 'SIGSTOP');
    await mark(session, 11, 20);
    await site.agent.stop('SIGKILL');
  }

  beforeEach(async () => {
    syslog = await newRsyslog();
    site = await newSite({ assignment: syslog.assignment });
    await site.start();
    visit = await site.visit('INFRA_DIAG');
    session = await mark(visit.open(), 1, 10);
  });
  afterEach(() => site.agent.stop());

  test('ends it, seals it and confirms; enrolled again, it serves the rest of the request', async () => {
    expect((await enrolAs('n2')).stderr).toContain('already holds the node "n1"');
    await node('remove', 'n1');
    await session.ends();
    expect(session.output).toContain('This node has been removed');
    await eventually(async () =>
      expect((await historyOf(site.admin, visit)).at(-1).description).toMatch(/n1 has now confirmed/),
    );
    expect([processesOf(visit.uid), site.machine.accounts()]).toEqual([[], []]);
    expect((await site.records(visit)).at(-1)).toMatchObject({ kind: 'seal', why: 'This node has been removed' });
    await eventually(() => expect(syslog.lines('USER_LOGOUT')).not.toEqual([]));

    expect((await enrolAs('n1')).stderr).toMatch(/another agent is running.*with its agent stopped/);
    await site.agent.stop();
    expect(await enrolAs('n1')).toMatchObject({ status: 0, stderr: '' });
    await site.start();
    await mark((await enter(site.vendor, visit)).open(), 11, 20);
    await act(site.vendor, visit, 'close');
    await expectWholeRecord(20);
    expect(keptSpools()).toEqual([]);
  });

  test('with its agent dead, delivers the rest when the agent starts', async () => {
    await crash();
    await node('remove', 'n1');
    await act(site.vendor, visit, 'close');
    expect((await marksIn(site.admin, visit)).verdict).toBe('incomplete');
    await site.start();
    await expectWholeRecord(20);
  });

  test('with its agent dead, delivers the rest when the machine enrols again', async () => {
    await crash();
    await node('remove', 'n1');
    await act(site.vendor, visit, 'close');
    expect(await enrolAs('n2')).toMatchObject({ status: 0, stderr: '' });
    expect(await marksIn(site.admin, visit)).toEqual({ verdict: 'complete', marks: upTo(20) });
    await eventually(() => expect(syslog.lines('mark').at(-1)).toMatch(/mark 20\b/));
    expect([keptSpools(), site.machine.accounts()]).toEqual([[], []]);
    expect(await site.machine.sh('auditctl -l')).not.toContain(visit.node.nodeId.slice(-12));
  });

  test('with syslog down, completes the evidence and keeps the spool', async () => {
    await syslog.stop();
    await crash();
    await node('remove', 'n1');
    await act(site.vendor, visit, 'close');
    expect(await enrolAs('n1')).toMatchObject({ status: 0, stderr: expect.stringContaining('are kept in') });
    expect(await marksIn(site.admin, visit)).toEqual({ verdict: 'complete', marks: upTo(20) });
    expect(await site.machine.sh(`cat ${site.data}/undelivered-*/*.jsonl`)).toContain('"mark","20"');
  });

  test('with its key revoked, delivers nothing, and enrolling again keeps the sealed spool', async () => {
    await crash();
    await node('revoke-key', 'n1');
    await node('remove', 'n1');
    expect(await enrolAs('n2')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/are kept in \S+undelivered-/),
    });
    expect(await site.machine.sh(`cat ${site.data}/undelivered-*/*.jsonl`)).toMatch(/"mark","20"[^]*"kind":"seal"/);
    expect((await marksIn(site.admin, visit)).marks).not.toContain(20);
  });
});
