import { isOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { invalid } from '../http/errors';
import type { Call } from '../http/route';
import { type Resource, resources } from './tables';

export const RESOURCE_REFERENCE = {
  type: 'string',
  mode: 'required',
  maxLength: 1000,
  description: 'An OCID, a name, or `COMPARTMENT:NAME`.',
} as const;

/** `isVisible` says which resources the caller may know of. */
export async function findResource(
  { database, tree }: Call,
  reference: string,
  isVisible: (resource: Resource) => boolean = () => true,
): Promise<Resource> {
  const byId = isOcid(reference) && (await resources.getLive(database, reference));
  if (byId && isVisible(byId)) return byId;
  const qualified = ({ compartmentId, name }: Resource): string => `${tree.get(compartmentId)?.name}:${name}`;
  const named = await resources.find(database, { name: reference });
  const namesakes =
    named.length > 0 ? [] : await resources.find(database, { name: reference.slice(reference.indexOf(':') + 1) });
  const found = [
    ...named,
    ...namesakes.filter((each) => qualified(each).toLowerCase() === reference.toLowerCase()),
  ].filter(isVisible);
  if (found[0] && found.length === 1) return found[0];
  const choices = found.slice(0, 10).map((each) => `${quote(qualified(each))} (${each.id})`);
  throw invalid(
    ['resource'],
    found[0] ? `several have that name; say which: ${choices.join(', ')}` : `there is no resource ${quote(reference)}`,
  );
}
