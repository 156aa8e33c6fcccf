import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeCertificate, scratch, write } from '../support/files';
import { eventually } from '../support/eventually';
import { AGENT, describeAsRoot, newNetwork } from '../support/machine';
import { CLI } from '../support/process';
import { sshKey } from '../support/requests';
import { sessionOf } from '../support/session';

const MANIFEST = 'version: 1\nresources:\n  rack: { type: EXACC }\n';

describeAsRoot('a resource of three nodes, each on its own network stack', () => {
  let office, nodes, home;
  const opctl = (...args) => office.opctl(home, args);
  const json = async (...args) => {
    const { stdout, stderr } = await opctl(...args, '--format', 'json');
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  };
  const raise = (action) =>
    json(
      ...'--profile VENDOR request create --resource rack --reason test --duration 1h --action'.split(' '),
      action,
      '--ssh-key',
      sshKey().publicFile,
    );
  const sshWords = ({ requestId }, ...more) => [
    '--profile',
    'VENDOR',
    'ssh',
    requestId,
    '--identity',
    sshKey().file,
    ...more,
  ];
  const ssh = (...given) => opctl(...sshWords(...given));

  beforeAll(async () => {
    [office, ...nodes] = await newNetwork('office', 'cps', 'host', 'cell');
    home = scratch();
    const { certFile, keyFile } = makeCertificate(office.address);
    const flags = ['--listen', `${office.address}:8720`, '--tls-cert', certFile, '--tls-key', keyFile];
    const backend = await office.serve([process.execPath, CLI, 'serve', ...flags], {
      env: { ...process.env, OPCTL_HOME: home },
    });
    const config = join(home, 'config');
    writeFileSync(config, readFileSync(config, 'utf8').replace(/^endpoint.*$/gm, `$&\nca_file=${certFile}`));
    expect(await opctl('deploy', write(scratch(), 'rack.yaml', MANIFEST), '--auto-approve')).toMatchObject({
      status: 0,
    });
    for (const node of nodes) {
      const { token } = await json('node', 'token', node.name, '--resource', 'rack', '--layer', node.name);
      const enrolment = ['enroll', '--data', '/var/lib/node', '--endpoint', backend.address, '--ca-file', certFile];
      await node.ok([process.execPath, AGENT, 'agent', ...enrolment], { input: `\ufeff${token}\r\n` });
      await node.agent('/var/lib/node', '--listen', '0.0.0.0:2222', '--lease', '8s');
    }
    // As in a real rack, operators have no route to the inner nodes.
    for (const { address } of nodes.slice(1))
      await office.sh(`ip rule add to ${address} ipproto tcp dport 2222 prohibit`);
  });

  test('an operator has the same name on each, and reaches the inner ones through the CPS alone', async () => {
    const request = await raise('INFRA_DIAG');
    const answers = [];
    for (const { name } of nodes)
      answers.push((await ssh(request, '--node', name, '--', 'echo $(hostname) $(id -un)')).output);
    const [{ account }] = (await json('--profile', 'VENDOR', 'request', 'show', request.id)).nodes;
    expect(answers).toEqual(nodes.map(({ name }) => `${name} ${account}\n`));
    expect((await ssh(request, '--node', 'cell', '--direct', '--', 'true')).status).toBe(255);
    expect((await ssh(request, '--', 'exit 7')).status).toBe(7);
    await json('request', 'revoke', request.id);
    await eventually(() => expect(nodes.flatMap((node) => node.accounts())).toEqual([]));
  });

  test('the CPS jumps to the nodes in scope and nowhere else', async () => {
    const jump = async (request, target) => {
      await ssh(request, '--', 'true');
      const [{ account }] = (await json('--profile', 'VENDOR', 'request', 'show', request.id)).nodes;
      const trust = ['-F', '/dev/null', '-o', 'StrictHostKeyChecking=no', '-o', 'UserKnownHostsFile=/dev/null'];
      return (
        await office.run([
          'ssh',
          ...trust,
          '-i',
          sshKey().file,
          '-p',
          '2222',
          '-W',
          target,
          `${account}@${nodes[0].address}`,
        ])
      ).output;
    };
    const [only, diag] = [await raise('INFRA_CPS_ONLY'), await raise('INFRA_DIAG')];
    expect(await jump(diag, `${nodes[2].address}:2222`)).toContain('SSH-2.0');
    for (const [request, target] of [
      [only, `${nodes[2].address}:2222`],
      [diag, `${office.address}:8720`],
      [diag, '127.0.0.1:2222'],
    ])
      expect(await jump(request, target)).toContain('administratively prohibited');
    expect((await ssh(only, '--node', 'host')).stderr).toMatch(/reaches no node "host", only cps/);
    expect(nodes.map((node) => node.accounts().length)).toEqual([2, 1, 1]);
    for (const { id } of [only, diag]) await json('request', 'revoke', id);
    expect((await ssh(diag)).stderr).toMatch(/your access is over: .* is REVOK/);
  });

  test('a node that is cut off ends access by itself, and the request waits for its word', async () => {
    const request = await raise('INFRA_FULL');
    const words = sshWords(request, '--node', 'host', '--', 'sudo id -un; sleep 600');
    const env = { ...process.env, OPCTL_HOME: home };
    const session = sessionOf(office.spawn([process.execPath, CLI, ...words], { env }));
    await json('request', 'approve', request.id);
    await session.says(/^root$/m);
    const cell = nodes[2];
    expect(await ssh(request, '--node', 'cell', '--wait', '1m', '--', 'true')).toMatchObject({ status: 0 });
    await cell.plug('down');
    await json('request', 'revoke', request.id);
    expect(await session.ends()).toBe(255);
    await eventually(() => expect(cell.accounts()).toEqual([]));
    expect(await json('request', 'show', request.id)).toMatchObject({
      lifecycleState: 'REVOKING',
      lifecycleDetails: expect.stringMatching(/from cell$/),
    });
    await cell.plug('up');
    await eventually(async () => expect((await json('request', 'show', request.id)).lifecycleState).toBe('REVOKED'));
    expect((await json('node', 'list')).map(({ connection }) => connection)).toEqual([
      'CONNECTED',
      'CONNECTED',
      'CONNECTED',
    ]);
  });
});
