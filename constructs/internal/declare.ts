import type { Construct, IConstruct } from 'constructs';
import { addressOf } from '../../src/intent/address';
import type { LoweredObject } from '../../src/intent/resolver';
import { formatProblem, UserError } from '../../src/model/errors';
import type { Values } from '../../src/model/fields';
import { MEMBERSHIP } from '../../src/model/kinds';
import { attributeOf, type Kind, readObject } from '../../src/model/kinds/kind';
import { UNKNOWN } from '../../src/model/read-values';
import { PROVIDER_NAME } from '../../src/model/release';
import { nestDefinedTags } from '../../src/model/tags';
import { camelCase } from '../../src/model/text';
import * as bindings from '../bindings/generated';
import { type TerraformResource, Token } from '../cdktf';
import { OciTarget } from '../oci/target';
import { pathOf } from './address';
import { MoveBlocks } from './move-blocks';
import { claimAddress, recordObject } from './stack-state';
import { escapeTemplates } from './text';

/** Tags that most constructs take. */
export interface TagProps {
  /** Free-form tags. Default: none. */
  readonly tags?: Readonly<Record<string, string>>;
  /** Tags named `NAMESPACE.KEY`, which policies can test. Default: none. */
  readonly definedTags?: Readonly<Record<string, string>>;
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

/** Checks an object by the backend's own rules, as far as it is known. */
export function check(scope: Construct, { kind, values }: LoweredObject): void {
  const definedTags = values.definedTags as TagProps['definedTags'];
  const nested = definedTags && !Token.isUnresolved(definedTags) ? { definedTags: nestDefinedTags(definedTags) } : {};
  const { problems } = readObject(kind, maskTokens({ ...values, ...nested }));
  if (problems.length > 0) refuse(scope, problems.map(formatProblem).join('; '));
}

/** Constructs read only `id` and `name`, which our bindings and Oracle's resources both have. */
export type Binding = TerraformResource & { readonly id: string; readonly name: string };

type BindingClass = new (scope: Construct, id: string, config: object) => Binding;

function bindingClassOf(kind: Kind): BindingClass {
  return (bindings as Values)[`O${camelCase(`${PROVIDER_NAME}_${kind.name}`).slice(1)}`] as BindingClass;
}

/** The binding's id within its construct. */
function idOf({ kind, part = 'Resource' }: Pick<LoweredObject, 'kind'> & { part?: unknown }): string {
  if (typeof part === 'string') return part;
  return `${kind === MEMBERSHIP ? 'Member ' : ''}${(part as IConstruct).node.addr}`;
}

/** Adds an object's Terraform resource, which is Oracle's in a stack for that target. */
export function declare(scope: Construct, object: LoweredObject): Binding {
  check(scope, object);
  const { kind, values, address, outlivesDependents } = object;
  const id = idOf(object);
  const config = Object.entries(values).map(([name, value]) => [
    camelCase(attributeOf(name, kind.fields[name])),
    escapeTemplates(value),
  ]);
  const lifecycle = outlivesDependents && { createBeforeDestroy: true };
  const binding =
    (OciTarget.of(scope)?.resource(scope, id, kind, values, { lifecycle }) as Binding | undefined) ??
    new (bindingClassOf(kind))(scope, id, { ...Object.fromEntries(config), lifecycle });
  claimAddress(
    binding,
    addressOf(address.flatMap((part) => (typeof part === 'string' ? part : pathOf(part as IConstruct)))),
  );
  // Each reading of an attribute makes a new token. With one for the id, a reference can be traced to its object.
  Object.defineProperty(binding, 'id', { value: binding.id });
  recordObject(binding, object);
  MoveBlocks.of(scope);
  return binding;
}
