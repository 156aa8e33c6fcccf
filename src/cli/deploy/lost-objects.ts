import type { Values } from '../../model/fields';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import { PROVIDER_NAME, PROVIDER_SOURCE, STATE_VERSION } from '../../model/release';
import type { ObjectRef } from '../../model/rollouts';
import { groupBy } from '../../review/collections';
import type { StackState } from './stack-state';

/** No entry can have this name, since a key as long as this gets a hash. */
const LOST = 'left_by_a_killed_deploy_and_declared_by_no_entry_of_the_manifest';

export function isLost(address: string): boolean {
  return address.includes(`.${LOST}[`);
}

/** A review cannot read a change of which only the id is known. */
export function withoutLostObjects(plan: Values): Values {
  const changes = (plan.resource_changes ?? []) as { address: string }[];
  return { ...plan, resource_changes: changes.filter(({ address }) => !isLost(address)) };
}

function addressOfKind(kindName: string): string {
  return `${PROVIDER_NAME}_${kindName}.${LOST}`;
}

/**
 * Puts objects that a killed deploy made, and that nothing declares, into the state, so that the next plan shows them
 * and deletes them. An id is all that the provider needs for that.
 */
export function addLostObjects(state: StackState, objects: readonly ObjectRef[]): void {
  const known = new Set(state.instances.map(({ attributes }) => attributes?.id));
  const byKind = groupBy(
    objects.filter(({ id }) => !known.has(id)),
    ({ kind }) => kind,
  );
  for (const [index, { name }] of ESTATE_KINDS.entries()) {
    const address = addressOfKind(name);
    const dependencies = ESTATE_KINDS.slice(0, index).map((earlier) => addressOfKind(earlier.name));
    const added = (byKind.get(name) ?? []).map(({ id }) => ({
      index_key: id,
      schema_version: STATE_VERSION,
      attributes: { id },
      dependencies,
    }));
    if (added.length === 0) continue;
    state.put(address, {
      mode: 'managed',
      type: `${PROVIDER_NAME}_${name}`,
      name: LOST,
      provider: `provider["${PROVIDER_SOURCE}"]`,
      instances: [...(state.get(address)?.instances ?? []), ...added],
    });
  }
}
