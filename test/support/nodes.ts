import { profileOf } from '../../src/agent/identity';
import { Client } from '../../src/client/client';
import { generateApiKey } from '../../src/model/keys';
import { LINK_PATHS } from '../../src/model/nodes/link';
import { sshKey } from './requests';
import { unique } from './sdk';

let sharedKey;

export const nodeBody = (resource, details) => ({
  name: unique('node'),
  resourceId: resource.id,
  layer: 'host',
  ...details,
});
export const tokenFor = async (admin, { id }) => (await admin.own('POST', `/nodes/${id}/actions/issueToken`)).token;
export const reportBody = (turn, details) => ({
  ...{ turn, address: '127.0.0.1:2222', agentVersion: '1', accounts: [] },
  hostKey: sshKey().publicKey.split(' ').slice(0, 2).join(' '),
  ...details,
});

/** The agent's side of the link, without an agent. */
export async function redeem(admin, node, token, { publicKey, privateKey } = (sharedKey ??= generateApiKey())) {
  const client = new Client(
    profileOf({ tenancy: admin.tenancy, nodeId: node.id, privateKey, endpoint: admin.endpoint }),
  );
  await client.request({ method: 'POST', path: LINK_PATHS.enrolment, body: { token, publicKey } });
  const orders = async (query) => (await client.request({ method: 'GET', path: LINK_PATHS.grants, query })).body;
  async function report(states = [], details = {}) {
    const accounts = states.map(([{ id }, state, more]) => ({ grantId: id, state, ...more }));
    const body = reportBody((await orders()).turn, { accounts, ...details });
    return (await client.request({ method: 'POST', path: LINK_PATHS.reports, body })).body;
  }
  return { ...node, client, privateKey, orders, report };
}

export async function enrolled(admin, resource, details) {
  const node = await admin.own('POST', '/nodes', nodeBody(resource, details));
  return redeem(admin, node, await tokenFor(admin, node));
}
