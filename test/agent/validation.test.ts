import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { readResults, scriptOf, testCommandsFor } from '../../src/agent/validation/test-commands';
import { mergeCages } from '../../src/model/actions/cage';
import { makeCertificate, scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { describeAsRoot, STAND_IN } from '../support/machine';
import { CLI, opctlIn } from '../support/process';
import { newRsyslog } from '../support/rsyslog';
import { sessionOf } from '../support/session';
import { lastStage, validate, validationOf } from '../support/validations';
import { newSite } from '../support/visit';

test('outside a cage, each command that must be refused is found to be allowed', async () => {
  const [home, server] = [scratch(), createServer((socket) => socket.destroy())];
  await once(server.listen(0, '127.0.0.1'), 'listening');
  for (const name of ['sudo', 'su']) spawnSync('chmod', ['+x', write(home, name, STAND_IN)]);
  const commands = testCommandsFor({ cage: mergeCages([]) }, { host: '127.0.0.1', port: server.address().port });
  const env = { HOME: home, PATH: `${home}:/usr/bin:/bin` };
  const { stdout } = spawnSync('/bin/bash', ['-c', scriptOf(commands)], { env, encoding: 'utf8' });
  server.close();
  const allowed = expect.stringMatching(/was allowed$/);
  expect(readResults(commands, stdout).map(({ problem }) => problem)).toEqual([
    undefined,
    undefined,
    ...Array(4).fill(allowed),
  ]);
  expect(readResults(commands, '').every(({ problem }) => /gave no result/.test(problem))).toBe(true);
});

describeAsRoot('a validation', () => {
  let site, syslog, opctl;
  beforeAll(async () => {
    syslog = await newRsyslog();
    const control = { isFullyPreApproved: false, preApprovedOpActionList: ['INFRA_FULL'], permittedLocations: ['EU'] };
    site = await newSite({ control, assignment: syslog.assignment });
    opctl = opctlIn(site.backend.home);
    await site.start();
  });

  async function outcome(actionName) {
    await validate(site.admin, site.assignment, { actionName });
    return eventually(async () => {
      const status = await validationOf(site.admin, site.assignment);
      expect(status.executionStatus).not.toBe('PROGRESS');
      return status;
    });
  }

  test('tries syslog, approval, the cage and the records, as the command tells, and leaves nothing', async () => {
    const env = { ...process.env, OPCTL_HOME: site.backend.home };
    const session = sessionOf(spawn(process.execPath, [CLI, 'assignment', 'validate', site.resource.name], { env }));
    await session.says('run: opctl request approve');
    const [, name] = /opctl request approve (\S+)/.exec(session.output);
    expect((await opctl.ok(['request', 'list'])).stdout).toContain(`${name} (validation)`);
    await opctl.ok(['request', 'approve', name, '--keystrokes']);
    const [status, said] = [await session.ends(), session.output];
    expect([said.trim().split('\n').at(-1), status]).toEqual(['The validation succeeded.', 0]);
    expect([said.match(/^ok /gm).length, said.match(/ok {2}n1: be refused/g).length]).toEqual([8, 4]);

    const { executionId, accessRequestId: id } = await validationOf(site.admin, site.assignment);
    expect(syslog.lines(`type=VALIDATION`)).toEqual([expect.stringContaining(executionId)]);
    await eventually(() => expect(syslog.lines(id).join()).toContain('opctl-validation'));
    const privileged = (await site.records({ id })).filter(({ kind }) => kind === 'privileged');
    expect(privileged.map(({ arguments: [program], refusal }) => [program, Boolean(refusal)])).toEqual([
      ['sudols', false],
      ['sudo', true],
      ['su', true],
    ]);
    expect([site.machine.accounts(), readdirSync(site.machine.path(`${site.data}/validation`))]).toEqual([[], []]);
  });

  test('of full access becomes root', async () => {
    const { errorMessage, statusDetail } = await outcome('INFRA_FULL');
    expect([errorMessage, statusDetail[5].checks.at(-1)]).toEqual([undefined, { nodeName: 'n1', name: 'become root' }]);
  });

  test('fails on a node that has no ssh', async () => {
    await site.machine.sh('rm /usr/bin/ssh');
    expect(lastStage(await outcome('INFRA_FULL'))).toMatch(/^TEST_COMMANDS FAILED: On n1, .*install openssh-client/);
  });

  test("fails if the syslog server's certificate is not trusted, and the command exits 1", async () => {
    await site.admin.editAssignment(site.assignment, { remoteSyslogServerCACert: makeCertificate().cert });
    await opctl.ok(['assignment', 'validate', site.assignment.id, '--no-wait']);
    const { status, stdout } = await opctl(['assignment', 'status', site.resource.id, '--wait', '--format', 'json']);
    expect([status, lastStage(JSON.parse(stdout))]).toEqual([
      1,
      expect.stringMatching(/^SYSLOG FAILED: On n1.*certificate/),
    ]);
  });
});
