import { Construct, type IConstruct } from 'constructs';
import { type Grant, GrantsPolicy } from '../../src/intent/grants';
import { Lazy, TerraformStack, type TerraformResource } from '../cdktf';
import type { ICompartment } from '../compartment';
import type { IOperatorControl } from '../operator-control';
import { pathOf } from './address';
import { CompartmentNames } from './compartment-names';
import { declare } from './declare';
import { dependOnLabels, shared } from './stack-state';
import { countStatements } from './statement-limit';

/** The one policy that holds all statements which a stack's assignments need in a compartment. */
export class Grants extends Construct {
  static in(member: IConstruct, compartment: ICompartment): Grants {
    return shared(member, `grants ${compartment.node.addr}`, (scope, id) => new Grants(scope, id, compartment));
  }

  private readonly policy: GrantsPolicy;
  private readonly labels = new Set<string>();
  private binding?: TerraformResource;

  private constructor(
    scope: Construct,
    id: string,
    private readonly compartment: ICompartment,
  ) {
    super(scope, id);
    this.policy = new GrantsPolicy(compartment);
  }

  add(grants: readonly Grant[], { approverGroups = [], approvers = [] }: IOperatorControl): void {
    if (grants.length === 0) return;
    for (const grant of grants) this.policy.add(grant);
    for (const { name } of approverGroups) this.labels.add(`group ${name}`);
    for (const { name } of approvers) this.labels.add(`user ${name}`);
    this.binding ??= this.declarePolicy();
  }

  private declarePolicy(): TerraformResource {
    const produce = (): string[] =>
      this.policy.statements(CompartmentNames.of(this).isUnique(this.compartment)).map(({ text }) => text);
    const stack = TerraformStack.of(this).node.id;
    const binding = declare(this, this.policy.lower(stack, pathOf(this.compartment), Lazy.listValue({ produce })));
    dependOnLabels(binding, () => [...this.labels]);
    countStatements(this, this.compartment, () => produce().length);
    return binding;
  }
}
