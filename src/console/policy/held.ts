import type { Standing } from '../../model/console/views';
import type { DefinedTags, FreeformTags } from '../../model/fields';
import { call, get, type Method, send } from '../lib/api';
import { apiPath, type Collection, ownPath } from '../lib/paths';
import type { Query } from '../lib/router';

export interface Placed {
  readonly id: string;
  readonly compartmentId: string;
  readonly freeformTags: FreeformTags;
  readonly definedTags: DefinedTags;
}

/** An object as it was read. A write through this fails if someone else has changed it since. */
export interface Held<T extends Placed = Placed> extends Standing {
  readonly object: T;
  write(
    method: Method,
    extras: { readonly body?: unknown; readonly query?: Query },
    ...below: string[]
  ): Promise<unknown>;
}

export async function hold<T extends Placed>(collection: Collection, id: string): Promise<Held<T>> {
  const [response, standing] = await Promise.all([
    send('GET', apiPath(collection, id)),
    get<Standing>(ownPath(collection, id, 'standing')),
  ]);
  const etag = response.headers.get('etag') ?? undefined;
  return {
    ...standing,
    object: (await response.json()) as T,
    write: (method, extras, ...below) => call(method, apiPath(collection, id, ...below), { ...extras, etag }),
  };
}
