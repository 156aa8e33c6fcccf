import { openDatabase } from '../../src/backend/database/open';
import { locate } from '../../src/client/locate';
import { removalBlockers } from '../../src/client/removals';
import { finishRollouts, listRollouts, readRollout } from '../../src/client/rollouts';
import { actionNamesFor } from '../../src/model/actions';
import { ASSIGNMENT, COMPARTMENT, CONTROL, MEMBERSHIP, NODE, RESOURCE } from '../../src/model/kinds';
import { ESTATE_KINDS } from '../../src/model/kinds/estate';
import { chainOf, command, login } from '../support/audit';
import { testBackend } from '../support/backend';
import { enrolled, nodeBody, redeem, tokenFor } from '../support/nodes';
import { decide, governed, MAY_DECIDE, raise, read } from '../support/requests';
import { assignmentOf, deployer, outcomeOf } from '../support/rollouts';
import { CONFLICT, connect, during, EXADATA, INVALID, refused, unique } from '../support/sdk';
import { validate } from '../support/validations';

const RESTART = 'INFRA_UPDATE_RESTART';
const CLOSED = /is new, and stays closed until the deploy of "stack.*" has finished.*opctl rollout list/;

let backend, admin, operator;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  operator = connect(backend.config, 'VENDOR');
});

function deploying(caller = admin, stack = unique('stack')) {
  const writer = deployer(caller, stack);
  return {
    ...writer,
    stack,
    machine: (compartmentId = backend.tenancy) =>
      writer.create(RESOURCE, { compartmentId, name: unique('machine'), resourceType: EXADATA }),
    finish: (details = {}, by = caller) => finishRollouts(by.client, [{ stack, ...details }]),
  };
}

async function team() {
  const home = await admin.compartment();
  return Object.assign(await admin.member(`manage all-resources in compartment ${home.name}`), { home });
}

const edited = ({ operatorControlName, approverGroupsList, isFullyPreApproved }, changes) => ({
  operatorControlName,
  approverGroupsList,
  isFullyPreApproved,
  ...changes,
});
const outcome = (machine, action = RESTART) => outcomeOf(operator, machine, action);

