import { openDatabase } from '../../src/backend/database/open';
import { isWindingUp, nodes } from '../../src/backend/nodes/tables';
import { generateApiKey } from '../../src/model/keys';
import { LINK_PATHS, WINDING_UP_DAYS } from '../../src/model/nodes/link';
import { chainOf, command, login, runOf, seal, upload } from '../support/audit';
import { testBackend } from '../support/backend';
import { verdictOf, visit } from '../support/evidence';
import { loggedVisit } from '../support/logs';
import { enrolled, nodeBody, tokenFor } from '../support/nodes';
import { opctlIn } from '../support/process';
import { act, historyOf, raise } from '../support/requests';
import { connect, HIDDEN, INVALID, refused, unique } from '../support/sdk';

const UNKNOWN = '401 NotAuthenticated';

let backend, admin, vendor;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  vendor = connect(backend.config, 'VENDOR');
});
afterEach(() => (backend.clockOffset = 0));

const remove = ({ id }) => admin.own('DELETE', `/nodes/${id}`);
const cli = (...words) => opctlIn(backend.home).json(words);

describe('a removed node', () => {
  test('gets no grant, finishes its visit, and is cut off a minute later', async () => {
    const resource = await admin.resource();
    const { request, grant, node, chain } = await visit(admin, vendor, { resource });
    await chain.add(login()).send();
    await remove(node);
    await raise(vendor, resource, { actions: ['INFRA_DIAG'] });
    expect(await node.report([[grant, 'READY', { chain: chain.id }]])).toEqual({
      revision: 0,
      turn: 2,
      grants: [],
      endings: { [grant.id]: 'This node has been removed' },
      isRemoved: true,
    });
    await act(vendor, request, 'close');
    await node.report();
    expect((await historyOf(admin, request)).at(-1).description).toMatch(/has now confirmed/);
    expect(await verdictOf(admin, request)).toBe('incomplete');

    backend.clockOffset = 61_000;
    await chain.add(command(['id']), seal()).send();
    await node.report();
    expect(await verdictOf(admin, request)).toBe('complete');
    backend.clockOffset = 122_000;
    await refused(node.orders(), UNKNOWN);
  });

  test('can add nothing to a visit that was complete, and reaches nothing but the link', async () => {
    const resource = await admin.resource();
    const done = await visit(admin, vendor, { resource });
    const { node } = done;
    const records = done.chain.add(seal()).take();
    await upload(node, runOf(node, records));
    await done.finish();
    await raise(vendor, resource, { actions: ['INFRA_DIAG'] });
    await node.report();
    await remove(node);

    const invented = chainOf(node, done.grant).add(login());
    const opening = { ...runOf(node, invented.take(1)), accessRequestId: done.request.id };
    const middle = { ...runOf(node, invented.take()), accessRequestId: done.request.id };
    const { refused: refusals } = await upload(node, runOf(node, records), opening, middle);
    expect(refusals.map(({ why }) => why)).toEqual(['this node has been removed', expect.stringMatching(/unknown/)]);
    await node.report([[done.grant, 'READY', { chain: invented.id }]]);
    expect(await verdictOf(admin, done.request)).toBe('complete');
    await refused(node.client.request({ method: 'GET', path: '/opctl/v1/caller' }), UNKNOWN);
    await refused(tokenFor(admin, node), HIDDEN);
  });

  test('is cut off at once if it owes nothing, or if its key was revoked first', async () => {
    const idle = await enrolled(admin, await admin.resource());
    const { node: stolen } = await visit(admin, vendor);
    await admin.own('POST', `/nodes/${stolen.id}/actions/revokeKey`);
    for (const node of [idle, stolen]) {
      await remove(node);
      await refused(node.orders(), UNKNOWN);
    }
  });

  test('is listed with --all, and its key can still be revoked', async () => {
    const resource = await admin.resource();
    const { node } = await visit(admin, vendor, { resource });
    await remove(node);
    await admin.own('DELETE', `/resources/${resource.id}`);
    const stranger = await admin.member('use operator-nodes in tenancy');
    await refused(stranger.own('POST', `/nodes/${node.id}/actions/revokeKey`), HIDDEN);
    expect(await cli('node', 'list', '--all', '--resource', resource.name)).toMatchObject([
      { id: node.id, lifecycleState: 'DELETED', connection: 'CONNECTED' },
    ]);
    expect(await cli('node', 'revoke-key', node.name)).toMatchObject({ connection: 'UNENROLLED' });
    await refused(node.orders(), UNKNOWN);
  });

  test('is heard for 30 days at most', async () => {
    const { node } = await visit(admin, vendor);
    await remove(node);
    const database = await openDatabase(backend.database);
    const stored = await nodes.get(database, node.id).finally(() => database.destroy());
    const after = (days) => isWindingUp(stored, new Date(Date.now() + days * 86_400_000));
    expect([after(WINDING_UP_DAYS - 1), after(WINDING_UP_DAYS)]).toEqual([true, false]);
  });

  test('may be replaced in its folder, and a node that is only revoked may not', async () => {
    const resource = await admin.resource();
    const old = await enrolled(admin, resource);
    const token = await tokenFor(admin, await admin.own('POST', '/nodes', nodeBody(resource)));
    const body = { token, publicKey: generateApiKey().publicKey, replacedNodeId: old.id };
    const replace = () => old.client.request({ method: 'POST', path: LINK_PATHS.enrolment, body });
    await admin.own('POST', `/nodes/${old.id}/actions/revokeKey`);
    await refused(replace(), INVALID, /has not been removed/);
    await remove(old);
    expect((await replace()).body.resourceName).toBe(resource.name);
  });
});

