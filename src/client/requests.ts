import { ACCESS_SERVICE, OPCTL_SERVICE } from '../model/api';
import type { Values } from '../model/fields';
import { ACCESS_REQUEST, type AccessRequest } from '../model/kinds/access-request';
import type { Client } from './client';

export type Side = 'user' | 'operator';

/** Access requests, by the routes of one side: approvers use Oracle's, operators ours. */
export class RequestClient {
  readonly path: string;

  constructor(
    readonly client: Client,
    readonly side: Side,
  ) {
    this.path = (side === 'user' ? ACCESS_SERVICE : OPCTL_SERVICE).basePath + ACCESS_REQUEST.path;
  }

  /** For what both sides can do. */
  static async forCaller(client: Client): Promise<RequestClient> {
    const { body } = await client.request<{ type: Side }>({ method: 'GET', path: `${OPCTL_SERVICE.basePath}/caller` });
    return new RequestClient(client, body.type);
  }

  async get(nameOrId: string): Promise<AccessRequest> {
    const path = `${this.path}/${encodeURIComponent(nameOrId.trim())}`;
    return (await this.client.request<AccessRequest>({ method: 'GET', path })).body;
  }

  below<Item>({ id }: AccessRequest, what: string): Promise<Item[]> {
    return this.client.list<Item>(`${this.path}/${id}/${what}`, {});
  }

  async act({ id }: AccessRequest, action: string, body: Values): Promise<AccessRequest> {
    const path = `${this.path}/${id}/action/${action}`;
    return (await this.client.request<AccessRequest>({ method: 'POST', path, body })).body;
  }
}
