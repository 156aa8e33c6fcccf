import { GRANTS_DESCRIPTION } from '../../model/governance';
import { NODE, RESOURCE } from '../../model/kinds';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import { groupBy } from '../../review/collections';
import type { StackState } from './stack-state';
import type { EstateStacks, Managed } from './stacks';

/** An object that one stack's state has, and that another stack declares. */
export interface Handover {
  readonly object: Managed;
  readonly giver: string;
  /** Its address in the giver's state. */
  readonly address: string;
}

/** The addresses at which a stack's own state may have an object. */
export function addressesOf({ address, movedFrom = [] }: Managed): string[] {
  return [address, ...movedFrom.map((former) => former.address)];
}

/** Where the object is in its own stack's state. */
export function addressIn(state: StackState | undefined, object: Managed): string | undefined {
  return addressesOf(object).find((address) => state?.get(address));
}

/** Whether a state has an object that the declaring stack's own state lacks, or shares with it. */
export function canGive(giver: StackState, object: Managed, own: StackState): boolean {
  const address = addressIn(giver, object);
  const ownAddress = addressIn(own, object);
  if (address === undefined || object.values.description === GRANTS_DESCRIPTION) return false;
  return ownAddress === undefined || own.idOf(ownAddress) === giver.idOf(address);
}

/**
 * A machine or node changes stacks only by `moved`: the same key in another file need not be the same machine. The
 * names of generated policies hold their stack's. Any other entry is the same wherever it is written.
 */
function formerPlaces(object: Managed): NonNullable<Managed['movedFrom']> {
  const { kind, address, values, movedFrom = [] } = object;
  if (values.description === GRANTS_DESCRIPTION) return [];
  return kind === RESOURCE || kind === NODE ? movedFrom : [...movedFrom, { address }];
}

/**
 * `states` holds every state that could be read, and `members` names those that are or were the estate's. Any other
 * gives only what `moved` asks of it by name: the same key there is another object, which other machines depend on.
 */
export function findHandovers(
  stacks: EstateStacks,
  states: ReadonlyMap<string, StackState>,
  members: ReadonlySet<string>,
): Handover[] {
  const unclaimed = [...states].flatMap(([giver, state]) => {
    const claimed = new Set(stacks.objectsOf(giver).flatMap(addressesOf));
    return state.managed.flatMap(([address]) => (claimed.has(address) ? [] : [{ giver, address, state }]));
  });
  if (unclaimed.length === 0) return [];
  const byAddress = groupBy(unclaimed, ({ address }) => address);
  const ocids = new Map<unknown, string | undefined>();
  const handovers: Handover[] = [];
  const machinesFirst = [...stacks.objects.values()].sort(
    (one, other) => ESTATE_KINDS.indexOf(one.kind) - ESTATE_KINDS.indexOf(other.kind),
  );
  for (const object of machinesFirst) {
    const ownState = states.get(object.stack);
    const ownAddress = addressIn(ownState, object);
    const ownId = ownAddress && ownState?.idOf(ownAddress);
    const machine = object.values.resourceId;
    const found = formerPlaces(object)
      .flatMap(({ address, stack }) =>
        (byAddress.get(address) ?? []).filter(({ giver }) =>
          stack === undefined ? members.has(giver) : stack === giver,
        ),
      )
      .find(({ giver, address, state }) => {
        // A deploy that was killed between its two writes has left the object in both states.
        if (ownAddress) return state.idOf(address) === ownId;
        const isOnSameMachine = !ocids.has(machine) || state.attributesOf(address)?.resource_id === ocids.get(machine);
        return giver !== object.stack && isOnSameMachine;
      });
    if (found) {
      handovers.push({ object, giver: found.giver, address: found.address });
      byAddress.set(found.address, byAddress.get(found.address)?.filter((each) => each !== found) ?? []);
    }
    if (object.kind === RESOURCE && (ownState || found))
      ocids.set(object.id, ownId ?? found?.state.idOf(found.address));
  }
  return handovers;
}

/** Copies the object into the state of the stack that declares it. What it depended on stays behind. */
export function takeOver(state: StackState, { object, address }: Handover, giverState: StackState): void {
  const resource = giverState.get(address);
  if (!resource || addressIn(state, object)) return;
  const instances = resource.instances.map((instance) => ({ ...instance, dependencies: undefined }));
  state.put(object.address, { ...resource, instances });
}
