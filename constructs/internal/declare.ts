import type { Construct } from 'constructs';
import { formatProblem, UserError } from '../../src/model/errors';
import type { InputOf, Values } from '../../src/model/fields';
import { attributeOf, type Kind, readObject } from '../../src/model/kinds/kind';
import { UNKNOWN } from '../../src/model/read-values';
import { nestDefinedTags } from '../../src/model/tags';
import { camelCase } from '../../src/model/text';
import { type TerraformResource, Token } from '../cdktf';
import { OciTarget } from '../oci/target';
import { addressOf, pathOf } from './address';
import { claimAddress } from './stack-state';
import { escapeTemplates } from './text';

/** Tags that most constructs take. */
export interface TagProps {
  /** Free-form tags. Default: none. */
  readonly tags?: Readonly<Record<string, string>>;
  /** Tags named `NAMESPACE.KEY`, which policies can test. Default: none. */
  readonly definedTags?: Readonly<Record<string, string>>;
}

type Loose<T> = T extends string
  ? string
  : T extends readonly (infer Item)[]
    ? readonly Loose<Item>[]
    : T extends object
      ? { [Key in keyof T]?: Loose<T[Key]> }
      : T;

type Input<K extends Kind> = Loose<Omit<InputOf<K['fields']>, 'freeformTags' | 'definedTags'>> & TagProps;

interface Options {
  /** The binding's id within the construct. */
  readonly id?: string;
  /** What the Terraform address is made of. Default: the construct's path. */
  readonly address?: readonly string[];
  /** For what others must move away from before it can go. By default Terraform would delete it first. */
  readonly outlivesDependents?: true;
}

export function maskTokens(value: unknown): unknown {
  const isObject = typeof value === 'object' && value !== null;
  if (Token.isUnresolved(value) && !(Array.isArray(value) && value.length !== 1)) return UNKNOWN;
  if (Array.isArray(value)) return value.map(maskTokens);
  return isObject ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, maskTokens(item)])) : value;
}

export function refuse(scope: Construct, message: string): never {
  throw new UserError(`${scope.node.path}: ${message}`);
}

/** Checks an object by the backend's own rules, as far as it is known, and returns its fields. */
export function checked<K extends Kind>(scope: Construct, kind: K, given: Input<K>): Values {
  const { tags, definedTags, ...input } = given as Values & TagProps;
  const values: Values = { ...input, ...(tags && { freeformTags: tags }), ...(definedTags && { definedTags }) };
  const nested = definedTags && !Token.isUnresolved(definedTags) ? { definedTags: nestDefinedTags(definedTags) } : {};
  const { problems } = readObject(kind, maskTokens({ ...values, ...nested }));
  if (problems.length > 0) refuse(scope, problems.map(formatProblem).join('; '));
  return values;
}

/** Adds an object's Terraform resource, which is Oracle's in a stack for that target. */
export function declare<K extends Kind, Binding extends TerraformResource>(
  scope: Construct,
  kind: K,
  BindingClass: new (scope: Construct, id: string, config: never) => Binding,
  given: Input<K>,
  { id = 'Resource', address = pathOf(scope), outlivesDependents }: Options = {},
): Binding {
  const values = checked(scope, kind, given);
  const config = Object.entries(values).map(([name, value]) => [
    camelCase(attributeOf(name, kind.fields[name])),
    escapeTemplates(value),
  ]);
  const lifecycle = outlivesDependents && { createBeforeDestroy: true };
  const binding =
    // Constructs read only `id` and `name`, which both have.
    (OciTarget.of(scope)?.resource(scope, id, kind, values, { lifecycle }) as Binding | undefined) ??
    new BindingClass(scope, id, { ...Object.fromEntries(config), lifecycle } as never);
  claimAddress(binding, addressOf(address));
  return binding;
}
