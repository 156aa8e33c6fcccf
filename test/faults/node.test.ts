import { join } from 'node:path';
import { Transport } from '../../src/client/transport';
import { scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { AGENT, describeAsRoot, newMachine } from '../support/machine';
import { CLI } from '../support/process';
import { act, decide, read } from '../support/requests';
import { connect } from '../support/sdk';
import { enter, newSite, processesOf } from '../support/visit';
import { cableTo } from './cable';
import { marksIn, startTraffic, upTo } from './traffic';

const [MINUTE, DAY] = [60_000, 86_400_000];
const LEASE_IS_OVER = /has not heard from the backend for 4s/;

describeAsRoot('a node and its backend', () => {
  let site, cable, agent;
  const clockFile = write(scratch(), 'clock', '0');
  const setClock = (error) => (write(clockFile, '', String(error)), process.kill(agent.pid, 'SIGUSR2'));

  beforeAll(async () => {
    const [machine, home] = [await newMachine(), scratch()];
    await machine.sh('mkdir /disk; mount -t tmpfs -o size=64m disk /disk');
    const { address: url } = await machine.serve(
      [process.execPath, CLI, 'serve', '--listen', '127.0.0.1:0', '--database', '/disk/backend.db'],
      { env: { ...process.env, OPCTL_HOME: home } },
    );
    const config = join(home, 'config');
    site = await newSite({ machine, backend: { home, config, admin: connect(config) } });
    cable = await cableTo(url);
    const identity = `${site.data}/node.json`;
    machine.write(identity, machine.read(identity).replace(url, cable.url), 0o600);
    const flags = ['--data', site.data, '--listen', '127.0.0.1:0', '--uids', machine.uids, '--lease', '4s'];
    agent = await machine.serve(
      [process.execPath, '--require', join(__dirname, 'wrong-clock.js'), AGENT, 'agent', ...flags],
      { env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', CLOCK_ERROR: clockFile } },
    );
  });

  const mark = (session, from, to) =>
    session.type(`for n in {${from}..${to}}; do /bin/true mark $n; done; echo "at $n"`, new RegExp(`at ${to}`));

  async function expectThrownOut(visit, session, why) {
    await session.ends();
    expect(session.output).toMatch(why);
    expect((await visit.ssh('true')).status).toBe(255);
    await eventually(() => expect(processesOf(visit.uid)).toEqual([]));
  }

  const expectWholeRecord = (visit, count) =>
    eventually(async () =>
      expect(await marksIn(site.admin, visit)).toEqual({ verdict: 'complete', marks: upTo(count) }),
    );

  test('when answers are lost, a revoke holds within the lease, and each record is stored once', async () => {
    const visit = await site.visit('INFRA_DIAG');
    const session = await mark(visit.open(), 1, 10);
    cable.lose('answers');
    await mark(session, 11, 30);
    await decide(site.admin, visit, 'revoke');
    await expectThrownOut(visit, session, LEASE_IS_OVER);
    cable.mend();
    await site.reaches(visit, 'REVOKED');
    await expectWholeRecord(visit, 30);
  });

  test('a clock that is set back lengthens no access, and records wait until it is right', async () => {
    const visit = await site.visit('INFRA_DIAG');
    const session = await mark(visit.open(), 1, 10);
    cable.lose('requests', 'answers');
    setClock(-DAY);
    await mark(session, 11, 20);
    await expectThrownOut(visit, session, LEASE_IS_OVER);
    cable.mend();
    await eventually(() => expect(agent.log).toMatch(/"link":"lost".*not within five minutes/));
    await eventually(() => expect(site.machine.accounts()).toEqual([]));

    setClock(-4 * MINUTE);
    const again = await enter(site.vendor, visit);
    const later = await mark(again.open(), 21, 30);
    setClock(DAY);
    await expectThrownOut(again, later, /has not heard from the backend|no longer accepts this node/);
    expect((await decide(site.admin, visit, 'revoke')).lifecycleState).toBe('REVOKING');
    setClock(0);
    await expectWholeRecord(visit, 30);
  });

  test('a revoked key ends access; the running agent takes up the next, and all evidence verifies', async () => {
    const opctl = async (...words) =>
      expect(await site.machine.opctl(site.backend.home, ['node', ...words])).toMatchObject({ status: 0, stderr: '' });
    const visit = await site.visit('INFRA_DIAG');
    const session = await mark(visit.open(), 1, 10);
    await eventually(async () => expect((await marksIn(site.admin, visit)).marks).toEqual(upTo(10)));
    await opctl('revoke-key', 'n1');
    await expectThrownOut(visit, session, /no longer accepts this node/);
    expect(agent.log).toMatch(/not made by an active key.*enrol the node again/);

    await opctl('enroll', 'n1', '--data', site.data);
    await eventually(async () => mark((await enter(site.vendor, visit)).open(), 11, 20));
    await act(site.vendor, visit, 'close');
    await expectWholeRecord(visit, 20);
  });

  test("when the backend's disk is full, no revoke is acknowledged, so access ends; nothing is lost", async () => {
    const visit = await site.visit('INFRA_DIAG');
    const session = await mark(visit.open(), 1, 10);
    const traffic = await startTraffic(site.backend);
    await traffic.sees(20, 'successes');
    await site.machine.run(['dd', 'if=/dev/zero', 'of=/disk/ballast', 'bs=1M']);
    await traffic.sees(10, 'failures');
    // Room may be left for writes as small as a report.
    const post = async (path) => (await new Transport(site.admin.client.profile).send({ method: 'POST', path })).status;
    while ((await post(`/opctl/v1/nodes/${visit.node.nodeId}/actions/issueToken`)) === 200);
    await mark(session, 11, 20);
    expect(await post(`/20200630/accessRequests/${visit.id}/action/revoke`)).toBe(500);
    await expectThrownOut(visit, session, LEASE_IS_OVER);
    expect((await read(site.admin, visit)).lifecycleState).toBe('PREAPPROVED');

    await site.machine.sh('rm /disk/ballast');
    await decide(site.admin, visit, 'revoke');
    await traffic.sees(10, 'successes');
    await traffic.stopAndCheck();
    await expectWholeRecord(visit, 20);
  });
});
