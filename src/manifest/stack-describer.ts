import { addressHistory, addressOf } from '../intent/address';
import { type Grant, type GrantsIntent, grantsOf, GrantsPolicy } from '../intent/grants';
import * as intent from '../intent/lower';
import type { CompartmentReference, LoweredObject, Resolver } from '../intent/resolver';
import { keysOf } from '../intent/written';
import type { Path } from '../model/errors';
import type { Values } from '../model/fields';
import { ASSIGNMENT, NODE } from '../model/kinds';
import { PROVIDER_NAME } from '../model/release';
import { nestDefinedTags } from '../model/tags';
import { remember } from '../review/collections';
import { type Declaration, pendingId, type Place, SOME_TENANCY, variableId } from '../review/estate/declaration';
import type { Estate, EstateStack } from './estate';
import type { History } from './moves';
import { SECTION_KINDS, type SectionName } from './sections';
import { attributesOf, type Builder, type LinkedEntry, ManifestWalker } from './walker';

/** What stands for an entry where `Fleet` has a construct. */
interface StandIn extends CompartmentReference {
  readonly section: SectionName;
  readonly key: string;
}

interface PlacedGrant extends Grant {
  /** What asks for it. */
  readonly path: Path;
  /** The first resource that needs it in its compartment. */
  readonly cause: Path;
}

export interface DescriberSettings {
  /** Keeps the ids of this estate apart from those of another. */
  readonly scope: string;
  readonly isForOracle: boolean;
  /** The keys of the compartments whose name no other has. */
  readonly uniquelyNamed: ReadonlySet<string>;
  placeOf(path: Path): Place;
}

const TENANCY: StandIn = { section: 'compartments', key: '', id: SOME_TENANCY, isTenancy: true };

/** The id of an entry's object in a description. A compartment's can stand in a statement. */
export function entryId(scope: string, section: SectionName, key: string): string {
  return section === 'compartments' ? pendingId(`${scope} ${key}`) : `${scope}/${section}/${key}`;
}

/** Lowers one stack as `Fleet` does, without the cost of synthesis and with the manifest's lines. */
export class StackDescriber implements Builder<StandIn> {
  private readonly declarations: Declaration[] = [];
  private readonly grants = new Map<StandIn, GrantsPolicy<PlacedGrant>>();
  /** Assignments, nodes and others can have one key in several stacks. */
  private readonly ownScope: string;

  constructor(
    private readonly estate: Estate,
    private readonly stack: EstateStack,
    private readonly settings: DescriberSettings,
  ) {
    this.ownScope = `${settings.scope}/${stack.name ?? ''}`;
  }

  describe(): Declaration[] {
    const walker = new ManifestWalker(this.stack.manifest, this.estate.sections, this);
    walker.get('groups', 'Administrators');
    walker.walk();
    for (const [compartment, policy] of this.grants) this.addGrants(compartment, policy);
    return this.declarations;
  }

  tenancy(): StandIn {
    return TENANCY;
  }

  foreign(entry: LinkedEntry): StandIn {
    const { section, key, props } = entry;
    // Without an id, Oracle's machine is whatever the stack's variable for it says.
    const id = this.isOraclesMachine(section)
      ? ((props.existingId as string | undefined) ?? variableId(`${addressOf([encodeURIComponent(key)])}_ocid`))
      : entryId(section === 'nodes' ? this.ownScope : this.settings.scope, section, key);
    return { ...attributesOf(entry), section, key, id };
  }

  existing({ section, key, props }: LinkedEntry, ocid?: string): StandIn {
    const id = ocid ?? entryId(this.settings.scope, section, key);
    const values = { name: key, compartmentId: (props.parent as StandIn | undefined)?.id };
    const locate = (): Place => (ocid ? this.settings.placeOf([section, key]) : {});
    this.declarations.push({ kind: SECTION_KINDS[section], id, values, isForeign: true, locate });
    // A statement calls it by its OCID, since the entry's name may not be the object's.
    return { section, key, id, name: ocid ? undefined : key };
  }

  declare(entry: LinkedEntry): StandIn {
    const { section, key } = entry;
    const made = this.foreign(entry);
    const props = entry.props as never;
    const resolver = this.resolverFor(made, [section, key]);
    if (section === 'users') intent.lowerUser(resolver, props);
    else if (section === 'actions') intent.lowerAction(resolver, props);
    else if (section === 'controls') intent.lowerControl(resolver, props);
    else if (section === 'assignments') this.addAssignments(made, props);
    else if (section !== 'resources') intent.lowerObject(resolver, SECTION_KINDS[section], props);
    // Oracle's machines are there whether or not a manifest lists them, so only their assignments count.
    else if (!this.isOraclesMachine(section)) intent.lowerResource(resolver, props);
    return made;
  }

  addMember(group: StandIn, user: StandIn, index: number): void {
    intent.lowerMembership(this.resolverFor(group, ['groups', group.key, 'members', index]), group, user);
  }