describe('while a deploy is unfinished', () => {
  test('its new machine is closed, and the customer gets an event for each refusal', async () => {
    const deploy = deploying();
    const machine = await deploy.machine();
    expect(await outcome(machine)).toMatch(CLOSED);
    const times = {
      startTime: new Date(Date.now() - 120_000).toISOString(),
      endTime: new Date(Date.now() + 120_000).toISOString(),
    };
    const events = await admin.client.list('/20190901/auditEvents', { compartmentId: backend.tenancy, ...times });
    expect(events.filter(({ data }) => data.resourceId === machine.id).map(({ data }) => data.eventName)).toEqual([
      'AccessHeldByRollout',
    ]);
    expect(await readRollout(admin.client, deploy.stack)).toMatchObject({
      created: [{ kind: 'resource', id: machine.id }],
    });
    expect([await deploy.finish(), await outcome(machine)]).toEqual([[], 'automatic']);
  });

  test('a deleted assignment still restricts, forwards and records', async () => {
    const syslog = { isLogForwarded: true, remoteSyslogServerAddress: 'logs.example', remoteSyslogServerPort: 6514 };
    const { control, resource, assignment } = await governed(
      admin,
      { preApprovedOpActionList: ['INFRA_DIAG'] },
      { assignment: syslog },
    );
    await deployer(admin).update(CONTROL, control, edited(control, { isOutputRecorded: true }));
    const node = await enrolled(admin, resource);
    const deploy = deploying();
    await deploy.remove(ASSIGNMENT, assignment);
    const waiting = await raise(operator, resource, { actions: [RESTART] });
    expect(JSON.stringify(waiting)).toMatch(/does not pre-approve INFRA_UPDATE_RESTART until the deploy of/);
    expect(await outcome(resource, 'INFRA_DIAG')).toBe('automatic');
    expect(await node.orders()).toMatchObject({ syslog: { host: 'logs.example' }, grants: [{ recordsOutput: true }] });
    await deploy.finish();
    const orders = await node.orders();
    expect([orders.syslog, orders.grants[0].recordsOutput]).toEqual([undefined, true]);
  });

  test('a new approver can reject and revoke, and can grant only once it has finished', async () => {
    const [old, added] = [await admin.member(MAY_DECIDE), await admin.member(MAY_DECIDE)];
    const groupId = old.made.group.id;
    const { resource } = await governed(admin, { approverGroupsList: [groupId] });
    const deploy = deploying();
    await deploy.create(MEMBERSHIP, { userId: added.user, groupId });
    const [first, second, third] = [
      await raise(operator, resource),
      await raise(operator, resource),
      await raise(operator, resource),
    ];
    const stateAfter = async (user, request, verb, details?) => (
      await decide(user, request, verb, details),
      (await read(admin, request)).lifecycleState
    );
    expect(await stateAfter(added, first, 'approve')).toBe('APPROVALWAITING');
    expect((await read(admin, first)).lifecycleDetails).toMatch(/earlier approvers.*0 of 1 so far/);
    expect(await stateAfter(added, second, 'reject')).toBe('REJECTED');
    expect(await stateAfter(old, third, 'approve')).toBe('APPROVED');
    expect(await stateAfter(added, third, 'revoke')).toBe('REVOKED');
    await deploy.finish();
    expect(await stateAfter(added, first, 'approve', { approverComment: 'Again' })).toBe('APPROVED');
  });

  test('its new node gets no grant, and is told when it may', async () => {
    const resource = await admin.resource();
    await raise(operator, resource, { actions: ['INFRA_DIAG'] });
    const deploy = deploying();
    const made = await deploy.create(NODE, nodeBody(resource));
    const node = await redeem(admin, made, await tokenFor(admin, made));
    const held = await node.orders();
    await deploy.finish();
    const released = await node.orders();
    expect([held.grants.length, released.grants.length]).toEqual([0, 1]);
    expect(released.revision).not.toBe(held.revision);
  });

  test('a container database that it adds is closed', async () => {
    const resource = await admin.resource({ resourceType: 'AUTONOMOUSVMCLUSTER', containerDatabases: ['old'] });
    const deploy = deploying();
    await deploy.update(RESOURCE, resource, { containerDatabases: ['old', 'added'] });
    const [action] = actionNamesFor(resource.resourceType);
    const on = (name) => outcomeOf(operator, resource, action, { containerDatabases: [name] });
    expect(await on('old')).toMatch(/^(automatic|waits)$/);
    expect(await on('added')).toMatch(/the new container database "added" stays closed/);
    await deploy.finish();
  });

  test("a visit's records still reach the log of the control that the machine has left", async () => {
    const { control, resource, assignment } = await governed(admin, { preApprovedOpActionList: ['INFRA_DIAG'] });
    const log = await admin.log(await admin.logGroup(), control);
    const node = await enrolled(admin, resource);
    const deploy = deploying();
    await deploy.remove(ASSIGNMENT, assignment);
    await raise(operator, resource, { actions: ['INFRA_DIAG'] });
    const [grant] = (await node.report()).grants;
    await chainOf(node, grant)
      .add(login(), command(['uptime']))
      .send();
    const database = await openDatabase(backend.database);
    const entries = await database.selectFrom('log_entries').select('id').where('log_id', '=', log.id).execute();
    await database.destroy();
    expect(entries.length).toBeGreaterThan(0);
    await deploy.finish();
  });

  test('a validation waits with its test request', async () => {
    const control = await admin.control({ preApprovedOpActionList: ['INFRA_DIAG'] });
    const deploy = deploying();
    const machine = await deploy.machine();
    const assignment = await deploy.create(ASSIGNMENT, assignmentOf(control, machine));
    await (await enrolled(admin, machine)).report();
    await validate(admin, assignment);
    const requests = async () => {
      await backend.catchUp();
      return admin.client.list('/20200630/accessRequests', { compartmentId: backend.tenancy, resourceId: machine.id });
    };
    expect(await requests()).toEqual([]);
    await deploy.finish();
    expect(await requests()).toMatchObject([{ isAutoApproved: true }]);
  });

  test('a default control that it renames still governs', async () => {
    const resource = await admin.resource({ resourceType: 'EXACC' });
    const control = await admin.control({ operatorControlName: 'DEFAULT_OPERATOR_CONTROL', resourceType: 'EXACC' });
    const deploy = deploying();
    await deploy.update(CONTROL, control, edited(control, { operatorControlName: 'retired' }));
    expect(await outcome(resource)).toBe('waits');
    await deploy.finish();
    expect(await outcome(resource)).toBe('automatic');
  });

  test('compartments that the old estate would put inside each other let nobody approve', async () => {
    const outer = await admin.compartment();
    const inner = await admin.compartment({ compartmentId: outer.id });
    const request = await raise(operator, await admin.resource({ compartmentId: inner.id }));
    const move = (writer, { id }, targetCompartmentId) =>
      writer.send('POST', `/20160918/compartments/${id}/actions/moveCompartment`, { targetCompartmentId });
    const deploy = deploying();
    await move(deploy, inner, backend.tenancy);
    await move(deployer(admin), outer, inner.id);
    await decide(admin, request, 'approve');
    expect((await read(admin, request)).lifecycleState).toBe('APPROVALWAITING');
    await deploy.finish();
  });
});

