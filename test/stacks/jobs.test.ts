import { copyFileSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { backUp } from '../../src/backend/backup/backup';
import { restore } from '../../src/backend/backup/restore';
import { connectTo, openDatabase } from '../../src/backend/database/open';
import { findTerraform } from '../../src/backend/jobs/runner/programs';
import { reviewPlan } from '../../src/backend/jobs/runner/review';
import { JobTools } from '../../src/backend/jobs/runner/tools';
import { Workspace } from '../../src/backend/jobs/runner/workspace';
import { jobs } from '../../src/backend/jobs/tables';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { opctlIn, serve } from '../support/process';
import { CONFLICT, connect, refused, unique } from '../support/sdk';
import { AUTO, fromPlan, manager, stateFile, TRIVIAL, until, withProvider, zipOf } from './support';

let backend, admin, orm;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  orm = manager(admin);
});

const RUNNING = ['manage orm-family in tenancy', 'manage groups in tenancy'];
const MANY = 250;

/** An apply that is under way: it has made some of many groups, one at a time, and has stored that. */
async function underWay(client) {
  const prefix = unique('many');
  const stack = await client.stack(
    withProvider({
      resource: { opctl_group: { many: { count: MANY, name: `${prefix}-\${count.index}`, description: '' } } },
    }),
  );
  const job = await client.start(stack, 'APPLY', { ...AUTO, terraformAdvancedOptions: { parallelism: 1 } });
  await until(async () => (await client.managed(stack)).length >= 2, 20);
  const made = async ({ client, tenancy }) =>
    (await client.list('/20160918/groups', { compartmentId: tenancy })).filter(({ name }) =>
      name.startsWith(`${prefix}-`),
    );
  return { stack, job, made };
}

function replicaOf(options) {
  const home = scratch();
  copyFileSync(backend.config, join(home, 'config'));
  return testBackend({ home, database: backend.database, ...options });
}

async function folderOf({ id }, url = backend.database) {
  const database = await openDatabase(url);
  const lease = await database.selectFrom('job_leases').select('folder').where('job_id', '=', id).executeTakeFirst();
  await database.destroy();
  return lease.folder;
}

test("a job has its user's permissions and no others, and events name both", async () => {
  const [own, other] = [await admin.compartment(), await admin.compartment()];
  const user = await admin.member('manage orm-family in tenancy', `manage operator-control in compartment ${own.name}`);
  const control = (compartment_id) => ({
    ...{ compartment_id, operator_control_name: 'by-job', resource_type: 'LINUXHOST' },
    ...{ is_fully_pre_approved: false, approver_groups_list: ['use_iam_policy'] },
  });
  const stack = await orm.stack(
    withProvider({ resource: { opctl_operator_control: { own: control(own.id), other: control(other.id) } } }),
  );
  const job = await orm.ended(await manager(user).start(stack, 'APPLY', AUTO));
  expect(job).toMatchObject({
    ...{ lifecycleState: 'FAILED', createdBy: user.user },
    failureDetails: {
      code: 'TERRAFORM_EXECUTION_ERROR',
      message: expect.stringMatching(/takes OPERATOR_CONTROL_CREATE/),
    },
  });
  expect((await orm.managed(stack)).map(({ resourceName }) => resourceName)).toEqual(['own']);
  const errors = (await orm.sdk.getJobLogs({ jobId: job.id, levelGreaterThanOrEqualTo: 'ERROR' })).items;
  expect(new Set(errors.map(({ level }) => level))).toEqual(new Set(['ERROR']));
  const query = { compartmentId: own.id, startTime: '2000-01-01T00:00:00Z', endTime: '2100-01-01T00:00:00Z' };
  const [event] = await admin.client.list('/20190901/auditEvents', query);
  expect(event.data.identity).toMatchObject({ principalId: user.user, callerId: job.id, credentials: job.id });
});

test('a job ends with the key that started it', async () => {
  const user = await admin.member(...RUNNING);
  const { job } = await underWay(manager(user));
  await admin.identity.deleteApiKey({ userId: user.user, fingerprint: user.client.profile.fingerprint });
  expect((await orm.ended(job)).failureDetails.message).toMatch(/NotAuthenticated/);
});

test('a restore ends the jobs that the backup has unfinished', async () => {
  const { job } = await underWay(orm);
  const [file, database] = [join(scratch(), 'backup.db'), join(scratch(), 'restored.db')];
  await backUp(backend.database, file);
  await orm.sdk.cancelJob({ jobId: job.id, isForced: true });
  await restore(file, database);
  const restored = await connectTo(database, (opened) => jobs.get(opened, job.id));
  expect(restored.failureDetails.message).toMatch('restored from a backup');
  await orm.ended(job);
});

