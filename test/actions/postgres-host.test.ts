import { join } from 'node:path';
import { testBackend } from '../support/backend';
import { ROOT } from '../support/files';
import { describeAsRoot, newMachine, STAND_IN } from '../support/machine';
import { opctlIn } from '../support/process';
import { decide, raise } from '../support/requests';
import { connect } from '../support/sdk';
import { enter } from '../support/visit';

const LOG = '/var/log/postgresql/example.log';
const RULES = '/etc/postgresql/16/example/pg_hba.conf';
const DATA = '/var/lib/postgresql/16/example/table';

describeAsRoot('examples/postgres-host.yaml, deployed and enforced by the agent', () => {
  let machine, vendor, lead, visit;
  const ask = (...actions) => raise(vendor, { id: 'pg-1' }, { actions });

  beforeAll(async () => {
    const backend = await testBackend();
    const opctl = opctlIn(backend.home);
    await opctl.ok(['deploy', join(ROOT, 'examples/postgres-host.yaml'), '--auto-approve']);
    await opctl.ok(['user', 'key', 'dba-lead']);
    [vendor, lead] = [connect(backend.config, 'VENDOR'), connect(backend.config, 'dba-lead')];

    machine = await newMachine();
    machine.write(LOG, 'checkpoint complete\n', 0o600);
    machine.write(RULES, 'local all postgres peer\n', 0o600);
    machine.write(DATA, 'salaries\n');
    machine.write('/var/log/other.log', 'not theirs\n');
    for (const name of ['pg_lsclusters', 'pg_isready', 'psql']) machine.write(`/usr/bin/${name}`, STAND_IN, 0o755);
    const words = ['node', 'enroll', 'pg-1', '--resource', 'pg-1', '--layer', 'host', '--data', '/var/lib/pg-node'];
    expect(await machine.opctl(backend.home, words)).toMatchObject({ status: 0 });
    await machine.agent('/var/lib/pg-node');
    visit = await enter(vendor, await ask('POSTGRES_DIAG', 'postgres_reload'));
  });

  test.each([
    [`sudotail -n 1 ${LOG}`, 'checkpoint complete'],
    [`sudocat ${RULES}`, 'local all postgres peer'],
    ['pg_lsclusters', 'pg_lsclusters as root:'],
    ['pg_isready -p 5433', 'pg_isready as root: -p 5433'],
    ['systemctl status postgresql', 'systemctl as root: --no-pager --no-ask-password status postgresql'],
    ['sudo systemctl reload postgresql@16-example', 'reload postgresql@16-example'],
  ])('an operator may run %s unasked', async (command, output) => {
    expect(await visit.ssh(command)).toMatchObject({ status: 0, stdout: expect.stringContaining(output) });
  });

  test.each([
    ['systemctl restart postgresql', /takes only these arguments/],
    ['systemctl reload ssh', /takes only these arguments/],
    ['pg_isready -h elsewhere', /takes only these arguments/],
    ['sudo psql', /may not run as root/],
    ['sudo bash', /may not run as root/],
    ['su postgres', /may not become "postgres"/],
    [`cat ${DATA}`, /No such file/],
    [`sudocat ${DATA}`, /No such file/],
    ['sudocat /var/log/postgresql/../other.log', /No such file/],
    ['touch /etc/postgresql/new.conf', /Read-only file system|Permission denied/],
  ])('but not %s', async (command, message) => {
    const { status, stdout, stderr } = await visit.ssh(command);
    expect({ hasFailed: status !== 0, stdout, stderr }).toEqual({
      hasFailed: true,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  test('a restart waits for an approver', async () => {
    const request = await ask('POSTGRES_RESTART');
    expect(request.lifecycleState).toBe('APPROVALWAITING');
    await decide(lead, request, 'approve');
    const { ssh } = await enter(vendor, request);
    expect((await ssh('systemctl restart postgresql')).stdout).toMatch(/as root: .* restart postgresql\n/);
    expect((await ssh('systemctl stop postgresql')).status).toBe(126);
  });
});
