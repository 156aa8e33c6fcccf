import { UserError } from '../model/errors';
import type { RecordOf } from '../model/fields';
import { NODE } from '../model/kinds';
import { isOcid } from '../model/ocid';
import { quote } from '../model/text';
import type { Client } from './client';
import { findNamesakes, findResource } from './lookup';
import { collectionPath, objectPath } from './paths';

export type Node = RecordOf<typeof NODE.fields>;

export interface NodeFilter {
  readonly resource?: string;
  readonly name?: string;
  /** Adds removed nodes, and those of removed resources that had the name. */
  readonly includeRemoved?: boolean;
}

async function placesOf(client: Client, { resource, includeRemoved }: NodeFilter): Promise<Record<string, string>[]> {
  if (resource === undefined) return [{ compartmentId: client.profile.tenancy, compartmentIdInSubtree: 'true' }];
  const resources = includeRemoved ? await findNamesakes(client, resource) : [await findResource(client, resource)];
  return resources.map(({ id, compartmentId }) => ({ compartmentId, resourceId: id }));
}

export async function listNodes(client: Client, filter: NodeFilter): Promise<Node[]> {
  const query = {
    name: filter.name,
    includeRemoved: filter.includeRemoved ? 'true' : undefined,
    sortBy: NODE.service.sortKeys.name,
  };
  const lists: Node[][] = [];
  for (const place of await placesOf(client, filter))
    lists.push(await client.list<Node>(collectionPath(NODE), { ...place, ...query }));
  return lists.flat();
}

export async function findNode(client: Client, nameOrId: string, resource?: string): Promise<Node | undefined> {
  if (isOcid(nameOrId)) return (await client.request<Node>({ method: 'GET', path: objectPath(NODE, nameOrId) })).body;
  const [node, ...others] = await listNodes(client, { resource, name: nameOrId });
  if (others.length === 0) return node;
  throw new UserError(`several resources have a node ${quote(nameOrId)}; say which with --resource`);
}

export async function createNode(client: Client, name: string, resource: string, layer: string): Promise<Node> {
  const body = { name, layer, resourceId: (await findResource(client, resource)).id };
  return (await client.request<Node>({ method: 'POST', path: collectionPath(NODE), body })).body;
}

export async function issueToken(client: Client, nodeId: string): Promise<{ token: string; timeExpires: string }> {
  const path = `${objectPath(NODE, nodeId)}/actions/issueToken`;
  return (await client.request<{ token: string; timeExpires: string }>({ method: 'POST', path })).body;
}