test('drift is found in an object that the configuration has moved', async () => {
  const name = unique('moved');
  const group = { name, description: 'Declared' };
  const stack = await orm.stack(withProvider({ resource: { opctl_group: { before: group } } }));
  await orm.run(stack, 'APPLY', AUTO);
  const moved = [{ from: 'opctl_group.before', to: 'opctl_group.after' }];
  const zip = write(scratch(), 'moved.zip', withProvider({ resource: { opctl_group: { after: group } }, moved }));
  const opctl = opctlIn(backend.home);
  await opctl.ok(['stack', 'update', stack.id, zip]);
  const [{ id: groupId }] = await admin.client.list('/20160918/groups', { compartmentId: admin.tenancy, name });
  await admin.identity.updateGroup({ groupId, updateGroupDetails: { description: 'Changed' } });
  expect(await opctl(['stack', 'drift', stack.id])).toMatchObject({
    status: 2,
    output: expect.stringMatching('Changed'),
  });
});

test('a body of countless values is refused before it is parsed', async () => {
  const request = { method: 'POST', path: '/20180917/jobs', body: Array(200_001).fill(0) };
  await expect((await admin.member()).client.request(request)).rejects.toThrow('over 200,000 values');
});

test('a review that fails is wider, and one whose job is stopped ends at once', async () => {
  const services = { jobTools: new JobTools(), clock: () => new Date(), log: jest.fn() };
  const reviewOf = (text, signal = new AbortController().signal) =>
    reviewPlan(services, Buffer.from(text), [], new Date().toISOString(), signal).then(({ forLog }) => forLog);
  expect(await Promise.all([reviewOf('{"format_version":"9.0"}'), reviewOf('{')])).toMatchObject([
    { verdict: 'wider', changes: [{ uncertainty: expect.stringContaining('plans of format 9.0') }] },
    { verdict: 'wider', changes: [{ uncertainty: expect.stringContaining('its review failed') }] },
  ]);
  await expect(reviewOf('{}', AbortSignal.abort('stopped'))).rejects.toBe('stopped');
  expect(services.log).toHaveBeenCalledTimes(1);
});

test("the sandbox holds none of the server's files or environment, and variables arrive as they were given", async () => {
  process.env.TF_VAR_inherited = 'leaked';
  const secret = write(scratch(), 'secret', 'x');
  const paths = [
    secret,
    backend.config,
    '/etc/passwd',
    '/proc/self/environ',
    '/bin/sh',
    '/usr/bin/env',
    process.cwd() + '/package.json',
  ];
  const variable = { inherited: { default: 'clean' }, text: {}, list: { type: 'list(number)' }, current_user_ocid: {} };
  const value = { seen: `\${[for path in ${JSON.stringify([...paths, 'own.txt'])} : path if fileexists(path)]}` };
  for (const name of Object.keys(variable)) value[name] = `\${var.${name}}`;
  const text = '${file("/etc/passwd")} "\\\n';
  const stack = await orm.stack(zipOf({ variable, output: { all: { value } } }, { 'own.txt': '' }), {
    variables: { text, list: '[1, 2]', txet: '' },
  });
  const job = await orm.run(stack, 'APPLY', AUTO).finally(() => delete process.env.TF_VAR_inherited);
  const [{ outputValue }] = (await orm.sdk.listJobOutputs({ jobId: job.id })).jobOutputsCollection.items;
  expect(JSON.parse(outputValue)).toEqual({
    seen: ['own.txt'],
    inherited: 'clean',
    text,
    list: [1, 2],
    current_user_ocid: admin.user,
  });
  expect(await orm.log(job)).toMatch(/\[WARN\] The configuration has no variable "txet"; did you mean "text"/);
});

test('a plan is stale once the configuration, the variables or the state have changed', async () => {
  const [stack, other] = [await orm.stack(), await orm.stack()];
  await refused(orm.start(stack, 'APPLY', { executionPlanStrategy: 'FROM_LATEST_PLAN_JOB' }), CONFLICT, /no plan yet/);
  const plan = await orm.run(stack, 'PLAN');
  await refused(orm.start(other, 'APPLY', fromPlan(plan)), '400 InvalidParameter', /no plan job of this stack/);
  await orm.importState(stack, stateFile());
  await refused(orm.start(stack, 'APPLY', fromPlan(plan)), CONFLICT, /is stale: the state has changed/);
  await orm.edit(stack, { variables: { a: 'b' } });
  const older = { stackId: stack.id, operation: 'APPLY', applyJobPlanResolution: { planJobId: plan.id } };
  await refused(
    orm.sdk.createJob({ createJobDetails: older }),
    CONFLICT,
    /is stale: the stack's configuration or variables/,
  );
});

