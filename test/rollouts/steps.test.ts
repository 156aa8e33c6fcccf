// Deploys generated estates one after another, one write at a time, and asks the real decisions after each write.
import fc from 'fast-check';
import { resolveActions } from '../../src/backend/actions/catalogue';
import { Directory } from '../../src/backend/auth/directory';
import { openDatabase } from '../../src/backend/database/open';
import { momentOf } from '../../src/backend/http/services';
import { loadWorld } from '../../src/backend/requests/world';
import { finishRollouts, listRollouts } from '../../src/client/rollouts';
import { ASSIGNMENT, CONTROL, CUSTOM_ACTION, MEMBERSHIP, POLICY, RESOURCE } from '../../src/model/kinds';
import { Refusal } from '../../src/model/requests/change';
import { fixAction } from '../../src/model/requests/content';
import { apply, raise } from '../../src/model/requests/lifecycle';
import { isLive } from '../../src/model/requests/request';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { assignmentOf, deployer } from '../support/rollouts';
import { EXADATA } from '../support/sdk';

const VERSIONS = Number(process.env.OPCTL_TEST_RUNS ?? 30);
const USERS = ['ann', 'bob'];
const GROUPS = ['red', 'blue'];
const MACHINES = ['m1', 'm2', 'm3'];
const ACTIONS = ['INFRA_DIAG', 'INFRA_UPDATE_RESTART', 'LOOK'];
const VOTERS = [[], ['ann'], ['bob'], ['ann', 'bob']];
const NOW = { from: '2020-01-01T00:00:00Z', to: '2090-01-01T00:00:00Z' };

const one = (...values) => fc.constantFrom(...values);
const each = (names, arbitrary) => fc.record(Object.fromEntries(names.map((name) => [name, arbitrary])));
const control = fc.record({
  preApproved: fc.subarray(ACTIONS),
  groups: fc.subarray(GROUPS, { minLength: 1 }),
  approvals: one(1, 1, 2),
  longest: one(3600, 86_400),
  locations: one([], [], ['DE']),
});
const version = fc.record({
  members: each(GROUPS, fc.subarray(USERS)),
  rights: each(GROUPS, one('none', 'allow', 'allow', 'allow', 'deny')),
  cage: one('/var/log', '/etc'),
  controls: fc.record({ c1: control, c2: control, DEFAULT_OPERATOR_CONTROL: fc.option(control, { freq: 2 }) }),
  machines: each(
    MACHINES,
    fc.option(
      fc.record({
        control: one(undefined, 'c1', 'c1', 'c2', 'c2'),
        windowed: one(undefined, undefined, undefined, 'c1', 'c2'),
        /** Another generation replaces the assignment. */
        generation: one(1, 1, 2),
      }),
    ),
  ),
  order: fc.array(fc.nat(), { minLength: 20, maxLength: 20 }),
});

/** The objects of a version, by address. Each has its kind, and its values given the objects that exist. */
function objectsOf({ members, rights, cage, controls, machines }, compartmentId) {
  const objects = new Map();
  const add = (address, kind, values) => objects.set(address, { kind, values });
  add('look', CUSTOM_ACTION, () => ({
    name: 'LOOK',
    resourceTypes: [EXADATA],
    cages: { host: { readablePaths: [cage] } },
  }));
  for (const group of GROUPS) {
    for (const user of members[group])
      add(`${user} in ${group}`, MEMBERSHIP, (made) => ({ userId: made[user].id, groupId: made[group].id }));
    const statements = [`${rights[group]} group ${group} to use operator-control-accessrequest in tenancy`];
    if (rights[group] !== 'none')
      add(`rights of ${group}`, POLICY, () => ({ compartmentId, name: group, description: '', statements }));
  }
  for (const [name, terms] of Object.entries(controls).filter(([, given]) => given)) {
    add(name, CONTROL, (made) => ({
      compartmentId,
      operatorControlName: name,
      resourceType: EXADATA,
      isFullyPreApproved: false,
      preApprovedOpActionList: terms.preApproved,
      approverGroupsList: terms.groups.map((group) => made[group].id),
      numberOfApprovers: terms.approvals,
      maxDurationSeconds: terms.longest,
      permittedLocations: terms.locations,
    }));
  }
  for (const [name, machine] of Object.entries(machines).filter(([, given]) => given)) {
    add(name, RESOURCE, () => ({ compartmentId, name, resourceType: EXADATA }));
    if (!machine.control) continue;
    const assigned = (chosen, details?) => (made) =>
      made[chosen] && made[name] && assignmentOf(made[chosen], made[name], details);
    add(`${name} always ${machine.generation}`, ASSIGNMENT, assigned(machine.control));
    const window = { isEnforcedAlways: false, timeAssignmentFrom: NOW.from, timeAssignmentTo: NOW.to };
    if (machine.windowed)
      add(
        `${name} window ${machine.generation}`,
        ASSIGNMENT,
        (made) => made[`${name} always ${machine.generation}`] && assigned(machine.windowed, window)(made),
      );
  }
  return objects;
}

