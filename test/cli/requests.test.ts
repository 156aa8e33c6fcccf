import { readFileSync } from 'node:fs';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { governed, newSshKey, sshKey } from '../support/requests';

let backend, opctl, resource, compartment;
beforeAll(async () => {
  backend = await testBackend();
  opctl = opctlIn(backend.home);
  compartment = await backend.admin.compartment();
  ({ resource } = await governed(backend.admin, {}, { resource: { name: 'E 1', compartmentId: compartment.id } }));
});

const asVendor = (...args) => ['--profile', 'VENDOR', ...args];
const creation = (...more) => [
  ...['request', 'create', '--resource', 'e 1', '--action', 'INFRA_DIAG', 'INFRA_FULL', '--reason', 'A disk'],
  ...['--duration', '90m', '--ssh-key', sshKey().publicFile, ...more],
];
const stateAfter = async (args) => (await opctl.json(args)).lifecycleState;

test('both sides of a visit, by the short name', async () => {
  await opctl.ok(asVendor('operator', 'add', 'sam', '--nationality', 'DE', 'FR', '--location', 'EU'));
  await opctl.ok(asVendor('operator', 'key', 'sam'));
  const asSam = (...args) => ['--profile', 'sam', 'request', ...args];
  const created = await opctl.json(['--profile', 'sam', ...creation('--severity', 's1')]);
  expect(created).toMatchObject({ resourceId: resource.id, durationSeconds: 5400, severity: 'S1' });
  const id = created.requestId;

  const listed = await opctl.json(['request', 'list', '--state', 'approvalwaiting', '--compartment', compartment.name]);
  expect(listed.map((each) => each.id)).toEqual([created.id]);
  expect(await stateAfter(['request', 'review', id])).toBe('INREVIEW');
  expect(await stateAfter(['request', 'comment', id, 'Which?'])).toBe('MOREINFO');
  expect(await stateAfter(asSam('comment', id, '--message', 'Slot 4'))).toBe('INREVIEW');
  expect(await opctl.json(['request', 'approve', id, '--keystrokes', '--message', 'Careful'])).toMatchObject({
    lifecycleState: 'APPROVED',
    auditType: ['command-audit', 'keystroke-audit'],
    opctlAdditionalMessage: 'Careful',
  });
  expect(await stateAfter(asSam('extend', id, '--duration', '1h'))).toBe('EXTENDING');
  expect((await opctl(['request', 'approve', id, '--decision', '1'])).stderr).toMatch(/names another decision/);
  expect(await stateAfter(['request', 'reject', id, '--comment', 'No'])).toBe('APPROVED');
  await opctl.ok(asVendor('operator', 'add', 'kim'));
  await opctl.ok(asSam('share', id, '--operator', 'kim', '--ssh-key', newSshKey().publicFile));
  expect((await opctl.ok(['request', 'list'])).stdout).toContain('APPROVED (share waits)');
  const { sharedOperatorIds } = await opctl.json(['request', 'approve', id]);
  expect((await opctl.ok(asVendor('operator', 'whois', sharedOperatorIds[0]))).stdout).toMatch(
    /^kim .*\n.* by sam\.$/m,
  );
  expect((await opctl.ok(asSam('show', id))).stdout).toMatch(/Actions +INFRA_DIAG, INFRA_FULL\n[^]*Operator: Slot 4/);
  expect(await stateAfter(asSam('close', id))).toBe('COMPLETED');
  expect((await opctl.json(['request', 'history', id])).at(-1).lifecycleState).toBe('COMPLETED');
  expect(await opctl(['request', 'revoke', id])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('it is COMPLETED'),
  });

  await opctl.ok(asVendor('operator', 'update', 'kim', '--location', 'US'));
  await opctl.ok(asVendor('operator', 'remove', 'sam'));
  expect((await opctl.ok(asVendor('operator', 'list'))).stdout).toMatch(
    /^NAME.*\nkim +US +operator\n\S+ +administrator\n$/,
  );
});

test('a reason stays text in a terminal', async () => {
  const reason = 'Disk\u001b[2J\u009b\u202e\u{e0001}\nState      APPROVED';
  const { requestId } = await opctl.json(asVendor(...creation('--reason', reason)));
  for (const command of [
    ['list'],
    ['show', requestId],
    ['history', requestId],
    ['show', requestId, '--format', 'json'],
  ]) {
    const { stdout } = await opctl.ok(['request', ...command]);
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    expect(stdout).not.toMatch(/^State +APPROVED/m);
  }
  expect((await opctl.json(['request', 'show', requestId])).reason).toBe(reason);
});

test('a public key is read however it was saved', async () => {
  const text = `\ufeff${readFileSync(sshKey().publicFile, 'utf8').trim()}\r\n\r\n`;
  for (const encoding of ['utf8', 'utf16le'])
    await opctl.ok(asVendor(...creation('--ssh-key', write(scratch(), 'key.pub', Buffer.from(text, encoding)))));
});

test('mistakes are named', async () => {
  for (const [args, message] of [
    [asVendor(...creation('--ssh-key', sshKey().file)), /is a private key, and has not been sent/],
    [asVendor(...creation('--duration', '2')), /--duration: "2" is not a duration/],
    [asVendor(...creation('--start', '2031-05-09 18:30')), /--start: .* has no time zone/],
    [asVendor('ssh', 'REQ1', '--identity', sshKey().publicFile), /is a public key/],
    [creation(), /only operators can do this/],
    [asVendor('request', 'approve', 'REQ1'), /operators cannot decide/],
    [['request', 'list', '--state', 'aproved'], /did you mean "APPROVED"/],
  ])
    expect(await opctl(args)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});
