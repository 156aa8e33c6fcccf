import { Construct, type IConstruct } from 'constructs';
import type { LoweredObject } from '../../src/intent/resolver';
import { Lazy, type TerraformElement, type TerraformResource, TerraformStack } from '../cdktf';
import { Section } from './address';

/** The one construct of a name that all constructs in a stack share. */
export function shared<T extends Construct>(
  member: IConstruct,
  id: string,
  make: (scope: Construct, id: string) => T,
): T {
  const stack = TerraformStack.of(member);
  const scope = stack.node.tryFindChild('@opctl') ?? new Section(stack, '@opctl');
  return (scope.node.tryFindChild(id) as T | undefined) ?? make(scope, id);
}

/** Lets constructs find each other's Terraform resources, in whatever order they were declared. */
class Registry extends Construct {
  readonly addresses = new Map<string, IConstruct>();
  readonly byLabel = new Map<string, TerraformResource[]>();
  readonly objects = new Map<TerraformResource, LoweredObject>();
}

function registryOf(member: IConstruct): Registry {
  return shared(member, 'registry', (scope, id) => new Registry(scope, id));
}

export function claimAddress(element: TerraformElement & { terraformResourceType: string }, name: string): void {
  const { addresses } = registryOf(element);
  const address = `${element.terraformResourceType}.${name}`;
  const other = addresses.get(address);
  if (other) throw new Error(`${element.node.path} and ${other.node.path} would both be ${address}`);
  addresses.set(address, element);
  element.overrideLogicalId(name);
}

export function recordObject(resource: TerraformResource, object: LoweredObject): void {
  registryOf(resource).objects.set(resource, object);
}

/** What this library's constructs have declared in a stack. */
export function objectsIn(member: IConstruct): ReadonlyMap<TerraformResource, LoweredObject> {
  return registryOf(member).objects;
}

export function label(resource: TerraformResource, text: string): void {
  const { byLabel } = registryOf(resource);
  byLabel.set(text.toLowerCase(), [...labelled(resource, text), resource]);
}

export function labelled(member: IConstruct, text: string): TerraformResource[] {
  return registryOf(member).byLabel.get(text.toLowerCase()) ?? [];
}

/** Orders a resource after those that bear the labels once the whole stack is declared. */
export function dependOnLabels(resource: TerraformResource, labels: () => readonly string[]): void {
  const produce = (): string[] | undefined => {
    const others = labels().flatMap((text) => labelled(resource, text));
    const addresses = new Set(others.map((other) => `${other.terraformResourceType}.${other.friendlyUniqueId}`));
    return addresses.size > 0 ? [...addresses].sort() : undefined;
  };
  resource.addOverride('depends_on', Lazy.anyValue({ produce }));
}