async function tenancy(stack?) {
  const backend = await testBackend();
  const { admin } = backend;
  const database = await openDatabase(backend.database);
  afterFile(() => database.destroy());
  const services = { database, directory: new Directory(), clock: () => new Date() };
  const writer = deployer(admin, stack);
  const made = {};
  for (const name of USERS) made[name] = await admin.newUser({ name });
  for (const name of GROUPS) made[name] = await admin.group({ name });
  const deployed = new Map();

  /** Resolves to whether the write could be made yet. */
  async function write(address, wanted) {
    const current = deployed.get(address);
    const values = wanted?.values(made);
    if (wanted && !values) return false;
    if (!wanted) await writer.remove(current.kind, made[address]);
    made[address] =
      wanted &&
      (await (current ? writer.update(wanted.kind, made[address], values) : writer.create(wanted.kind, values)));
    if (wanted) deployed.set(address, { kind: wanted.kind, text: JSON.stringify(values) });
    else deployed.delete(address);
    return true;
  }

  function isGranted(world, action, seconds, voters) {
    try {
      let { life } = raise({ operator: 'pat', actions: [action], seconds, reason: '' }, world);
      for (const vote of voters) if (!isLive(life)) life = apply(life, 'approve', { vote }, world).life;
      return isLive(life);
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  /** Every way to get access that there is now, in words. */
  async function allowed() {
    const moment = await momentOf(services);
    const voteOf = (name) => ({ userId: made[name].id, keyId: '', at: Date.now() });
    const found = [];
    for (const name of MACHINES.filter((machine) => made[machine])) {
      for (const action of ACTIONS.filter((named) => named !== 'LOOK' || made.look)) {
        const actions = (await resolveActions(database, [action], EXADATA, [])).map(fixAction);
        const cage = action === 'LOOK' ? actions[0].cages.host.readablePaths : '';
        const life = { petitions: [{ approvals: USERS.map(voteOf) }] };
        const content = JSON.stringify({ actions, containerDatabases: [] });
        const loaded = await loadWorld(moment, { id: 'probe', resourceId: made[name].id, content, life });
        for (const location of ['DE', 'US']) {
          const operator = () => ({ location });
          const world = { ...loaded, operator, former: loaded.former && { ...loaded.former, operator } };
          for (const seconds of [600, 7200]) {
            for (const voters of VOTERS.filter((names) => isGranted(world, action, seconds, names.map(voteOf))))
              found.push(`${name}: ${action} ${cage} for ${seconds} s from ${location}, by [${voters}]`);
          }
        }
      }
    }
    return found;
  }

  /** Writes in a random order. The backend refuses only what Terraform would order, so this covers all its orders. */
  async function deploy(next) {
    const wanted = objectsOf(next, backend.tenancy);
    const isPending = (address) =>
      JSON.stringify(wanted.get(address)?.values(made) ?? (wanted.has(address) || undefined)) !==
      deployed.get(address)?.text;
    const steps = [];
    for (let refusals = 0; ;) {
      const pending = [...new Set([...deployed.keys(), ...wanted.keys()])].filter(isPending);
      if (pending.length === 0) return steps;
      const address = pending[(next.order[steps.length % next.order.length] + refusals) % pending.length];
      const isWritten = await write(address, wanted.get(address)).catch((error) => {
        if (![400, 409].includes(error.status) || refusals > pending.length) throw error;
      });
      refusals = isWritten ? 0 : refusals + 1;
      if (isWritten) steps.push({ address, allowed: await allowed() });
    }
  }
  return { admin, allowed, deploy };
}

/** Deploys each version, and resolves to what each allowed in the end, and to what only a step in between allowed. */
async function history(stack?) {
  const { admin, allowed, deploy } = await tenancy(stack);
  const finals = [[]];
  const openings = [];
  for (const next of fc.sample(version, { seed: 13, numRuns: VERSIONS })) {
    const steps = await deploy(next);
    if (stack) expect(await finishRollouts(admin.client, [{ stack }])).toEqual([]);
    finals.push(await allowed());
    const either = new Set(finals.slice(-2).flat());
    for (const { address, allowed: ways } of steps)
      openings.push(...ways.filter((way) => !either.has(way)).map((way) => `after writing ${address}: ${way}`));
  }
  expect(await listRollouts(admin.client)).toEqual([]);
  return { finals, openings };
}

test('no write of a deploy allows what neither version does, and a finished deploy holds nothing back', async () => {
  const [held, unheld] = [await history('access'), await history()];
  expect(held.openings).toEqual([]);
  expect(held.finals).toEqual(unheld.finals);
  // The same writes without a stack show that the estates and orders are ones that go wrong.
  expect(unheld.openings).toEqual(
    expect.arrayContaining([/by \[\]$/, /by \[ann\]$/, /LOOK/].map((way) => expect.stringMatching(way))),
  );
});
