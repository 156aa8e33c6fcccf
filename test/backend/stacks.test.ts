import { Directory } from '../../src/backend/auth/directory';
import { openDatabase } from '../../src/backend/database/open';
import { claim } from '../../src/backend/jobs/runner/leases';
import { jobs } from '../../src/backend/jobs/tables';
import { AUTO, bytesOf, manager, stateFile, TRIVIAL, until, upload, zipOf } from '../stacks/support';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { CONFLICT, HIDDEN, INVALID, refused } from '../support/sdk';

// Jobs are off here; test/stacks runs them.
let backend, admin, orm;
beforeAll(async () => {
  ({ admin } = backend = await testBackend({ jobs: { isOff: true } }));
  orm = manager(admin);
});
afterEach(() => (backend.clockOffset = 0));

test('a change to the zip, the directory or the variables makes a version, and no other change does', async () => {
  const other = zipOf({}, { 'inner/main.tf.json': '{"variable":{"v":{"sensitive":true}}}' });
  const stack = await orm.stack(TRIVIAL, { variables: { a: '1', b: '' } });
  expect(stack).toMatchObject({ version: 1, lifecycleState: 'ACTIVE', variables: { a: '1', b: '' } });
  expect(stack.configSource).toEqual({ configSourceType: 'ZIP_UPLOAD' });
  const edits = [
    { description: 'Same', configSource: upload(TRIVIAL), variables: { b: '', a: '1' } },
    { variables: { a: '2' } },
    { configSource: upload(other) },
    { configSource: { configSourceType: 'ZIP_UPLOAD', workingDirectory: './inner/' } },
    { configSource: upload(other) },
  ];
  const numbers = [];
  for (const edit of edits) numbers.push((await orm.edit(stack, edit)).version);
  expect(numbers).toEqual([1, 2, 3, 4, 4]);
  await refused(orm.edit(stack, { configSource: upload(TRIVIAL) }), INVALID, /no .tf file in "inner"/);
  await refused(orm.edit(stack, { description: 'Late' }, { ifMatch: 'old' }), '412 NoEtagMatch');
  expect(await bytesOf(await orm.sdk.getStackTfConfig({ stackId: stack.id }))).toEqual(other);
  expect((await admin.own('GET', `/stacks/${stack.id}/versions/1`)).zipFileBase64Encoded).toBe(
    TRIVIAL.toString('base64'),
  );
  expect(await admin.own('GET', `/stacks/${stack.id}/versions/4`)).toMatchObject({
    ...{ workingDirectory: 'inner', variables: { a: '2' }, createdBy: admin.user },
    declaredVariables: [{ name: 'v', isSensitive: true }],
  });
});

test('bad input is refused by name', async () => {
  const many = Object.fromEntries(Array.from({ length: 251 }, (_, index) => [`v${index}`, '']));
  const cases = [
    [{ variables: many }, /variables: must have 0 to 250 items/],
    [{ variables: { long: 'x'.repeat(8193) } }, /variables.long: is over 8192/],
    [{ configSource: { configSourceType: 'ZIP_UPLOAD' } }, /zipFileBase64Encoded: is required/],
    [{ configSource: { configSourceType: 'ZIP_UPLOAD', zipFileBase64Encoded: 'PK*' } }, /is not base64/],
    [{ configSource: { configSourceType: 'GIT_CONFIG_SOURCE' } }, /is not one of ZIP_UPLOAD/],
    [{ configSource: upload(Buffer.alloc(11 * 2 ** 20 + 1)) }, /the zip is over 11 MB/],
    [{ configSource: upload(zipOf({ resource: { aws_instance: { a: {} } } })) }, /the provider "aws" is refused/],
  ];
  // Oracle's SDK hashes a body in JavaScript, which takes Jest a minute for 11 MB.
  for (const [details, message] of cases) {
    const body = { compartmentId: backend.tenancy, configSource: upload(TRIVIAL), ...details };
    await refused(admin.client.request({ method: 'POST', path: '/20180917/stacks', body }), INVALID, message);
  }
});

test('with jobs off, a job is refused with the reason', async () => {
  await refused(orm.start(await orm.stack(), 'PLAN'), '409 JobsOff', /Jobs are off: .*--no-jobs/);
  expect((await orm.sdk.listTerraformVersions({})).terraformVersionCollection.items).toEqual([]);
});

test('nothing is applied unless a plan or AUTO_APPROVED is named', async () => {
  const stack = await orm.stack();
  await refused(orm.start(stack, 'APPLY'), INVALID, /executionPlanStrategy: is required/);
  await refused(orm.start(stack, 'APPLY', { ...AUTO, executionPlanJobId: stack.id }), INVALID, /cannot be both/);
  await refused(
    orm.start(stack, 'DESTROY', { executionPlanStrategy: 'FROM_LATEST_PLAN_JOB' }),
    INVALID,
    /must be AUTO/,
  );
});

