import { hash } from 'node:crypto';
import { PROVIDER_NAME } from '../../src/model/release';
import {
  App,
  DefaultTokenResolver,
  StringConcat,
  TerraformModule,
  TerraformResource,
  TerraformStack,
  Tokenization,
} from '../cdktf';

/** How a stack's deploy is matched with those of the stacks that it refers to, or that refer to it. */
export interface RolloutProps {
  /** Identifies this version of the stack. */
  readonly revision: string;
  /** The revisions of those stacks that belong with this version, by their names. */
  readonly peers: Readonly<Record<string, string>>;
}

const given = new WeakMap<TerraformStack, RolloutProps>();
const digests = new WeakMap<TerraformStack, string>();

export function setRollout(stack: TerraformStack, rollout: RolloutProps): void {
  given.set(stack, rollout);
}

/** Call as a synthesis begins: the stack may have changed since the last. */
export function forgetRevision(stack: TerraformStack): void {
  digests.delete(stack);
}

function resourcesOf(stack: TerraformStack): TerraformResource[] {
  return stack.node
    .findAll()
    .filter(TerraformResource.isTerraformResource)
    .filter(({ terraformResourceType: type }) => type.startsWith(`${PROVIDER_NAME}_`));
}

/** Covers the objects alone. The provider's settings and the state's place differ from one machine to the next. */
function revisionOf(stack: TerraformStack): string {
  let digest = given.get(stack)?.revision ?? digests.get(stack);
  if (digest === undefined) {
    const blocks: unknown = Tokenization.resolve(
      resourcesOf(stack).map((resource): unknown => resource.toTerraform()),
      { scope: stack, resolver: new DefaultTokenResolver(new StringConcat()) },
    );
    digest = hash(
      'sha256',
      JSON.stringify(blocks, (key, value: unknown) => (key === '//' ? undefined : value)),
    );
    digests.set(stack, digest);
  }
  return digest;
}

function rolloutOf(stack: TerraformStack): RolloutProps | undefined {
  const peers = App.of(stack)
    .node.findAll()
    .filter(TerraformStack.isStack)
    .filter((other) => stack.dependencies.includes(other) || other.dependencies.includes(stack));
  if (peers.length === 0) return undefined;
  return {
    revision: revisionOf(stack),
    peers: Object.fromEntries(peers.map((peer) => [peer.node.id, revisionOf(peer)])),
  };
}

/** Nothing where only Terraform can count. */
function countResources(stack: TerraformStack): number | undefined {
  const resources = resourcesOf(stack);
  const isOpen =
    resources.some(({ count, forEach, provider }) => count !== undefined || forEach || provider?.alias) ||
    stack.node.findAll().some((each) => each instanceof TerraformModule);
  return isOpen ? undefined : resources.length;
}

/** The provider's arguments that let it finish the stack's rollout. */
export function rolloutArguments(stack: TerraformStack): Record<string, unknown> {
  const { revision, peers } = given.get(stack) ?? rolloutOf(stack) ?? {};
  return { revision, peers, resource_count: countResources(stack) };
}