test('a running job holds its stack, has only the calls of the provider, and is canceled from another replica', async () => {
  const replica = await replicaOf({ jobs: { isOff: true } });
  const { stack, job, made } = await underWay(orm);
  const folder = await folderOf(job);
  const knock = (method, path) =>
    new Promise((resolve, reject) => {
      const socketPath = join(folder, 'settings', 'backend.sock');
      request({ socketPath, method, path, agent: false }, (response) => resolve(response.resume().statusCode))
        .on('error', reject)
        .end();
    });
  const answers = await Promise.all([
    knock('GET', `/20160918/users/${admin.user}`),
    knock('GET', `/20180917/stacks/${stack.id}`),
    knock('POST', '/20180917/jobs'),
    knock('POST', '/20200630/accessRequests/any/action/approve'),
    refused(orm.start(stack, 'PLAN'), CONFLICT, new RegExp(`job ${job.id} is IN_PROGRESS`)),
  ]);
  expect(answers.slice(0, 4)).toEqual([200, 404, 404, 404]);
  expect(backend.log.filter(({ jobId }) => jobId === job.id).map(({ message }) => message)).toEqual(
    Array(3).fill(expect.stringMatching(/no such operation/)),
  );
  expect(await orm.log(job)).toMatch(/Creation complete/);

  await manager(admin, replica.url).sdk.cancelJob({ jobId: job.id });
  expect((await orm.ended(job)).lifecycleState).toBe('CANCELED');
  const ids = (await made(admin)).map(({ id }) => id);
  expect(ids.length).toBeLessThan(MANY);
  expect((await orm.managed(stack)).map(({ resourceId }) => resourceId).sort()).toEqual(ids.sort());
  await until(() => !existsSync(folder));
  await replica.close();
});

test('a job loses its access with its user', async () => {
  const user = await admin.member(...RUNNING);
  const { job, made } = await underWay(manager(user));
  await admin.identity.updateUserState({ userId: user.user, updateStateDetails: { blocked: true } });
  const count = (await made(admin)).length;
  expect((await orm.ended(job)).failureDetails.message).toMatch(/no longer active/);
  expect(await made(admin)).toHaveLength(count);
});

test("a job's calls wait while its state is read, which a busy Terraform would otherwise keep empty", async () => {
  const { job, made } = await underWay(orm);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const read = jest.spyOn(Workspace.prototype, 'read').mockImplementationOnce(() => held);
  try {
    await until(() => read.mock.calls.length > 0, 5);
    const before = (await made(admin)).length;
    await sleep(500);
    // One call may have been let in already.
    expect((await made(admin)).length - before).toBeLessThanOrEqual(1);
    release();
    await until(async () => (await made(admin)).length > before + 1);
  } finally {
    release();
    read.mockRestore();
    await orm.sdk.cancelJob({ jobId: job.id, isForced: true });
    await orm.ended(job);
  }
});

test('a job ends at the time limit', async () => {
  const hasty = manager((await testBackend({ jobs: { timeLimitSeconds: 1 } })).admin);
  const resource = { opctl_group: { many: { count: 1000, name: 'g${count.index}', description: '' } } };
  const job = await hasty.ended(await hasty.start(await hasty.stack(withProvider({ resource })), 'APPLY', AUTO));
  expect(job).toMatchObject({ lifecycleState: 'FAILED', failureDetails: { code: 'JOB_TIMEOUT' } });
});

test('after a crash the job has failed, its processes are gone, its state is kept and its stack is free', async () => {
  const home = scratch();
  const server = await serve(home);
  const before = manager(connect(join(home, 'config')));
  const { stack, job } = await underWay(before);
  const folder = await folderOf(job, join(home, 'backend.db'));
  const sandboxes = () =>
    readdirSync('/proc').filter((pid) => {
      try {
        return readFileSync(`/proc/${pid}/mountinfo`, 'utf8').includes(folder.split('/').at(-1));
      } catch {
        return false;
      }
    });
  expect(sandboxes().length).toBeGreaterThan(2);
  const stored = (await before.managed(stack)).length;
  await server.stop('SIGKILL');
  await until(() => sandboxes().length === 0);
  // Terraform may have been killed while it rewrote the file.
  const left = readFileSync(new Workspace(folder, '').stateFile, 'utf8');
  const written = left.endsWith('\n}\n') ? JSON.parse(left).resources[0].instances.length : 0;

  const again = await testBackend({ home, database: join(home, 'backend.db') });
  const after = manager(again.admin);
  expect(await after.ended(job)).toMatchObject({
    lifecycleState: 'FAILED',
    failureDetails: { code: 'INTERNAL_SERVICE_ERROR' },
  });
  expect((await after.managed(stack)).length).toBeGreaterThanOrEqual(Math.max(stored, written));
  await until(() => !existsSync(folder));
  await after.importState(stack, stateFile());
});

test('without a sandbox that works, jobs are off and say why', async () => {
  const [folder, { PATH }] = [scratch(), process.env];
  symlinkSync(findTerraform(), join(folder, 'terraform'));
  const stack = await orm.stack(TRIVIAL);
  const replica = await replicaOf();
  process.env.PATH = folder;
  try {
    await refused(manager(admin, replica.url).start(stack, 'PLAN'), '409 JobsOff', /need a sandbox.*no bubblewrap/);
    symlinkSync('/bin/false', join(folder, 'bwrap'));
    expect(await new JobTools().problem()).toMatch(/does not run in a bubblewrap sandbox/);
  } finally {
    process.env.PATH = PATH;
  }
});
