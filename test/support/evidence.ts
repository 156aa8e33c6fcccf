import { Transport } from '../../src/client/transport';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { chainOf, login } from './audit';
import { enrolled } from './nodes';
import { act, decide, raise } from './requests';

export const stream = (number, terminal = { columns: 100, rows: 30 }) => ({
  ...{ kind: 'stream', stream: number, session: 1, terminal },
});
export const input = (data, number = 1) => ({ kind: 'input', stream: number, data });
export const output = (data, number = 1) => ({ kind: 'output', stream: number, data });
export const raw = (...bytes) => ({ base64: Buffer.from(bytes).toString('base64') });

/** A request that its nodes hold, with an open chain for each. With `approvers` it asks for full access. */
export async function visit(admin, vendor, { resource, approvers = [], nodes: count = 1, ...details } = {}) {
  resource ??= await admin.resource();
  const request = await raise(vendor, resource, { actions: [approvers[0] ? 'INFRA_FULL' : 'INFRA_DIAG'], ...details });
  for (const approver of approvers)
    await decide(approver, request, 'approve', { approverComment: 'Go ahead', auditType: ['keystroke-audit'] });
  const [nodes, chains] = [[], []];
  let grant;
  while (nodes.length < count) {
    nodes.push(await enrolled(admin, resource));
    [grant] = (await nodes.at(-1).report()).grants;
    chains.push(chainOf(nodes.at(-1), grant));
  }
  async function finish() {
    await act(vendor, request, 'close');
    for (const node of nodes) await node.report();
  }
  return { request, grant, nodes, chains, node: nodes[0], chain: chains[0], finish };
}

export async function recordedRequest(admin, vendor) {
  const { request, chain } = await visit(admin, vendor);
  await chain.add(login(), stream(1), output('$ ')).send();
  return { ...request, recording: `${chain.id}-1` };
}

/** What one of our routes below a request answers, as text. */
export const fetchPart = (user, { id }, part) =>
  new Transport(user.client.profile).send({ method: 'GET', path: `/opctl/v1/accessRequests/${id}/${part}` });

export async function verdictOf(user, request) {
  const { text } = await fetchPart(user, request, 'evidence');
  return (await verifyEvidence([Buffer.from(text)])).verdict;
}
