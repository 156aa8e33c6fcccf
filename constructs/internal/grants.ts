import { Construct, type IConstruct } from 'constructs';
import { FORMATS } from '../../src/model/formats';
import { POLICY } from '../../src/model/kinds';
import { maintenanceIamTypes, type ResourceType, SERVICE_PRINCIPAL_TYPE } from '../../src/model/resource-types';
import { RESERVED_WORDS } from '../../src/policy/parse';
import * as bindings from '../bindings/generated';
import { Lazy, TerraformStack, type TerraformResource } from '../cdktf';
import type { ICompartment } from '../compartment';
import type { IGroup } from '../group';
import type { IUser } from '../user';
import { addressOf, pathOf } from './address';
import { declare } from './declare';
import { dependOnLabels, labelled, shared } from './stack-state';

const APPROVING = 'use operator-control-accessrequest';

/** A name as a statement spells it, or nothing where only the OCID is safe to use. */
function spell(name: string | undefined): string | undefined {
  if (name === undefined || FORMATS.userName.problem(name)) return undefined;
  return RESERVED_WORDS.includes(name.toLowerCase()) || /^ocid1\./i.test(name) ? `'${name}'` : name;
}

/** The one policy that holds all statements which a stack's assignments need in a compartment. */
export class Grants extends Construct {
  static in(member: IConstruct, compartment: ICompartment): Grants {
    return shared(member, `grants ${compartment.node.addr}`, (scope, id) => new Grants(scope, id, compartment));
  }

  private readonly statements = new Map<string, { readonly grant: string; readonly condition: string }>();
  private readonly labels = new Set<string>();
  private policy?: TerraformResource;

  private constructor(
    scope: Construct,
    id: string,
    private readonly compartment: ICompartment,
  ) {
    super(scope, id);
  }

  allowGroupToApprove({ id, name }: IGroup): void {
    this.labels.add(`group ${name}`);
    this.add(`allow group ${spell(name) ?? `id ${id}`} to ${APPROVING}`);
  }

  allowUserToApprove({ id, name }: IUser): void {
    this.labels.add(`user ${name}`);
    this.add(`allow any-user to ${APPROVING}`, spell(name) ? `request.user.name='${name}'` : `request.user.id='${id}'`);
  }

  allowMaintenanceCheck(type: ResourceType): void {
    for (const iamType of maintenanceIamTypes(type)) {
      this.add(`allow any-user to inspect ${iamType}`, `request.principal.type='${SERVICE_PRINCIPAL_TYPE}'`);
    }
  }

  private add(grant: string, condition = ''): void {
    this.statements.set(`${grant} ${condition}`, { grant, condition });
    this.policy ??= this.declarePolicy();
  }

  private declarePolicy(): TerraformResource {
    const place = this.compartment.isTenancy ? ['@tenancy'] : pathOf(this.compartment);
    const input = {
      name: addressOf(['opctl', TerraformStack.of(this).node.id, ...place]),
      description: 'Written by cdktf-opctl: what the assignments in this compartment need.',
      compartmentId: this.compartment.id,
      statements: Lazy.listValue({ produce: () => this.render() }),
    };
    const policy = declare(this, POLICY, bindings.OpctlPolicy, input, { address: ['grants', ...place] });
    dependOnLabels(policy, () => [...this.labels]);
    return policy;
  }

  private render(): string[] {
    const { id, name, isTenancy } = this.compartment;
    // A name reads better in a plan, but is ambiguous if a child compartment could have it too.
    const isUnique = labelled(this, `compartment ${name}`).length === 1;
    const location = isTenancy ? 'tenancy' : `compartment ${(isUnique && spell(name)) || `id ${id}`}`;
    return [...this.statements.values()]
      .map(({ grant, condition }) => `${grant} in ${location}${condition && ` where ${condition}`}`)
      .sort();
  }
}
