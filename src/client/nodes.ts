import { UserError } from '../model/errors';
import type { RecordOf } from '../model/fields';
import { NODE } from '../model/kinds';
import { isOcid } from '../model/ocid';
import { quote } from '../model/text';
import type { Client } from './client';
import { findResource } from './lookup';
import { collectionPath, objectPath } from './paths';

export type Node = RecordOf<typeof NODE.fields>;

export async function listNodes(client: Client, where: { resource?: string; name?: string }): Promise<Node[]> {
  const resource = where.resource === undefined ? undefined : await findResource(client, where.resource);
  const place = resource
    ? { compartmentId: resource.compartmentId, resourceId: resource.id }
    : { compartmentId: client.profile.tenancy, compartmentIdInSubtree: 'true' };
  return client.list<Node>(collectionPath(NODE), { ...place, name: where.name, sortBy: NODE.service.sortKeys.name });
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
