import { isOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { DELETED } from '../database/table';
import { type ApiError, invalid } from '../http/errors';
import type { Call } from '../http/route';
import { type Resource, resources } from './tables';

export const RESOURCE_REFERENCE = {
  type: 'string',
  mode: 'required',
  maxLength: 1000,
  description: 'An OCID, a name, or `COMPARTMENT:NAME`.',
} as const;

type Visibility = (resource: Resource) => boolean;

function qualifiedName({ tree }: Call, { compartmentId, name }: Resource): string {
  return `${tree.get(compartmentId)?.name}:${name}`;
}

/** The resources that have an OCID, a name or a `COMPARTMENT:NAME`, oldest first. */
export async function resourcesCalled(
  call: Call,
  reference: string,
  { includesRemoved = false } = {},
): Promise<Resource[]> {
  const { database } = call;
  const byId = isOcid(reference) ? await resources.get(database, reference) : undefined;
  if (byId && (includesRemoved || byId.lifecycleState !== DELETED)) return [byId];
  const named = await resources.find(database, { name: reference }, { includesRemoved });
  if (!reference.includes(':') || named.some(({ lifecycleState }) => lifecycleState !== DELETED)) return named;
  const name = reference.slice(reference.indexOf(':') + 1);
  const namesakes = await resources.find(database, { name }, { includesRemoved });
  return [...named, ...namesakes.filter((each) => qualifiedName(call, each).toLowerCase() === reference.toLowerCase())];
}

function refusal(call: Call, reference: string, found: readonly Resource[]): ApiError {
  const choices = found.slice(0, 10).map((each) => `${quote(qualifiedName(call, each))} (${each.id})`);
  return invalid(
    ['resource'],
    found[0] ? `several have that name; say which: ${choices.join(', ')}` : `there is no resource ${quote(reference)}`,
  );
}

/** `isVisible` says which resources the caller may know of. */
export async function findResource(
  call: Call,
  reference: string,
  isVisible: Visibility = () => true,
): Promise<Resource> {
  const found = (await resourcesCalled(call, reference)).filter(isVisible);
  if (found[0] && found.length === 1) return found[0];
  throw refusal(call, reference, found);
}

/** The resource that has a name, if any, and every removed one that had it. Records are looked for under all of them. */
export async function findNamesakes(call: Call, reference: string, isVisible: Visibility): Promise<Resource[]> {
  const found = (await resourcesCalled(call, reference, { includesRemoved: true })).filter(isVisible);
  const live = found.filter(({ lifecycleState }) => lifecycleState !== DELETED);
  if (found.length > 0 && live.length <= 1) return found;
  throw refusal(call, reference, live);
}
