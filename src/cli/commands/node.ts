import { resolve } from 'node:path';
import { enrol } from '../../agent/enrolment';
import { isEnrolled, readIdentity } from '../../agent/identity';
import { describeKeptSpool } from '../../agent/wind-up';
import { Client, unlessAbsent } from '../../client/client';
import { createNode, findNode, issueToken, listNodes, type Node } from '../../client/nodes';
import { objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { UserError } from '../../model/errors';
import { NODE } from '../../model/kinds';
import { isOcid } from '../../model/ocid';
import { quote, shellWord } from '../../model/text';
import { type CommonOptions, print, table } from '../output';

export interface NodeFlags extends CommonOptions {
  readonly resource?: string;
  readonly layer?: string;
  readonly data?: string;
  readonly all?: boolean;
}

async function register(client: Client, { resource, layer, data }: NodeFlags, name: string): Promise<Node> {
  const node = await findNode(client, name, resource);
  if (node && layer && node.layer !== layer)
    throw new UserError(`the node ${quote(name)} is of the layer ${node.layer}`);
  if (node) return node;
  if (!resource || !layer) throw new UserError(`there is no node ${quote(name)}; --resource and --layer make one`);
  const present = data && isEnrolled(data) ? readIdentity(data) : undefined;
  if (present && (present.tenancy !== client.profile.tenancy || (await unlessAbsent(findNode(client, present.nodeId)))))
    throw new UserError(`${data} already holds the node ${quote(present.name)}; remove that, or choose another folder`);
  return createNode(client, name, resource, layer);
}

export async function enroll(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const { id } = await register(client, options, name);
  const { endpoint, ca } = client.profile;
  const { data = '' } = options;
  const node = await enrol(data, { endpoint: endpoint.href, ca }, (await issueToken(client, id)).token);
  if (node.keptSpool) console.error(`warning: ${describeKeptSpool(node.keptSpool)}`);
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
  const nodes = await listNodes(new Client(loadProfile(options)), {
    resource: options.resource,
    includeRemoved: options.all,
  });
  const heading = ['NAME', 'RESOURCE', 'LAYER', 'AGENT', 'ADDRESS', 'SEEN', ...(options.all ? ['STATE', 'OCID'] : [])];
  const rows = nodes.map((node) => [
    node.name,
    node.resourceName,
    node.layer,
    node.connection,
    node.address,
    node.timeLastSeen,
    ...(options.all ? [node.lifecycleState, node.id] : []),
  ]);
  print(options, nodes, rows.length > 0 ? table([heading, ...rows]) : 'No nodes.');
}

async function existing(client: Client, { resource }: NodeFlags, name: string): Promise<Node> {
  const node = await findNode(client, name, resource);
  if (!node) throw new UserError(`there is no node ${quote(name)}`);
  return node;
}

/** A name means the node that has it, or else a removed one whose key is still accepted. */
async function keyHolder(client: Client, { resource }: NodeFlags, name: string): Promise<string> {
  if (isOcid(name)) return name;
  const all = await listNodes(client, { resource, name, includeRemoved: true });
  const live = all.filter(({ lifecycleState }) => lifecycleState !== 'DELETED');
  const [node, ...others] = live.length > 0 ? live : all.filter(({ connection }) => connection !== 'UNENROLLED');
  if (!node) throw new UserError(`there is no node ${quote(name)}`);
  if (others.length === 0) return node.id;
  throw new UserError(`several nodes are named ${quote(name)}; say which with --resource, or give an OCID`);
}

export async function revokeKey(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const path = `${objectPath(NODE, await keyHolder(client, options, name))}/actions/revokeKey`;
  const { body: node } = await client.request<Node>({ method: 'POST', path });
  print(options, node, `Revoked the key of ${node.name}. It gives no access until it is enrolled again.`);
}

export async function remove(options: NodeFlags, name: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const node = await existing(client, options, name);
  await client.request({ method: 'DELETE', path: objectPath(NODE, node.id) });
  print(options, { ...node, lifecycleState: 'DELETED' }, `Removed ${node.name}`);
}
