// What `npm run demo` runs: one operator's visit to this machine.
import { rmSync, writeFileSync } from 'node:fs';
import { UID_LEDGER } from '../../src/agent/host/layout';
import { lookUpUser } from '../../src/agent/host/users';
import { UserError } from '../../src/model/errors';
import type { AccessRequest } from '../../src/model/kinds/access-request';
import type { NodeAccess } from '../../src/model/nodes/link';
import { APPROVER, RESOURCE, Rig, until } from './rig';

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

  step('Start a temporary backend, and deploy examples/fleet.yaml with Terraform');
  await rig.deploy();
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

  step(`Clean up. Only a note of the uid stays, in ${UID_LEDGER}, so that it is never used again`);
});
