import { UserError } from '../../model/errors';
import { quote, suggestion } from '../../model/text';
import type { Compartment, Entity, Estate, Resource, User } from '../estate/estate';

function findOne<Item extends Entity>(
  noun: string,
  given: string,
  items: readonly Item[],
  fullName: (item: Item) => string,
): Item {
  const wanted = given.trim().toLowerCase();
  const exact = items.filter((item) => item.ocid === wanted || fullName(item).toLowerCase() === wanted);
  const [found, ...others] = exact.length > 0 ? exact : items.filter(({ name }) => name.toLowerCase() === wanted);
  if (!found)
    throw new UserError(
      `there is no ${noun} ${quote(given)}${suggestion(
        given,
        items.map(({ name }) => name),
      )}`,
    );
  if (others.length > 0)
    throw new UserError(
      `several are named ${quote(given)}; write one of ${[found, ...others].map(fullName).join(', ')}`,
    );
  return found;
}

/** Takes a name, `COMPARTMENT:NAME` or an OCID. */
export function findResource({ resources }: Estate, given: string): Resource {
  return findOne('resource', given, resources, ({ compartment, name }) => `${compartment.path}:${name}`);
}

export function findCompartment({ compartments }: Estate, given: string): Compartment {
  return findOne('compartment', given, [...compartments.values()], ({ path }) => path);
}

export function findUser({ users }: Estate, given: string): User {
  return findOne('user', given, [...users.values()], ({ name }) => name);
}
