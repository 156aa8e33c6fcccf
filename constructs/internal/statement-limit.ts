import type { IConstruct } from 'constructs';
import { MOST_STATEMENTS_ON_A_PATH, tooManyStatements } from '../../src/model/kinds/identity';
import type { ICompartment } from '../compartment';
import { TerraformStack } from '../cdktf';
import { OciTarget } from '../oci/target';
import { lineageOf } from './lineage';

/** By compartment, or by nothing for the tenancy. */
type Counters = Map<ICompartment | undefined, (() => number)[]>;

/** By stack. Two stacks of an app may go to two backends, so each is counted by itself. */
const countersByStack = new WeakMap<TerraformStack, Counters>();

function problemsIn(counters: Counters): string[] {
  const counts = new Map([...counters].map(([place, all]) => [place, all.reduce((sum, count) => sum + count(), 0)]));
  const sumAbove = (compartment?: ICompartment): number =>
    [...lineageOf(compartment), undefined].reduce((sum, each) => sum + (counts.get(each) ?? 0), 0);
  return [...counts.keys()]
    .filter((compartment) => sumAbove(compartment) > MOST_STATEMENTS_ON_A_PATH)
    .slice(0, 1)
    .map((full) => tooManyStatements(full?.name ?? full?.node.id, sumAbove(full)));
}

/** Makes synthesis fail if a stack has more statements than the backend takes, which would stop its deploy halfway. */
export function countStatements(policy: IConstruct, compartment: ICompartment, count: () => number): void {
  if (OciTarget.of(policy)) return;
  const stack = TerraformStack.of(policy);
  const known = countersByStack.get(stack);
  const counters: Counters = known ?? new Map();
  if (!known) policy.node.addValidation({ validate: () => problemsIn(counters) });
  countersByStack.set(stack, counters);
  const place = compartment.isTenancy ? undefined : compartment;
  counters.set(place, [...(counters.get(place) ?? []), count]);
}
