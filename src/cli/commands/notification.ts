import { Client, ServiceError } from '../../client/client';
import { collectionPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { OPCTL_SERVICE } from '../../model/api';
import type { Delivery } from '../../model/delivery';
import { UserError } from '../../model/errors';
import { COMPARTMENT, CONTROL, SUBSCRIPTION } from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import { isOcid } from '../../model/ocid';
import { countOf, quote } from '../../model/text';
import { type CommonOptions, print, table } from '../output';

interface Listed {
  readonly id: string;
  readonly lifecycleState: string;
}

function pathOf(kind: Kind, id: string): string {
  return `${OPCTL_SERVICE.basePath}${kind.path}/${encodeURIComponent(id)}`;
}

function noneIfHidden(error: unknown): Listed[] {
  if (error instanceof ServiceError && error.status === 404) return [];
  throw error;
}

async function findControl(client: Client, displayName: string): Promise<string> {
  const { tenancy } = client.profile;
  const everywhere = { compartmentId: tenancy, compartmentIdInSubtree: 'true', accessLevel: 'ACCESSIBLE' };
  const compartments = await client.list<Listed>(collectionPath(COMPARTMENT), everywhere).catch(noneIfHidden);
  const found: string[] = [];
  for (const compartmentId of [tenancy, ...compartments.map(({ id }) => id)]) {
    const listed = await client
      .list<Listed>(collectionPath(CONTROL), { compartmentId, displayName })
      .catch(noneIfHidden);
    found.push(...listed.filter(({ lifecycleState }) => lifecycleState !== 'DELETED').map(({ id }) => id));
  }
  if (found[0] && found.length === 1) return found[0];
  const name = quote(displayName);
  throw new UserError(
    found[0] ? `several controls are named ${name}; say which: ${found.join(', ')}` : `there is no control ${name}`,
  );
}

/** `source` is a subscription's OCID, or a control's name or OCID. */
async function sourcePath(client: Client, source: string): Promise<string> {
  if (source.startsWith('ocid1.onssubscription.')) return pathOf(SUBSCRIPTION, source);
  return pathOf(CONTROL, isOcid(source) ? source : await findControl(client, source));
}

const HEADINGS = ['TIME', 'STATE', 'EVENT', 'TO', 'ATTEMPTS', 'PROBLEM'];

function rowOf({ timeCreated, state, eventType, endpoint, attempts, problem }: Delivery): (string | undefined)[] {
  return [timeCreated, state, eventType?.split('.').at(-1), endpoint, String(attempts), problem];
}

export async function deliveries(options: CommonOptions & { readonly state?: string }, source: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const found = await client.list<Delivery>(`${await sourcePath(client, source)}/deliveries`, { state: options.state });
  print(options, found, found.length > 0 ? table([HEADINGS, ...found.map(rowOf)]) : 'There are no deliveries.');
}

export async function retry(options: CommonOptions, source: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const path = `${await sourcePath(client, source)}/actions/retryDeliveries`;
  const { body } = await client.request<{ count: number }>({ method: 'POST', path });
  print(options, body, `Trying ${countOf(body.count, 'message')} again.`);
}

export async function secret(options: CommonOptions & { readonly rotate?: boolean }, id: string): Promise<void> {
  const path = pathOf(SUBSCRIPTION, id);
  const { body } = await new Client(loadProfile(options)).request<{ secret: string }>(
    options.rotate
      ? { method: 'POST', path: `${path}/actions/rotateSigningSecret` }
      : { method: 'GET', path: `${path}/signingSecret` },
  );
  print(options, body, body.secret);
}