  private isOraclesMachine(section: SectionName): boolean {
    return section === 'resources' && this.settings.isForOracle;
  }

  private resolverFor(owner: StandIn, path: Path): Resolver<Declaration> {
    const { placeOf } = this.settings;
    const declare = (object: LoweredObject): Declaration => {
      const { kind, part } = object;
      const id = part ? `${this.ownScope}/${path.join('/')}\n${typeof part === 'string' ? part : ''}` : owner.id;
      const entry = part === 'Log' ? [...path, 'log'] : path;
      return this.add(owner, object, id, (field) => placeOf([...entry, ...keysOf(kind, field)]));
    };
    return { owner, tenancy: () => TENANCY, declare };
  }

  private addAssignments(
    owner: StandIn,
    props: intent.AssignmentIntent & GrantsIntent & { resources: (StandIn & intent.ResourceReference)[] },
  ): void {
    const { placeOf } = this.settings;
    const path = ['assignments', owner.key];
    const control = ['controls', (props.control as unknown as StandIn).key];
    const grants = grantsOf(props);
    const seen = new Set<StandIn>();
    for (const [index, resource] of props.resources.entries()) {
      const cause = [...path, 'resources', index];
      const locate = (field: Path): Place => {
        if (field[0] === 'compartmentId') return placeOf(['resources', resource.key, 'compartment']);
        return placeOf(
          field.length === 0 || field[0] === 'resourceId' ? cause : [...path, ...keysOf(ASSIGNMENT, field)],
        );
      };
      const id = `${this.ownScope}/assignments/${owner.key}\n${index}`;
      const declare = (object: LoweredObject): Declaration => this.add(owner, object, id, locate);
      intent.lowerAssignment({ owner, tenancy: () => TENANCY, declare }, props, resource);

      const compartment = resource.compartment as StandIn;
      if (seen.has(compartment)) continue;
      seen.add(compartment);
      for (const grant of grants) {
        const asker = grant.index === undefined ? [...path, grant.key] : [...control, grant.key, grant.index];
        remember(this.grants, compartment, () => new GrantsPolicy(compartment)).add({ ...grant, path: asker, cause });
      }
    }
  }

  private addGrants(compartment: StandIn, policy: GrantsPolicy<PlacedGrant>): void {
    const { key } = compartment;
    const statements = policy.statements(
      key in this.stack.manifest.compartments && this.settings.uniquelyNamed.has(key),
    );
    const texts = statements.map(({ text }) => text);
    const object = policy.lower(this.stack.name ?? '', [encodeURIComponent(key)], texts);
    // Its name holds that of the stack, which a lone file may not know.
    if (this.stack.name === undefined) object.values.name = `for the assignments in ${key || 'the tenancy'}`;
    const locate = ([, index, part]: Path): Place => {
      const grant = statements[typeof index === 'number' ? index : 0]?.grant;
      return this.settings.placeOf((part === 'cause' || index === undefined ? grant?.cause : grant?.path) ?? []);
    };
    this.add(compartment, object, `${this.ownScope}/grants/${key}`, locate);
  }

  private add(owner: StandIn, object: LoweredObject, id: string, locate: Declaration['locate']): Declaration {
    const { kind, values } = object;
    if (values.definedTags) values.definedTags = nestDefinedTags(values.definedTags as Values);
    const type = this.settings.isForOracle ? kind.oracleType : `${PROVIDER_NAME}_${kind.name}`;
    const histories: History[] = [];
    const pathsOf = (part: object): string[][] => {
      const { section, key } = part as StandIn;
      const history = this.estate.moves.historyOf(section, key);
      if (history) histories.push(history);
      return [key, ...(history?.keys ?? [])].map((each) => [encodeURIComponent(each)]);
    };
    const addresses = addressHistory(object.address, pathsOf).map((name) => `${type}.${name}`);
    // An object moves with its entry, and a node with its machine, even where that does not show in the address.
    pathsOf(owner);
    if (kind === NODE) pathsOf((owner as StandIn & { resource: StandIn }).resource);
    const entry = `${owner.section}.${owner.key}`;
    const movedFrom = this.formerPlaces(addresses, histories);
    const declaration = { kind, id, values, stack: this.stack.name, address: addresses[0], entry, movedFrom, locate };
    this.declarations.push(declaration);
    return declaration;
  }

  private formerPlaces(addresses: readonly string[], histories: readonly History[]): Declaration['movedFrom'] {
    const formerStacks = this.stack.name === undefined ? [] : this.estate.moves.formerStacksOf(this.stack.name);
    if (formerStacks.length + histories.length === 0) return undefined;
    const named = [...formerStacks, ...histories.flatMap(({ stacks }) => stacks)];
    const stacks = new Set([...(histories.length > 0 ? [undefined] : []), ...named]);
    return [...stacks].flatMap((stack) => addresses.map((address) => ({ address, stack })));
  }
}
