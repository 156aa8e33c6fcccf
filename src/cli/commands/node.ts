import { resolve } from 'node:path';
import { enrol, isEnrolled, readIdentity } from '../../agent/identity';
import { Client } from '../../client/client';
import { createNode, findNode, issueToken, listNodes, type Node } from '../../client/nodes';
import { objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { UserError } from '../../model/errors';
import { NODE } from '../../model/kinds';
import { quote, shellWord } from '../../model/text';
import { type CommonOptions, print, table } from '../output';

export interface NodeFlags extends CommonOptions {
  readonly resource?: string;
  readonly layer?: string;
  readonly data?: string;
}

async function register(client: Client, { resource, layer, data }: NodeFlags, name: string): Promise<Node> {
  const node = await findNode(client, name, resource);
  if (node && layer && node.layer !== layer)
    throw new UserError(`the node ${quote(name)} is of the layer ${node.layer}`);
  if (node) return node;
  if (!resource || !layer) throw new UserError(`there is no node ${quote(name)}; --resource and --layer make one`);
  if (data && isEnrolled(data)) throw new UserError(`${data} already holds the node ${quote(readIdentity(data).name)}`);
  return createNode(client, name, resource, layer);
}

export async function enroll(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const { id } = await register(client, options, name);
  const { endpoint, ca } = client.profile;
  const { data = '' } = options;
  const node = await enrol(data, { endpoint: endpoint.href, ca }, (await issueToken(client, id)).token);
  print(
    options,
    await findNode(client, id),
    `Enrolled ${node.name} (${node.layer} of ${node.resourceName}). As root, run:`,
    `  opctl agent --data ${shellWord(resolve(data))} --listen HOST:PORT`,
  );
}

export async function token(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const issued = await issueToken(client, (await register(client, options, name)).id);
  print(options, issued, issued.token);
}

export async function list(options: NodeFlags): Promise<void> {
  const nodes = await listNodes(new Client(loadProfile(options)), options);
  const rows = nodes.map((node) => [
    node.name,
    node.resourceName,
    node.layer,
    node.connection,
    node.address,
    node.timeLastSeen,
  ]);
  print(
    options,
    nodes,
    rows.length > 0 ? table([['NAME', 'RESOURCE', 'LAYER', 'AGENT', 'ADDRESS', 'SEEN'], ...rows]) : 'No nodes.',
  );
}

async function existing(client: Client, { resource }: NodeFlags, name: string): Promise<Node> {
  const node = await findNode(client, name, resource);
  if (!node) throw new UserError(`there is no node ${quote(name)}`);
  return node;
}

export async function revokeKey(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const path = `${objectPath(NODE, (await existing(client, options, name)).id)}/actions/revokeKey`;
  const { body: node } = await client.request<Node>({ method: 'POST', path });
  print(options, node, `Revoked the key of ${node.name}. It gives no access until it is enrolled again.`);
}

export async function remove(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const node = await existing(client, options, name);
  await client.request({ method: 'DELETE', path: objectPath(NODE, node.id) });
  print(options, { ...node, lifecycleState: 'DELETED' }, `Removed ${node.name}`);
}
