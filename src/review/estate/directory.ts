import { CompartmentTree, DEEPEST_COMPARTMENT } from '../../model/compartment-tree';
import { UserError } from '../../model/errors';
import { fingerprintOf } from '../../model/keys';
import { API_KEY, COMPARTMENT, GROUP, MEMBERSHIP, USER } from '../../model/kinds';
import { quote } from '../../model/text';
import { remember } from '../collections';
import { type Declaration, isRealOcid, isTenancyId, placeText, SOME_TENANCY } from './declaration';
import type { Compartment, Entity, Group, User } from './estate';
import { type Declared, entityOf, type Finder, foreignEntity } from './reading';

/** Users and groups have unique names, so every reference to one name is to one entity. */
class Names<Named extends Entity> {
  readonly byId = new Map<string, Named>();
  readonly byReference = new Map<string, Named>();

  constructor(
    declarations: readonly Declaration[],
    private readonly complete: (entity: Entity, declaration?: Declaration) => Named,
  ) {
    for (const declaration of declarations) {
      const entity = entityOf(declaration, declaration.values.name as string | undefined);
      const id = entity.name.toLowerCase();
      const known = remember(this.byId, id, () => complete({ ...entity, id }, declaration));
      this.byReference.set(declaration.id, Object.assign(known, { ocid: known.ocid ?? entity.ocid }));
    }
  }

  get(reference = ''): Named {
    return remember(this.byReference, reference, () =>
      remember(this.byId, reference, () => this.complete(foreignEntity(reference))),
    );
  }
}

/** An estate's compartments, users and groups. */
export class Directory {
  readonly tenancy: Compartment;
  readonly compartments = new Map<string, Compartment>();
  readonly users: Names<User>;
  readonly groups: Names<Group>;
  private readonly declared: Map<string, Declared<typeof COMPARTMENT>>;
  private readonly byPath = new Map<string, Compartment>();
  private readonly aliases = new Map<string, Compartment>();

  constructor(find: Finder, declarations: readonly Declaration[]) {
    const ids = declarations.flatMap(({ id, values }) => [id, String(values.compartmentId)]);
    const id = ids.find((each) => isTenancyId(each) && isRealOcid(each)) ?? SOME_TENANCY;
    this.declared = new Map(find(COMPARTMENT).map((each) => [each.id, each]));
    const definedTags = this.declared.get(id)?.values.definedTags;
    this.tenancy = { ...foreignEntity(id), name: 'tenancy', path: 'tenancy', isForeign: false, definedTags };
    this.compartments.set(id, this.tenancy);
    for (const each of this.declared.keys()) this.compartment(each);

    this.groups = new Names(find(GROUP), (entity) => entity);
    this.users = new Names<User>(find(USER), (entity, declaration) => {
      const { lifecycleState, email } = (declaration?.values ?? {}) as { lifecycleState?: string; email?: string };
      const isBlocked = lifecycleState === 'INACTIVE';
      return { ...entity, isBlocked, email: email?.toLowerCase() || undefined, memberships: [], keys: [] };
    });
    for (const each of find(MEMBERSHIP)) {
      const group = this.groups.get(each.values.groupId);
      this.users.get(each.values.userId).memberships.push({ group, at: entityOf(each, '').at });
    }
    for (const each of find(API_KEY)) {
      const { userId, keyValue } = each.values;
      if (keyValue)
        this.users.get(userId).keys.push({ fingerprint: fingerprintOf(keyValue), at: entityOf(each, '').at });
    }
  }

  compartment(id?: string, depth = 0): Compartment {
    if (!id || isTenancyId(id)) return this.tenancy;
    return remember(this.aliases, id, () => {
      const declaration = this.declared.get(id);
      const entity = declaration ? entityOf(declaration, declaration.values.name) : foreignEntity(id);
      if (depth > DEEPEST_COMPARTMENT)
        throw new UserError(`${placeText(entity.at())}: ${quote(entity.name)} is inside itself, or nested too deeply`);
      const parent = this.compartment(declaration?.values.compartmentId, depth + 1);
      const path = parent.parent ? `${parent.path}:${entity.name}` : entity.name;
      return remember(this.byPath, `${parent.id} ${entity.name.toLowerCase()}`, () =>
        remember(this.compartments, id, () => ({ ...entity, parent, path })),
      );
    });
  }

  /** Call once every reference to a compartment has been looked up. */
  tree(): CompartmentTree {
    const below = [...this.compartments.values()].filter(({ parent }) => parent);
    return new CompartmentTree(
      this.tenancy,
      below.map((each) => ({ ...each, parentId: each.parent?.id })),
    );
  }
}
