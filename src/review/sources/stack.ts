import { isValues, type Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { ASSIGNMENT } from '../../model/kinds';
import { UNKNOWN } from '../../model/read-values';
import { TENANCY_VARIABLE } from '../../model/stacks/oci';
import { groupBy } from '../collections';
import {
  type Declaration,
  type Description,
  type Doubt,
  mergeDescriptions,
  pendingId,
  type Place,
  SOME_TENANCY,
  variableId,
} from '../estate/declaration';
import { withoutLookups } from '../estate/ids';
import { type Block, blocksOf, entriesOf, metadataOf, objectsOf } from './blocks';
import { refactoringOf } from './refactoring';
import { outputStandIn, REMOTE_STATE, stateReadBy, stateWrittenBy } from './remote-state';
import { evaluate, type Lookup } from './templates';
import { describeObjects, readCheckSettings, type TerraformObject } from './terraform-object';
import {
  CHECKS_VARIABLE,
  isOracles,
  mayBearOnAccess,
  SEARCHES,
  TENANCY_TYPES,
  TERRAFORM_TYPES,
} from './terraform-types';

/** A chain of references that is longer than this counts as unknown. */
const LONGEST_CHAIN = 64;
const LOOKUP = /data\.opctl_lookup\.[\w-]+/;

export interface Origin extends Pick<Place, 'file' | 'revision'> {
  /** Tells the objects of several stacks apart. */
  readonly scope?: string;
  lineOf?(path: readonly (string | number)[]): number;
}

/** A configuration in Terraform's JSON syntax, such as a synthesized stack's `cdk.tf.json`. */
export interface StackFile {
  readonly config: Values;
  readonly origin: Origin;
}

/** One that has a name, and nothing else that could make it find another object. */
function searchOf({ section, type, body }: Block): ReturnType<typeof SEARCHES.get> {
  const search = section === 'data' ? SEARCHES.get(type) : undefined;
  if (!search) return undefined;
  const isByName = Object.keys(body).every((key) => ['//', 'name', 'compartment_id'].includes(key));
  return isByName && typeof body.name === 'string' && !body.name.includes('{') ? search : undefined;
}

class StackReader {
  private readonly config: Values;
  private readonly origin: Origin;
  private readonly blocks: Map<string, Block>;
  private readonly variables: Map<string, unknown>;
  private readonly locals: Map<string, unknown>;
  private readonly outputs: Map<string, unknown>;
  private readonly isForOracle: boolean;
  private readonly values = new Map<string, unknown>();
  /** What it takes from stacks that are not in view, by the address of their state's data source. */
  readonly unseen = new Map<string, Doubt>();
  private depth = 0;

  constructor(
    { config, origin }: StackFile,
    private readonly writerOf: (state: string | undefined) => StackReader | undefined,
  ) {
    this.config = config;
    this.origin = origin;
    this.blocks = new Map(blocksOf(config, origin.file).map((block) => [block.address, block]));
    this.variables = new Map(entriesOf(config.variable));
    this.locals = new Map(entriesOf(config.locals));
    this.outputs = new Map(entriesOf(config.output));
    this.isForOracle = [...this.blocks.values()].some(({ type }) => isOracles(type));
  }

  get state(): string | undefined {
    return stateWrittenBy(this.config);
  }

  read(): Description {
    const objects: TerraformObject[] = [];
    const doubts = entriesOf(this.config.module).map(([name]): Doubt => ({
      subject: `module.${name}`,
      why: 'what a module holds shows only in a plan',
      place: this.placeOf(['module', name]),
    }));
    for (const block of this.blocks.values()) {
      const { section, type, address, body } = block;
      const locate = (attribute?: string, index?: number): Place => this.locate(block, attribute, index);
      const search = searchOf(block);
      const kind = search?.kind ?? TERRAFORM_TYPES.get(type);
      const repeater = ['count', 'for_each'].find((each) => each in body);
      if (section === 'resource' && (kind ? repeater : mayBearOnAccess(type))) {
        const why = kind ? `what ${repeater} makes shows only in a plan` : `this release cannot read the type ${type}`;
        doubts.push({ subject: address, why, place: locate(repeater) });
      } else if (kind && !repeater) {
        const id = this.lookup(address, search ? `${search.list}[0].id` : 'id');
        objects.push({
          kind,
          address,
          attributes: this.attributesOf(block),
          locate,
          isData: section === 'data',
          id: typeof id === 'string' ? id : this.pendingId(address),
        });
      }
    }
    const described = describeObjects(objects, 'is known only when Terraform runs');
    const stack = metadataOf(this.config, 'stackName');
    const { earlierAddresses, released, imports } = refactoringOf(this.config);
    const withHistory = (declaration: Declaration): Declaration => {
      const { address } = declaration;
      if (address === undefined) return declaration;
      const movedFrom = earlierAddresses(address).map((earlier) => ({ address: earlier, stack }));
      const block = imports.get(address);
      return { ...declaration, stack, movedFrom, importedAs: block && this.soughtBy(block, declaration) };
    };
    return {
      declarations: described.declarations.map(withHistory),
      released: released.map((address) => ({ address, stack })),
      isForOracle: this.isForOracle,
      hasBareIds: true,
      doubts: [...doubts, ...described.doubts],
      ...readCheckSettings(this.variables.get(CHECKS_VARIABLE), this.placeOf(['variable', CHECKS_VARIABLE])),
    };
  }

  private placeOf(path: readonly (string | number)[], address?: string): Place {
    const { file, revision } = this.origin;
    return { file, revision, line: this.origin.lineOf?.(path), address };
  }

  private locate({ section, type, name, address, body }: Block, attribute?: string, index?: number): Place {
    const path = [section, type, name, attribute ?? [], index ?? []].flat();
    return this.placeOf(path, metadataOf(body, 'path') ?? address);
  }

  /** The plain fields in the locator of the `opctl_lookup` that an `import` block goes over. */
  private soughtBy({ for_each: source }: Values, { kind }: Declaration): Values {
    const [address = ''] = LOOKUP.exec(String(source)) ?? [];
    const locator = evaluate(this.blocks.get(address)?.body.locator, this.lookup);
    const [by = {}] = objectsOf(typeof locator === 'string' && parseJsonObject(locator)?.by);
    return Object.fromEntries(
      Object.entries(by).filter(
        ([name, value]) => typeof value === 'string' && kind.fields[name]?.refersTo === undefined,
      ),
    );
  }

  private pendingId(address: string): string {
    return pendingId(`${this.origin.scope ?? ''} ${address}`);
  }

  /** Only whoever deploys knows the tenancy and the machines, which stay the same for as long as their variables do. */
  private standIn(variable: string, id: string): unknown {
    const declared = this.variables.get(variable);
    return this.isForOracle && !(isValues(declared) && 'default' in declared) ? id : UNKNOWN;
  }

  private attributesOf({ type, body }: Block): Values {
    const attributes = Object.fromEntries(entriesOf(body).map(([key, value]) => [key, evaluate(value, this.lookup)]));
    const [, machine] = /^\$\{var\.([\w-]+)\}$/.exec(String(body.resource_id)) ?? [];
    if (type !== ASSIGNMENT.oracleType || !machine) return attributes;
    return { ...attributes, resource_id: this.standIn(machine, variableId(machine)) };
  }

  private idOf({ type, address, section, body }: Block): unknown {
    if (TENANCY_TYPES.includes(type)) return SOME_TENANCY;
    const kind = TERRAFORM_TYPES.get(type);
    if (!kind) return UNKNOWN;
    const given = section === 'data' ? [`${kind.shortName ?? kind.name}_id`, 'id'] : ['existing_id'];
    const attribute = given.find((each) => body[each]);
    return attribute ? evaluate(body[attribute], this.lookup) : this.pendingId(address);
  }

  /** Each value is worked out once. While that is under way it is unknown, which ends a circle. */
  private readonly lookup: Lookup = (address, attribute) => {
    const key = `${address}.${attribute}`;
    if (this.values.has(key)) return this.values.get(key);
    if (this.depth >= LONGEST_CHAIN) return UNKNOWN;
    this.values.set(key, UNKNOWN);
    this.depth++;
    const value = this.valueOf(address, attribute) ?? UNKNOWN;
    this.depth--;
    this.values.set(key, value);
    return value;
  };

  private valueOf(address: string, attribute: string): unknown {
    if (address === 'var') return attribute === TENANCY_VARIABLE ? this.standIn(attribute, SOME_TENANCY) : UNKNOWN;
    if (address === 'local') return evaluate(this.locals.get(attribute), this.lookup);
    if (address === 'output') return evaluate(objectsOf(this.outputs.get(attribute))[0]?.value, this.lookup);
    const block = this.blocks.get(address);
    if (!block) return UNKNOWN;
    if (block.type === REMOTE_STATE) return this.outputOf(block, attribute);
    if (attribute === `${searchOf(block)?.list}[0].id`) return this.pendingId(address);
    if (attribute === 'id' || (attribute === 'topic_id' && !(attribute in block.body))) return this.idOf(block);
    const isOurs = TERRAFORM_TYPES.has(block.type) && Object.hasOwn(block.body, attribute);
    return isOurs ? evaluate(block.body[attribute], this.lookup) : UNKNOWN;
  }

  private outputOf(block: Block, attribute: string): unknown {
    const [, output] = attribute.split('outputs.');
    if (output === undefined) return UNKNOWN;
    const writer = this.writerOf(stateReadBy(block));
    if (writer) return writer.lookup('output', output);
    const standIn = outputStandIn(block, output);
    if (standIn !== UNKNOWN) {
      const why = 'it refers to a stack that is not in view; give the whole of cdktf.out';
      this.unseen.set(block.address, { subject: block.address, why, place: this.locate(block), hasStandIn: true });
    }
    return standIn;
  }
}

/** Reads stacks together, following their references to each other. Several are an estate, unless one refers to another still. */
export function readStacks(files: readonly StackFile[]): Description {
  const writerOf = (state: string | undefined): StackReader | undefined => {
    const [writer, rival] = (state !== undefined && writers.get(state)) || [];
    return rival ? undefined : writer;
  };
  const readers = files.map((file) => new StackReader(file, writerOf));
  const writers: Map<string | undefined, StackReader[]> = groupBy(readers, ({ state }) => state);
  const merged = mergeDescriptions(readers.map((reader) => reader.read()));
  const unseen = readers.flatMap((reader) => [...reader.unseen.values()]);
  return {
    ...merged,
    declarations: withoutLookups(merged.declarations),
    doubts: [...(merged.doubts ?? []), ...unseen],
    isEstate: files.length > 1 && unseen.length === 0,
  };
}

/** Reads one configuration in Terraform's JSON syntax. */
export function readStack(config: Values, origin: Origin = {}): Description {
  return readStacks([{ config, origin }]);
}
