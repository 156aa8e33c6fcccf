import { UserError } from '../../model/errors';
import { isValues, type Values } from '../../model/fields';
import { ASSIGNMENT } from '../../model/kinds';
import { UNKNOWN } from '../../model/read-values';
import { TENANCY_VARIABLE } from '../../model/stacks/oci';
import { type Description, type Doubt, pendingId, type Place, SOME_TENANCY, variableId } from '../estate/declaration';
import { evaluate } from './templates';
import { describeObjects, readCheckSettings, type TerraformObject } from './terraform-object';
import {
  CHECKS_VARIABLE,
  isOracles,
  mayBearOnAccess,
  SEARCHES,
  TENANCY_TYPES,
  TERRAFORM_TYPES,
} from './terraform-types';

export interface Origin extends Pick<Place, 'file' | 'revision'> {
  /** Tells the objects of several stacks apart. */
  readonly scope?: string;
  lineOf?(path: readonly (string | number)[]): number;
}

interface Block {
  readonly section: 'resource' | 'data';
  readonly type: string;
  readonly name: string;
  readonly address: string;
  readonly body: Values;
}

/** Terraform's JSON syntax allows a list of objects wherever it allows one. */
function entriesOf(value: unknown): [string, unknown][] {
  return [value].flat().flatMap((each) => (isValues(each) ? Object.entries(each).filter(([key]) => key !== '//') : []));
}

function blocksOf(config: Values, { file }: Origin): Block[] {
  return (['resource', 'data'] as const).flatMap((section) =>
    entriesOf(config[section]).flatMap(([type, named]) =>
      entriesOf(named).map(([name, given]) => {
        const [address, body] = [`${section === 'data' ? 'data.' : ''}${type}.${name}`, [given].flat()[0]];
        if (!isValues(body)) throw new UserError(`${file ?? 'the stack'}: ${address} must be an object`);
        return { section, type, name, address, body };
      }),
    ),
  );
}

/** One that has a name, and nothing else that could make it find another object. */
function searchOf({ section, type, body }: Block): ReturnType<typeof SEARCHES.get> {
  const isByName = Object.keys(body).every((key) => ['//', 'name', 'compartment_id'].includes(key));
  const isPlain = typeof body.name === 'string' && !body.name.includes('{');
  return section === 'data' && isByName && isPlain ? SEARCHES.get(type) : undefined;
}

function constructPathOf({ body }: Block): string | undefined {
  const { metadata } = isValues(body['//']) ? body['//'] : { metadata: undefined };
  return isValues(metadata) && typeof metadata.path === 'string' ? metadata.path : undefined;
}

/** Reads a configuration in Terraform's JSON syntax, such as a synthesized stack's `cdk.tf.json`. */
export function readStack(config: Values, origin: Origin = {}): Description {
  const { file, revision, scope = '' } = origin;
  const blocks = new Map(blocksOf(config, origin).map((block) => [block.address, block]));
  const placeOf = (path: readonly (string | number)[], address?: string): Place => ({
    file,
    revision,
    line: origin.lineOf?.(path),
    address,
  });
  const underWay = new Set<string>();
  const isForOracle = [...blocks.values()].some(({ type }) => isOracles(type));
  const variables = new Map(entriesOf(config.variable));

  /** Only whoever deploys knows the tenancy and the machines, which stay the same for as long as their variables do. */
  function standIn(variable: string, id: string): unknown {
    const declared = variables.get(variable);
    return isForOracle && !(isValues(declared) && 'default' in declared) ? id : UNKNOWN;
  }

  function attributesOf({ type, body }: Block): Values {
    const attributes = Object.fromEntries(entriesOf(body).map(([key, value]) => [key, evaluate(value, lookup)]));
    const [, machine] = /^\$\{var\.([\w-]+)\}$/.exec(String(body.resource_id)) ?? [];
    if (type !== ASSIGNMENT.oracleType || !machine) return attributes;
    return { ...attributes, resource_id: standIn(machine, variableId(machine)) };
  }

  function idOf({ type, address, section, body }: Block): unknown {
    if (TENANCY_TYPES.includes(type)) return SOME_TENANCY;
    const kind = TERRAFORM_TYPES.get(type);
    if (!kind) return UNKNOWN;
    const given = section === 'data' ? [`${kind.shortName ?? kind.name}_id`, 'id'] : ['existing_id'];
    const attribute = given.find((each) => body[each]);
    return attribute ? lookup(address, attribute, true) : pendingId(`${scope} ${address}`);
  }

  function lookup(address: string, attribute: string, isAsWritten = false): unknown {
    if (address === 'var') return attribute === TENANCY_VARIABLE ? standIn(attribute, SOME_TENANCY) : UNKNOWN;
    const block = blocks.get(address);
    if (block && attribute === `${searchOf(block)?.list}[0].id`) return pendingId(`${scope} ${address}`);
    const key = `${address}.${attribute} ${isAsWritten}`;
    if (!block || underWay.has(key)) return UNKNOWN;
    underWay.add(key);
    const isId = !isAsWritten && (attribute === 'id' || (attribute === 'topic_id' && !(attribute in block.body)));
    const isOurs = TERRAFORM_TYPES.has(block.type) && Object.hasOwn(block.body, attribute);
    const value = isId ? idOf(block) : isOurs ? evaluate(block.body[attribute], lookup) : UNKNOWN;
    underWay.delete(key);
    return value;
  }

  const objects: TerraformObject[] = [];
  const doubts = entriesOf(config.module).map(([name]): Doubt => {
    return {
      subject: `module.${name}`,
      why: 'what a module holds shows only in a plan',
      place: placeOf(['module', name]),
    };
  });
  for (const block of blocks.values()) {
    const { section, type, name, address, body } = block;
    const locate = (attribute?: string, index?: number): Place =>
      placeOf([section, type, name, attribute ?? [], index ?? []].flat(), constructPathOf(block) ?? address);
    const search = searchOf(block);
    const kind = search?.kind ?? TERRAFORM_TYPES.get(type);
    const repeater = ['count', 'for_each'].find((each) => each in body);
    if (section === 'resource' && (kind ? repeater : mayBearOnAccess(type))) {
      const why = kind ? `what ${repeater} makes shows only in a plan` : `this release cannot read the type ${type}`;
      doubts.push({ subject: address, why, place: locate(repeater) });
    } else if (kind && !repeater) {
      const id = lookup(address, search ? `${search.list}[0].id` : 'id');
      objects.push({
        kind,
        address,
        attributes: attributesOf(block),
        locate,
        isData: section === 'data',
        id: typeof id === 'string' ? id : pendingId(address),
      });
    }
  }
  const described = describeObjects(objects, 'is known only when Terraform runs');
  const variable = variables.get(CHECKS_VARIABLE);
  return {
    declarations: described.declarations,
    isForOracle,
    doubts: [...doubts, ...described.doubts],
    ...(variable ? readCheckSettings(variable, placeOf(['variable', CHECKS_VARIABLE])) : {}),
  };
}