describe('between teams', () => {
  test("naming another's stack neither finishes its rollout nor holds it up", async () => {
    const [own, other] = [await team(), await team()];
    const deploy = deploying(own);
    const machine = await deploy.machine(own.home.id);
    const namesake = deploying(other, deploy.stack);
    expect([await listRollouts(other.client), await namesake.finish()]).toEqual([[], []]);
    expect(await outcome(machine)).toMatch(CLOSED);
    const theirs = await namesake.machine(other.home.id);
    expect([await deploy.finish(), await outcome(machine)]).toEqual([[], 'automatic']);
    expect(await outcome(theirs)).toMatch(CLOSED);
    await namesake.finish();
  });

  test('it takes every one of the writes to finish for somebody else', async () => {
    const colleague = await team();
    const [within, beyond] = [deploying(), deploying()];
    const machines = [await within.machine(colleague.home.id), await beyond.machine(colleague.home.id)];
    await beyond.machine();
    for (const deploy of [within, beyond]) await deploy.finish({}, colleague);
    expect([await outcome(machines[0]), await outcome(machines[1])]).toEqual([
      'automatic',
      expect.stringMatching(CLOSED),
    ]);
    await beyond.finish();
  });

  test('a key that only reads sees a rollout, and cannot finish it', async () => {
    const reader = await admin.member('read all-resources in tenancy');
    const deploy = deploying();
    const machine = await deploy.machine();
    await deploy.finish({}, reader);
    expect(await listRollouts(reader.client)).toContainEqual(expect.objectContaining({ stack: deploy.stack }));
    expect((await reader.own('GET', `/resources/${machine.id}/controlInForce`)).preApprovedOpActionList).toEqual([]);
    await deploy.finish();
  });

  test('a team that has written nothing under a name records no revision for it', async () => {
    const [core, peer] = [deploying(), deploying()];
    await peer.finish({ revision: 'made up' }, await team());
    await core.machine();
    expect(await core.finish({ peers: { [peer.stack]: '1' } })).toEqual([]);
  });

  test('assigning a shared control does not hold its later changes for other machines', async () => {
    const control = await admin.control();
    const deploy = deploying();
    await deploy.create(ASSIGNMENT, assignmentOf(control, await deploy.machine()));
    const other = await admin.resource();
    await admin.assign(control, other);
    await admin.editControl(control, { isFullyPreApproved: true });
    expect(await outcome(other, 'INFRA_FULL')).toBe('automatic');
    await deploy.finish();
  });

  test('a rollout waits for a peer of another revision, and for what that waits for, but not for an unknown one', async () => {
    const [core, middle, leaf] = [deploying(), deploying(), deploying()];
    for (const deploy of [middle, leaf]) await deploy.finish({ revision: '1' });
    const machine = await core.machine();
    const held = await core.finish({ revision: '2', peers: { [middle.stack]: '2', unknown: '2' } });
    expect(held).toMatchObject([{ stack: core.stack, waitsFor: [middle.stack] }]);
    await middle.finish({ revision: '2', peers: { [core.stack]: '2', [leaf.stack]: '2' } });
    expect(await readRollout(admin.client, core.stack)).toMatchObject({ waitsFor: [leaf.stack] });
    expect(await outcome(machine)).toMatch(CLOSED);
    await leaf.finish({ revision: '2', peers: { [middle.stack]: '2' } });
    expect(await outcome(machine)).toBe('automatic');
  });

  test('a waiting rollout that writes again is no longer released by its peer', async () => {
    const [core, peer] = [deploying(), deploying()];
    await peer.finish({ revision: '1' });
    await core.machine();
    await core.finish({ peers: { [peer.stack]: '2' } });
    const machine = await core.machine();
    await peer.finish({ revision: '2' });
    expect(await outcome(machine)).toMatch(CLOSED);
    await core.finish();
  });

  test('a stranger can neither release nor hold a rollout in the name of its peer', async () => {
    const [own, stranger] = [await team(), await team()];
    const [core, peer] = [deploying(), deploying(own)];
    await peer.machine(own.home.id);
    await peer.finish({ revision: '1' });
    await core.machine();
    await core.finish({ peers: { [peer.stack]: '2' } });
    await peer.finish({ revision: '2' }, stranger);
    expect(await readRollout(admin.client, core.stack)).toBeDefined();
    await peer.finish({ revision: '2' });
    await peer.finish({ revision: '3' }, stranger);
    await core.machine();
    expect(await core.finish({ peers: { [peer.stack]: '2' } })).toEqual([]);
  });
});

