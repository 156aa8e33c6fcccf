import { createHash } from 'node:crypto';
import { Construct, type IConstruct } from 'constructs';
import { TerraformStack } from '../cdktf';

const LONGEST_READABLE_PART = 60;

/** Keeps names of different kinds apart without showing in Terraform addresses, whose types already do that. */
export class Section extends Construct {}

/** The ids from a construct's stack down to the construct. */
export function pathOf(construct: IConstruct): string[] {
  const { scopes } = construct.node;
  const inStack = scopes.slice(scopes.indexOf(TerraformStack.of(construct)) + 1);
  return inStack.filter((scope) => !(scope instanceof Section)).map((scope) => scope.node.id);
}

/** A Terraform name that depends on these parts alone. CDKTF's own would give `a.b` and `ab` the same one. */
export function addressOf(parts: readonly string[]): string {
  const joined = parts.join('_');
  if (parts.length === 1 && /^[A-Za-z_][\w-]*$/.test(joined) && joined.length <= LONGEST_READABLE_PART) return joined;
  const readable = joined
    .replace(/[^\w-]+/g, '_')
    .replace(/^(?![A-Za-z_])/, '_')
    .slice(0, LONGEST_READABLE_PART);
  return `${readable}_${createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 10)}`;
}
