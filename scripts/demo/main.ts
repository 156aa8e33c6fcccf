// What `npm run demo` runs: one operator's visit to this machine.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../../constructs/package-files';
import { UID_LEDGER } from '../../src/agent/host/layout';
import { lookUpUser } from '../../src/agent/host/users';
import { UserError } from '../../src/model/errors';
import type { AccessRequest } from '../../src/model/kinds/access-request';
import type { NodeAccess } from '../../src/model/nodes/link';
import { APPROVER, RESOURCE, Rig, until } from './rig';
import { startRsyslog } from './rsyslog';

const LOG = `/var/log/opctl-demo-${process.pid}.log`;
const LOG_LINE = 'disk 4: 212 read errors';

let steps = 0;

function step(text: string): void {
  console.log(`\n${++steps}. ${text}`);
}

function show(command: string, output: string): void {
  console.log([`$ ${command}`, ...output.trimEnd().split(/\r?\n/)].map((line) => `   ${line}`.trimEnd()).join('\n'));
}

function insist(isSo: boolean, expected: string): void {
  if (!isSo) throw new UserError(`the demo expected ${expected}`);
}

async function tryCommands(
  rig: Rig,
  login: readonly string[],
  commands: readonly string[],
  isAllowed: boolean,
): Promise<void> {
  for (const command of commands) {
    const session = rig.start('ssh', [...login, command]);
    const status = await session.status;
    show(command, session.output);
    const fits = isAllowed ? status === 0 && session.output.includes(LOG_LINE) : status !== 0 && status !== 255;
    insist(fits, `"${command}" to ${isAllowed ? 'work' : 'be refused'}`);
  }
}

Rig.run(async (rig) => {
  const shown = async (...words: string[]): Promise<string> => {
    const output = await rig.opctl(...words);
    show(`opctl ${words.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}`, output);
    return output;
  };

  step('Start a temporary backend and an rsyslog, and deploy examples/fleet.yaml with Terraform, forwarding to it');
  const siem = await startRsyslog(rig);
  await rig.deploy(siem.syslog);
  step(`Enrol this machine as a node of ${RESOURCE}, and start its agent`);
  await rig.enrol();
  await shown('node', 'list');
  writeFileSync(LOG, `${LOG_LINE}\n`, { mode: 0o600, flag: 'wx' });
  rig.onClose(() => rmSync(LOG));

  step('An operator asks for diagnostics, which the control pre-approves');
  const wish = [
    '--action',
    'INFRA_DIAG',
    '--reason',
    'A disk is slow',
    '--duration',
    '1h',
    '--ssh-key',
    `${rig.sshKey}.pub`,
  ];
  const [id = ''] = (await shown('--profile', 'VENDOR', 'request', 'create', '--resource', RESOURCE, ...wish)).split(
    ' ',
  );
  const read = async (): Promise<AccessRequest & { nodes: NodeAccess[] }> =>
    JSON.parse(await rig.opctl('--profile', 'VENDOR', 'request', 'show', id, '--format', 'json')) as never;
  const node = await until('the node', async () =>
    (await read()).nodes.find(({ state }) => state === 'READY' || state === 'FAILED'),
  );
  insist(node.state === 'READY', `the node to be ready, but ${node.problem}`);

  step('They log in with stock OpenSSH');
  const login = rig.sshWords(node);
  const session = rig.start('ssh', ['-T', ...login]);
  await until('the login', () => session.output.includes('opctl-help'));
  show(`ssh ssh://${node.account}@${node.address}`, session.output);
  session.output = '';

  step('They read a log that only root may read');
  await tryCommands(rig, login, [`sudocat ${LOG}`], true);
  step('The rest is refused');
  await tryCommands(
    rig,
    login,
    [`cat ${LOG}`, 'sudocat /var/log/../../etc/shadow', 'touch /var/log/x', 'sudo bash'],
    false,
  );

  step('An approver revokes the access, and the open session is thrown out');
  await shown('--profile', APPROVER, 'request', 'revoke', id, '--comment', 'That will do');
  await until('the session to end', () => session.child.exitCode !== null);
  show("(the operator's session)", session.output.trim());
  await until('the node to confirm', async () => (await read()).lifecycleState === 'REVOKED');
  insist(!(await lookUpUser(node.account ?? '')), 'the account to be gone');
  console.log(`   ${id} is REVOKED, and the account ${node.account} is gone.`);

  step("An auditor searches the logs for the operator's commands");
  const found = await shown('logs', 'search', '--request', id, '--kind', 'privileged');
  insist(found.includes(`sudocat ${LOG}`) && found.includes('sudo bash'), 'the search to find the commands');
  const touched = await shown('logs', 'search', "text_contains(data.message, 'proctitle=touch', true)");
  insist(touched.includes('touch /var/log/x'), "Oracle's query to find touch");

  step('The same records have reached rsyslog, over TLS');
  await until('rsyslog', () => siem.received().some((line) => line.includes('type=OPCTL_SEAL')));
  const samples = ['type=USER_LOGIN', 'cmd=sudo bash', 'proctitle=touch'].map((text) =>
    siem.received().find((line) => line.includes(text)),
  );
  insist(samples.every(Boolean), 'rsyslog to have the login and the commands');
  show(`(3 of its ${siem.received().length} messages)`, samples.map((line) => `${line?.slice(0, 230)}…`).join('\n'));

  step('Write the report and the evidence, and verify the evidence');
  const kept = mkdtempSync(join(tmpdir(), 'opctl-visit-'));
  const [report, evidence] = [join(kept, 'report.html'), join(kept, 'evidence.jsonl')];
  await shown('request', 'report', id, '--out', report);
  insist(readFileSync(report, 'utf8').includes(LOG), 'the report to show the commands');
  const [wrote = ''] = (await rig.opctl('evidence', 'export', id, '--out', evidence)).split('\n');
  show(`opctl evidence export ${id} --out ${evidence}`, wrote);
  await shown('evidence', 'verify', evidence);

  step('One edited command makes the evidence fail');
  const forged = join(rig.folder, 'forged.jsonl');
  writeFileSync(
    forged,
    readFileSync(evidence, 'utf8').replace('"arguments":["sudo","bash"]', '"arguments":["sudo","date"]'),
  );
  const verdict = rig.start(process.execPath, [packageFile('dist', 'cli.js'), 'evidence', 'verify', forged]);
  insist((await verdict.status) === 1, 'the edited file to fail');
  show('opctl evidence verify forged.jsonl', verdict.output);

  step(`Clean up. The report and the evidence stay in ${kept}, and a note of the used uid in ${UID_LEDGER}`);
});
