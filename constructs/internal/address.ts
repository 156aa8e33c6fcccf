import { Construct, type IConstruct } from 'constructs';
import { TerraformStack } from '../cdktf';

/** Keeps names of different kinds apart without showing in Terraform addresses, whose types already do that. */
export class Section extends Construct {}

/** The ids from a construct's stack down to the construct. */
export function pathOf(construct: IConstruct): string[] {
  const { scopes } = construct.node;
  const inStack = scopes.slice(scopes.indexOf(TerraformStack.of(construct)) + 1);
  return inStack.filter((scope) => !(scope instanceof Section)).map((scope) => scope.node.id);
}
