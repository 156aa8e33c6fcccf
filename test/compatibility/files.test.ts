import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Connection } from '../../src/agent/connection';
import { Forwarding } from '../../src/agent/forwarding/forwarding';
import { profileOf, readIdentity } from '../../src/agent/identity';
import { recoverSegments } from '../../src/agent/spool/segments';
import { Spool } from '../../src/agent/spool/spool';
import { Trail } from '../../src/agent/spool/trail';
import { storedRecords } from '../support/audit';
import { testBackend } from '../support/backend';
import { afterFile, filesIn, write } from '../support/files';
import { eventually } from '../support/eventually';
import { opctlIn } from '../support/process';
import { FIXTURE_SETS, goBackTo, linesOf, unpack } from './support';

test.each(FIXTURE_SETS)(
  "the manifest and the state %s plan only to end a window's statement with the window",
  async (name) => {
    const { home, database } = unpack(name);
    await testBackend({ home, database });
    const { status, stdout, stderr } = await opctlIn(home)(['plan', join(home, 'fleet.yaml'), '--format', 'json']);
    // The release let the approver of a window approve for good. Correcting that updates one policy in place.
    const address = expect.stringMatching(/^opctl_policy\.grants_payments_/);
    expect([status, JSON.parse(stdout).changes]).toEqual([2, [{ address, actions: ['update'] }]]);
    const approving = 'allow any-user to use operator-control-accessrequest in compartment payments where';
    const ending = "request.utc-timestamp before '2099-05-11T18:00:00Z'";
    expect(stderr.match(/^ +[-+~] "allow.*/gm).map((line) => line.trim())).toEqual([
      `~ "${approving} request.user.name='lead'" -> "${approving} all {request.user.name='lead', ${ending}}",`,
    ]);
    const { resources } = JSON.parse(readFileSync(join(home, 'state.json'), 'utf8'));
    expect(stderr.match(/Refreshing state/g)).toHaveLength(resources.filter(({ mode }) => mode === 'managed').length);
  },
);

test("a dead agent's spool is delivered, and its open chain sealed", async () => {
  const { home, database, madeAt } = unpack('format-1');
  goBackTo(madeAt);
  const backend = await testBackend({ home, database });
  const folder = join(home, 'node', 'spool');
  const entries = filesIn(folder)
    .filter((file) => file.endsWith('.jsonl'))
    .flatMap((file) => linesOf(readFileSync(file)));
  const state = recoverSegments(folder)
    .flatMap(({ trails }) => trails)
    .at(-1);
  const spooled = entries.flatMap(({ record }) => (record?.chain === state.head.chain ? [record] : []));
  const stored = () => storedRecords(backend, { id: state.accessRequestId });
  const hasCommand = (records) => records.some((record) => record.arguments?.includes('not-yet-delivered'));
  expect([hasCommand(spooled), hasCommand(await stored())]).toEqual([true, false]);

  const spool = new Spool(folder, () => ({ trails: [] }));
  const connection = new Connection(() => profileOf({ ...readIdentity(join(home, 'node')), endpoint: backend.url }));
  const forwarding = new Forwarding(
    spool,
    { connection, hypervisorFolders: [], log: () => undefined },
    () => undefined,
  );
  afterFile(() => forwarding.stop());
  await new Trail(spool, state).seal('Upgraded');
  await eventually(() => expect(forwarding.backlog).toBe(0));
  expect(await stored()).toEqual([...spooled, expect.objectContaining({ kind: 'seal', why: 'Upgraded' })]);
  expect(existsSync(join(folder, 'refused.jsonl'))).toBe(false);
  await backend.close();
});

test('the evidence is complete, and no longer once a command in it is changed', async () => {
  const { home } = unpack('format-1');
  const file = join(home, 'evidence.jsonl');
  const forged = write(home, 'forged.jsonl', readFileSync(file, 'utf8').replace('["sudo","bash"]', '["sudo","date"]'));
  const [kept, changed] = await Promise.all(
    [file, forged].map((each) => opctlIn(home)(['evidence', 'verify', each, '--format', 'json'])),
  );
  expect([kept.status, JSON.parse(kept.stdout).verdict, changed.status]).toEqual([0, 'complete', 1]);
});