test('each import is a version of the state, which its job keeps', async () => {
  const stack = await orm.stack();
  const outputs = {
    open: { value: [1], type: ['list', 'number'] },
    secret: { value: 'x', type: 'string', sensitive: true },
  };
  const first = await orm.importState(stack, stateFile({ outputs }));
  await orm.importState(stack, stateFile({ ids: ['b', 'c'] }));
  await refused(orm.importState(stack, '{"version":4}'), INVALID, /not a Terraform state/);
  expect(first.jobOperationDetails.tfStateBase64Encoded).toBeUndefined();
  expect(String(await bytesOf(await orm.sdk.getJobTfState({ jobId: first.id })))).toBe(stateFile({ outputs }));
  expect((await orm.managed(stack)).map(({ resourceAddress }) => resourceAddress)).toEqual([
    'terraform_data.b',
    'terraform_data.c',
  ]);
  const { items } = (await orm.sdk.listJobOutputs({ jobId: first.id })).jobOutputsCollection;
  expect(items.map(({ outputValue }) => outputValue)).toEqual(['[1]', '(sensitive)']);
});

test('orm-stacks and orm-jobs govern them where they are, and jobs move with their stack', async () => {
  const [here, there] = [await admin.compartment(), await admin.compartment()];
  const stack = await orm.stack(TRIVIAL, { compartmentId: here.id, variables: { a: 'b' } });
  const allowed = async (...grants) =>
    manager(await admin.member(...grants.map((grant) => `${grant} in compartment ${here.name}`)));
  const [lister, runner, editor] = [
    await allowed('inspect orm-family'),
    await allowed('use orm-stacks', 'manage orm-jobs'),
    await allowed('manage orm-stacks'),
  ];
  const job = await runner.importState(stack, stateFile());
  const [summary] = (await lister.sdk.listStacks({ compartmentId: here.id })).items;
  const [jobSummary] = (await lister.sdk.listJobs({ stackId: stack.id })).items;
  expect([summary.id, summary.variables, jobSummary.id, jobSummary.variables]).toEqual([
    stack.id,
    undefined,
    job.id,
    undefined,
  ]);
  await refused(lister.read(job), HIDDEN);
  await refused(runner.edit(stack, { variables: {} }), HIDDEN);
  await refused(editor.importState(stack, stateFile()), HIDDEN, /ORM_JOB_MANAGE/);
  await refused((await allowed('read orm-stacks', 'manage orm-jobs')).importState(stack, stateFile()), HIDDEN);

  const planner = manager(
    await admin.member('use orm-stacks in tenancy', "manage orm-jobs in tenancy where target.job.operation = 'PLAN'"),
  );
  await refused(planner.start(stack, 'APPLY', AUTO), HIDDEN);
  await refused(planner.start(stack, 'PLAN'), '409 JobsOff');

  const move = { stackId: stack.id, changeStackCompartmentDetails: { compartmentId: there.id } };
  await refused(editor.sdk.changeStackCompartment(move), HIDDEN);
  const { opcWorkRequestId: workRequestId } = await orm.sdk.changeStackCompartment(move);
  expect((await orm.sdk.getWorkRequest({ workRequestId })).workRequest.status).toBe('SUCCEEDED');
  await refused(runner.read(job), HIDDEN);
  await refused(admin.identity.deleteCompartment({ compartmentId: there.id }), CONFLICT, /holds the stack/);
  await orm.sdk.deleteStack({ stackId: stack.id });
  expect(await orm.managed(stack)).toHaveLength(1);
  await refused(orm.importState(stack, stateFile()), CONFLICT, /DELETED/);
});

describe('among replicas', () => {
  const replicas = [];
  beforeAll(async () => {
    for (let count = 0; count < 2; count++) {
      const database = await openDatabase(backend.database);
      afterFile(() => database.destroy());
      replicas.push({ database, directory: new Directory(), clock: () => new Date(), announceWrite: () => undefined });
    }
  });

  /** A job as a replica with jobs on would have accepted it. */
  async function accepted() {
    const stack = await orm.stack();
    const { id } = await orm.importState(stack, stateFile());
    const { database } = replicas[0];
    const waiting = {
      ...(await jobs.get(database, id)),
      operation: 'PLAN',
      lifecycleState: 'ACCEPTED',
      timeFinished: undefined,
    };
    return { stack, job: await jobs.save(database, waiting) };
  }

  test('one claims a job, and when that one goes silent the job fails, keeps its state and frees the stack', async () => {
    const { stack, job } = await accepted();
    // Two connections of one process to one SQLite file would block each other.
    const rivals = globalThis.USES_POSTGRES ? replicas : [replicas[0], replicas[0]];
    const claims = await Promise.all(rivals.map((replica) => claim(replica, job.id, '/nonexistent')));
    expect(claims.filter(Boolean)).toHaveLength(1);
    await refused(orm.importState(stack, stateFile()), CONFLICT, /is IN_PROGRESS/);
    await refused(orm.sdk.deleteStack({ stackId: stack.id }), CONFLICT, /is IN_PROGRESS/);
    backend.clockOffset = 31_000;
    expect(await orm.ended(job)).toMatchObject({
      lifecycleState: 'FAILED',
      failureDetails: { message: expect.stringMatching(/has died/) },
    });
    expect(await claim(replicas[0], job.id, '/nonexistent')).toBeUndefined();
    expect(await orm.managed(stack)).toHaveLength(1);
    await orm.importState(stack, stateFile({ serial: 2 }));
    await refused(orm.sdk.cancelJob({ jobId: job.id }), CONFLICT, /has ended/);
  });

  test('a job that is canceled while it waits never runs', async () => {
    const { job } = await accepted();
    await orm.sdk.cancelJob({ jobId: job.id });
    await until(async () => (await orm.read(job)).lifecycleState === 'CANCELED');
    expect(await claim(replicas[0], job.id, '/nonexistent')).toBeUndefined();
  });
});