test('a name that is no stack is refused, and nothing is written', async () => {
  const body = { compartmentId: backend.tenancy, name: unique('machine'), resourceType: EXADATA };
  for (const name of ['%', '%00', 'x'.repeat(256)]) {
    const request = { method: 'POST', path: '/opctl/v1/resources', headers: { 'opctl-stack': name }, body };
    await refused(admin.client.request(request), INVALID, /opctl-stack/);
  }
  expect(await locate(admin.client, [{ kind: 'resource', by: { name: body.name } }])).toEqual([[]]);
});

describe('removal blockers', () => {
  test('are all that the deletion would be refused for, in its words', async () => {
    const compartment = await admin.compartment();
    const { control, resource, assignment } = await governed(
      admin,
      {},
      { resource: { compartmentId: compartment.id } },
    );
    const window = await admin.assign(control, resource, during('01', '02'));
    const node = await admin.own('POST', '/nodes', nodeBody(resource));
    const asked = [
      [RESOURCE, resource, [assignment, window, node]],
      [CONTROL, control, [assignment, window]],
      [ASSIGNMENT, assignment, [window]],
      [COMPARTMENT, compartment, [resource, assignment, window]],
    ];
    const removals = await removalBlockers(
      admin.client,
      asked.map(([kind, { id }]) => ({ kind: kind.name, id })),
    );
    for (const [index, [kind, object, expected]] of asked.entries()) {
      const { blockers } = removals[index];
      expect(blockers.map(({ id }) => id).sort()).toEqual(expected.map(({ id }) => id).sort());
      await refused(deployer(admin).remove(kind, object), CONFLICT, blockers[0].message.replace(/[()]/g, '.'));
    }
  });

  test('are hidden from someone who may not delete the object', async () => {
    const { control } = await governed(admin);
    const reader = await admin.member('read all-resources in tenancy');
    const question = { kind: CONTROL.name, id: control.id };
    expect(await removalBlockers(reader.client, [question])).toEqual([{ id: control.id, blockers: [] }]);
  });
});

describe('locators', () => {
  test('find objects through compartments that the caller cannot see, and hide what it may not', async () => {
    const outer = await admin.compartment();
    const inner = await admin.compartment({ compartmentId: outer.id });
    const [seen, hidden] = [inner, outer].map(({ id }) => admin.resource({ compartmentId: id, name: 'db' }));
    const caller = await admin.member(`inspect all-resources in compartment ${outer.name}:${inner.name}`);
    const above = { kind: 'compartment', by: { name: outer.name } };
    const below = { kind: 'compartment', by: { name: inner.name.toUpperCase(), compartmentId: above } };
    const machines = [below, above].map((compartmentId) => ({ kind: 'resource', by: { name: 'db', compartmentId } }));
    const ids = [(await seen).id, (await hidden).id];
    expect(await locate(caller.client, [above, below, ...machines])).toEqual([[], [inner.id], [ids[0]], []]);
    expect(await locate(admin.client, machines)).toEqual(ids.map((id) => [id]));
  });

  test('find memberships, logs and assignments by what they join', async () => {
    const { user, group, membership } = (await admin.member()).made;
    const { control, resource, assignment } = await governed(admin);
    const window = await admin.assign(control, resource, during('01', '02'));
    const log = await admin.log(await admin.logGroup(), control);
    const from = (timeAssignmentFrom) => ({
      kind: ASSIGNMENT.name,
      by: { resourceId: resource.id, timeAssignmentFrom },
    });
    const found = await locate(admin.client, [
      { kind: MEMBERSHIP.name, by: { userId: user.id, groupId: { kind: 'group', by: { name: group.name } } } },
      { kind: 'log', by: { control: control.id } },
      from(''),
      from('2031-05-01T02:00:00+02:00'),
    ]);
    expect(found).toEqual([membership, log, assignment, window].map(({ id }) => [id]));
  });

  test('exist for every kind, in any number', async () => {
    const blank = ESTATE_KINDS.map(({ name, identity }) => ({
      kind: name,
      by: Object.fromEntries(identity.map((key) => [key, 'none'])),
    }));
    const many = Array.from({ length: 100 }, () => blank).flat();
    expect(await locate(admin.client, many)).toEqual(many.map(() => []));
  });

  test('refuse other fields, since they could be guessed', async () => {
    await refused(
      locate(admin.client, [{ kind: 'subscription', by: { signingSecret: 'a' } }]),
      INVALID,
      /items.*by.*signingSecret/,
    );
    await refused(locate(admin.client, [{ kind: 'gruop', by: { name: 'a' } }]), INVALID, /gruop/);
  });
});
