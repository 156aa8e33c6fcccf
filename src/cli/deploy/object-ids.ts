import type { Client } from '../../client/client';
import { locate } from '../../client/locate';
import { type Locatable, locatorOf } from '../../intent/locator';
import { UserError } from '../../model/errors';
import { ADMINISTRATORS } from '../../model/governance';
import { GROUP } from '../../model/kinds';
import { isRealOcid, isTenancyId, pendingId } from '../../review/estate/declaration';
import type { EstateStacks, Managed } from './stacks';

export function describeObject({ kind, values, address }: Managed): string {
  const name = values.name ?? values.displayName ?? values.operatorControlName ?? values.resourceName ?? address;
  return `the ${kind.name.replaceAll('_', ' ')} ${String(name)}`;
}

/** The OCIDs of an estate's objects, as far as they are known, by their pending ids. */
export class ObjectIds {
  private readonly known = new Map<string, string>();

  constructor(
    private readonly stacks: EstateStacks,
    private readonly client: Client,
  ) {}

  /** For an object that is yet to be made, an OCID that can stand in a plan. */
  get(id: string): string {
    return this.known.get(id) ?? pendingId(id);
  }

  /** Takes a stack's OCIDs from its plan or its state. */
  learn(stack: string, idAt: (address: string) => string | undefined): void {
    for (const { id, address } of this.stacks.objectsOf(stack)) {
      const ocid = idAt(address);
      if (ocid) this.known.set(id, ocid);
      else this.known.delete(id);
    }
  }

  /** For each object, the OCIDs of the live ones that have its name and place. */
  findLive(objects: readonly Managed[]): Promise<string[][]> {
    const resolve = (id?: string): Locatable | string => {
      if (id === undefined || isTenancyId(id)) return this.client.profile.tenancy;
      if (isRealOcid(id)) return id;
      return this.known.get(id) ?? this.stacks.objects.get(id) ?? { kind: GROUP, values: { name: ADMINISTRATORS } };
    };
    return locate(
      this.client,
      objects.map((object) => locatorOf(object, resolve)),
    );
  }

  /**
   * Finds objects of stacks that are not being deployed. The backend is asked first, since a team's key cannot read
   * another's state. `idInState` settles what that leaves open, if it can.
   */
  async findElsewhere(
    objects: readonly Managed[],
    idInState: (object: Managed) => Promise<string | undefined>,
  ): Promise<void> {
    const found = await this.findLive(objects);
    for (const [index, object] of objects.entries()) {
      const ocids = found[index] ?? [];
      const ocid = ocids.length === 1 ? ocids[0] : await idInState(object);
      if (ocid) this.known.set(object.id, ocid);
      else if (ocids.length > 1)
        throw new UserError(
          `${describeObject(object)} of the stack ${object.stack} is one of ${ocids.length} of that name in its compartment; give each a name of its own`,
        );
    }
  }

  /** The objects that a stack refers to and that do not exist yet, or that this key may not see. */
  missingFor(stack: string): Managed[] {
    return this.stacks.referredToBy(stack).filter(({ id }) => !this.known.has(id));
  }
}
