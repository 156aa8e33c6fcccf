import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { testBackend } from '../support/backend';
import { afterFile, ROOT, scratch, write } from '../support/files';
import { opctlIn, succeed } from '../support/process';
import { actionsOf } from './estate-support';

const BANK = join(ROOT, 'examples', 'bank');
const MACHINES = ['card-vault-1', 'card-vault-2', 'ledger-1', 'ledger-2', 'pay-db-1', 'pay-db-2', 'pay-web-1'];

/** Inside the checkout, the app finds this package by its name. */
function copyOfBank(edits = {}) {
  const folder = join(ROOT, '.opctl', `bank-${crypto.randomUUID()}`);
  afterFile(() => rmSync(folder, { recursive: true, force: true }));
  cpSync(BANK, folder, { recursive: true, filter: (path) => !/\/(cdktf\.out|dist)$/.test(path) });
  for (const [name, [from, to]] of Object.entries(edits)) {
    const text = readFileSync(join(folder, name), 'utf8');
    expect(text).toContain(from);
    write(folder, name, text.replace(from, to));
  }
  return folder;
}

const cdktf = (cwd, home, ...words) =>
  succeed('npx', ['--no', '--', 'cdktf', ...words], { cwd, env: { OPCTL_HOME: home } });

async function expectNewApprover(opctl, before, after) {
  const { status, stdout } = await opctl(['review', before, after, '--format', 'json']);
  const { verdict, changes } = JSON.parse(stdout);
  const approving = changes.filter(({ kind, direction }) => kind === 'approver' && direction === 'wider');
  expect([status, verdict]).toEqual([2, 'wider']);
  expect(approving.map(({ summary }) => summary).join()).toContain('newcomer');
  expect([...new Set(approving.flatMap(({ subjects }) => subjects))].sort()).toEqual(MACHINES);
}

test('the folder deploys from nothing, a team deploys its own stack with its own key, and all is destroyed', async () => {
  const { home, config, admin } = await testBackend();
  const opctl = opctlIn(home);
  expect((await opctl.ok(['check', BANK])).stdout).toMatch(
    /is valid: 5 compartments, 7 resources.* 9 assignments.*nodes\.$/m,
  );
  const early = await opctl(['deploy', BANK, '--stack', 'cards', '--auto-approve']);
  expect([early.status, early.stderr]).toEqual([
    1,
    expect.stringMatching(/the compartment cards of the stack core.*deploy that stack first/),
  ]);
  expect((await opctl.json(['deploy', BANK, '--auto-approve'])).add).toBe(50);
  expect((await opctl.ok(['drift', BANK])).stdout).toMatch(/^No drift/);

  await opctl.ok(['state', 'delegate', 'transfers', '--to', 'transfers']);
  await opctl.ok(['user', 'key', 'transfers-ci']);
  const team = (...words) =>
    opctlIn(scratch())([
      ...words,
      '--config',
      config,
      '--profile',
      'transfers-ci',
      '--shared-state',
      '--auto-approve',
      '--format',
      'json',
    ]);
  const added = '  pay-db-3: { type: LINUXHOST, compartment: transfers, tags: { data: cardholder } }\n  pay-web-1:';
  const grown = copyOfBank({ 'teams/transfers.yaml': ['  pay-web-1:', added] });
  const own = await team('deploy', grown, '--stack', 'transfers');
  expect([own.status, own.stderr]).toEqual([0, expect.anything()]);
  expect(actionsOf(JSON.parse(own.stdout))).toEqual([
    'transfers create operator_control_assignment.pay-db-3',
    'transfers create resource.pay-db-3',
  ]);
  expect(JSON.parse(own.stdout).held).toBeUndefined();
  expect((await opctl(['drift', grown])).stdout).toMatch(/^Drift in 1 object[^]*transfers-ci: has a new API key/);
  expect((await team('deploy', grown, '--stack', 'cards')).status).toBe(1);

  const refused = await opctl(['destroy', BANK, '--stack', 'core', '--auto-approve']);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('nothing was changed')]);
  await opctl.ok(['state', 'delegate', 'transfers', '--to', admin.tenancy]);
  expect((await opctl.json(['destroy', grown, '--auto-approve'])).destroy).toBe(52);
  const { items } = await admin.identity.listCompartments({ compartmentId: admin.tenancy, lifecycleState: 'ACTIVE' });
  expect(items).toEqual([]);
}, 480_000);

test('the app deploys from nothing, and is the same estate', async () => {
  const { home } = await testBackend();
  const opctl = opctlIn(home);
  const app = copyOfBank();
  const synthesized = join(app, 'cdktf.out');
  await cdktf(app, home, 'deploy', '*', '--auto-approve');
  for (const source of [synthesized, BANK]) expect((await opctl.ok(['drift', source])).stdout).toMatch(/^No drift/);
  for (const sides of [
    [BANK, synthesized],
    [synthesized, BANK],
  ])
    expect(await opctl.json(['review', ...sides])).toMatchObject({ verdict: 'same', changes: [] });

  const wider = copyOfBank({
    'core.yaml': [
      '\ngroups:\n  security-approvers: { members: [',
      '  newcomer: {}\ngroups:\n  security-approvers: { members: [newcomer, ',
    ],
    'main.ts': ["[new User(core, 'ciso')", "[new User(core, 'newcomer'), new User(core, 'ciso')"],
  });
  await cdktf(wider, home, 'synth');
  await expectNewApprover(opctl, BANK, wider);
  await expectNewApprover(opctl, synthesized, join(wider, 'cdktf.out'));
}, 480_000);
