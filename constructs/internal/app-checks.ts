import type { IConstruct } from 'constructs';
import type { Values } from '../../src/model/fields';
import { type Finding, runChecks } from '../../src/review/checks/run';
import { readStacks } from '../../src/review/sources/stack';
import { TerraformResource, TerraformStack } from '../cdktf';

/** The checks of one synthesis, which all of its stacks share. */
interface CheckRun {
  readonly findings: readonly Finding[];
  /** What each stack that has not asked yet held at the time. */
  readonly configs: Map<TerraformStack, string>;
}

const runs = new WeakMap<IConstruct, CheckRun>();

/** Stacks that set up a provider differently may be for different tenancies. */
function backendOf(stack: TerraformStack): string {
  const providers = stack.allProviders().filter(({ terraformResourceType: type }) => /^(opctl|oci)$/.test(type));
  return JSON.stringify(providers.map((provider) => (provider.toTerraform() as Values).provider));
}

function holdsAccess(stack: TerraformStack): boolean {
  return stack.node
    .findAll()
    .some((each) => TerraformResource.isTerraformResource(each) && /^(opctl|oci)_/.test(each.terraformResourceType));
}

/** The stacks that make one estate with this one: those of its backend, and those that references connect with them. */
export function peersOf(stack: TerraformStack): TerraformStack[] {
  const all = stack.node.root.node.findAll().filter(TerraformStack.isStack);
  const backend = backendOf(stack);
  const peers = new Set(all.filter((each) => backendOf(each) === backend && holdsAccess(each)));
  for (const peer of peers) {
    for (const other of all) {
      if (peer.dependencies.includes(other) || (other.dependencies.includes(peer) && holdsAccess(other)))
        peers.add(other);
    }
  }
  return all.filter((each) => peers.has(each));
}

/** Checks the stacks together. A finding's `file` is the path of its stack. */
export function findingsIn(peers: readonly TerraformStack[], asking: TerraformStack): readonly Finding[] {
  const textOf = (stack: TerraformStack): string => JSON.stringify(stack.toTerraform());
  let run = runs.get(asking);
  if (run?.configs.get(asking) !== textOf(asking)) {
    const configs = new Map(peers.map((stack) => [stack, textOf(stack)]));
    const files = [...configs].map(([{ node }, text]) => ({
      config: JSON.parse(text) as Values,
      origin: { file: node.path, scope: node.path },
    }));
    run = { configs, findings: runChecks({ ...readStacks(files), isEstate: true }, new Date()) };
    for (const peer of peers) runs.set(peer, run);
  }
  run.configs.delete(asking);
  return run.findings;
}