describe("a machine's name", () => {
  const commandsOf = async (name) =>
    (await cli('logs', 'search', '--resource', name, '--kind', 'command')).map(
      ({ data }) => data.logContent.data.command,
    );
  const requestsOf = async (name) => (await cli('request', 'list', '--resource', name)).map(({ id }) => id).sort();
  const namesakes = async (user, name) =>
    (await user.own('GET', '/resourceNamesakes', undefined, { resource: name })).items.map(({ id }) => id);

  async function visited(name, program) {
    const found = await loggedVisit(admin, vendor);
    await admin.own('PUT', `/resources/${found.resource.id}`, { name });
    await found.chain.add(command([program]), seal()).send();
    return found;
  }

  test('finds the records of the machine that has it, and of those that had it when they were removed', async () => {
    const name = unique('db');
    const old = await visited(name, 'ls');
    await remove(old.node);
    await admin.assignments.deleteOperatorControlAssignment({ operatorControlAssignmentId: old.assignment.id });
    await admin.own('DELETE', `/resources/${old.resource.id}`);
    expect([await commandsOf(name), await requestsOf(name)]).toEqual([['ls'], [old.request.id]]);
    await refused(raise(vendor, { id: name, name }), INVALID, /there is no resource/);

    const successor = await visited(name, 'id');
    expect((await commandsOf(name.toUpperCase())).sort()).toEqual(['id', 'ls']);
    expect(await requestsOf(name)).toEqual([old.request.id, successor.request.id].sort());
    expect(await commandsOf(old.resource.id)).toEqual(['ls']);
  });

  test('finds the requests that ended before a renaming, under either name', async () => {
    const compartment = await admin.compartment();
    const resource = await admin.resource({ compartmentId: compartment.id });
    const { request, finish } = await visit(admin, vendor, { resource });
    await finish();
    const name = unique('renamed');
    await admin.own('PUT', `/resources/${resource.id}`, { name });
    for (const each of [resource.name, name, `${compartment.name}:${name}`])
      expect(await requestsOf(each)).toEqual([request.id]);
  });

  test('shows a removed machine only to those who could see it, and is ambiguous only among live ones', async () => {
    const name = unique('db');
    const [theirs, others] = [await admin.compartment(), await admin.compartment()];
    const make = ({ id }) => admin.resource({ name, compartmentId: id });
    const [own, hidden] = [await make(theirs), await make(others)];
    await refused(namesakes(admin, name), INVALID, /several have that name/);
    for (const { id } of [own, hidden]) await admin.own('DELETE', `/resources/${id}`);
    const member = await admin.member(`inspect all-resources in compartment ${theirs.name}`);
    expect(await namesakes(member, name)).toEqual([own.id]);
    await refused(namesakes(member, `${others.name}:${name}`), INVALID, /there is no resource/);
    expect(await namesakes(admin, name)).toEqual([own.id, hidden.id]);
    expect(await namesakes(admin, `${others.name}:${name}`)).toEqual([hidden.id]);
  });
});
