import { UserError } from '../model/errors';
import { type Client, ServiceError } from './client';
import type { Outgoing } from './transport';

/** Asks for a list at a route that every user may call, and that backends of earlier releases lack. */
export async function requestItems<Item>(client: Client, request: Outgoing): Promise<Item[]> {
  try {
    return (await client.request<{ items: Item[] }>(request)).body.items;
  } catch (error) {
    if (!(error instanceof ServiceError) || error.status !== 404) throw error;
    throw new UserError(
      `${error.message} If the backend is of an earlier release, upgrade it first; a local one needs only "opctl backend stop".`,
    );
  }
}
