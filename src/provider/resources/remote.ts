import { unlessAbsent } from '../../client/client';
import { collectionPath, objectPath } from '../../client/paths';
import { OPCTL_SERVICE, retryTokenPath } from '../../model/api';
import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import { API_KEY, LOG } from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import type { Session } from './session';

export interface Created {
  readonly id: string;
  /** Absent where the service answers with a work request. */
  readonly object?: Values;
}

/** One kind's operations on the backend. `values` holds the object's inputs, of which some may be part of its path. */
export class Remote {
  constructor(
    protected readonly kind: Kind,
    protected readonly session: Session,
  ) {}

  /** The id that an argument of `terraform import` stands for. */
  importId(text: string): string {
    return text;
  }

  /** Removed objects that stay readable are returned too. */
  async read(id: string): Promise<Values | undefined> {
    return (await unlessAbsent(this.session.client.request({ method: 'GET', path: this.readPath(id) })))?.body;
  }

  async create(values: Values, retryToken: string): Promise<Created> {
    const { client } = this.session;
    const { body, headers } = await client.request({
      method: 'POST',
      path: collectionPath(this.kind, values),
      headers: { 'opc-retry-token': retryToken },
      body: this.createBody(values),
    });
    if (!this.kind.service.usesWorkRequests) return { id: String(body.id), object: body };
    const path = `${this.kind.service.basePath}/workRequests/${String(headers['opc-work-request-id'])}`;
    const { body: work } = await client.request<{ status: string; resources: { identifier: string }[] }>({
      method: 'GET',
      path,
    });
    const id = work.resources[0]?.identifier;
    if (work.status !== 'SUCCEEDED' || !id) throw new UserError(`its work request is ${work.status}`);
    return { id };
  }

  /** The id of what a create with this token made, if it reached the backend. */
  async createdWith(retryToken: string): Promise<string | undefined> {
    const path = retryTokenPath(encodeURIComponent(retryToken));
    return (await unlessAbsent(this.session.client.request<{ objectId: string }>({ method: 'GET', path })))?.body
      .objectId;
  }

  async update(id: string, values: Values): Promise<void> {
    const body = Object.fromEntries(Object.entries(values).filter(([name]) => !this.kind.fields[name]?.immutable));
    await this.session.client.request({ method: 'PUT', path: objectPath(this.kind, id, values), body });
  }

  async move(id: string, from: Values, to: Values): Promise<void> {
    const { field = '', action, parameter = '' } = this.kind.move ?? {};
    const path = `${objectPath(this.kind, id, from)}/actions/${action}`;
    await this.session.client.request({
      method: 'POST',
      path,
      body: { [parameter]: to[field] || this.session.client.profile.tenancy },
    });
  }

  async delete(id: string, values: Values): Promise<void> {
    const query = { description: this.kind.fields.timeOfDeletion ? 'Removed by Terraform' : undefined };
    await unlessAbsent(
      this.session.client.request({ method: 'DELETE', path: objectPath(this.kind, id, values), query }),
    );
  }

  protected readPath(id: string): string {
    return objectPath(this.kind, id);
  }

  protected createBody(values: Values): Values {
    return values;
  }
}

class RemoteLog extends Remote {
  override importId(text: string): string {
    return /^logGroupId\/[^/]+\/logId\/([^/]+)$/.exec(text)?.[1] ?? text;
  }

  /** The state of a log that a killed deploy had lost holds only its id, and its path needs its group. */
  override async delete(id: string, values: Values): Promise<void> {
    const log = values.logGroupId ? values : await this.read(id);
    if (log) await super.delete(id, log);
  }

  protected override readPath(id: string): string {
    return `${OPCTL_SERVICE.basePath}/logs/${encodeURIComponent(id)}`;
  }
}

/** A key has no URL to read it by; its id is `TENANCY/USER/FINGERPRINT`. */
class RemoteApiKey extends Remote {
  override importId(text: string): string {
    return text.replace(
      /^users\/([^/]+)\/apiKeys\//,
      (_, user: string) => `${this.session.client.profile.tenancy}/${user}/`,
    );
  }

  override async read(id: string): Promise<Values | undefined> {
    const keys = await unlessAbsent(
      this.session.client.list(collectionPath(this.kind, { userId: id.split('/')[1] }), {}),
    );
    return keys?.find((key) => key.id === id);
  }

  override delete(id: string): Promise<void> {
    const [, userId, fingerprint = ''] = id.split('/');
    return super.delete(fingerprint, { userId });
  }

  protected override createBody({ keyValue }: Values): Values {
    return { key: keyValue };
  }
}

export function remoteFor(kind: Kind, session: Session): Remote {
  if (kind === LOG) return new RemoteLog(kind, session);
  return kind === API_KEY ? new RemoteApiKey(kind, session) : new Remote(kind, session);
}
