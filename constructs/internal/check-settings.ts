import { Construct, type IConstruct } from 'constructs';
import { CHECKS_VARIABLE } from '../../src/review/sources/terraform-types';
import { TerraformStack } from '../cdktf';
import { shared } from './stack-state';

export interface CheckSuppression {
  readonly rule: string;
  /** The names of what the findings are about. Default: all findings of the rule. */
  readonly for?: readonly string[];
  /** Why they are accepted. */
  readonly reason: string;
}

class Settings extends Construct {
  readonly regulated = new Set<string>();
  readonly suppressions = new Map<string, CheckSuppression>();
}

/** Writes them into the stack, so that a review or a check of its `cdk.tf.json` or its plan has them too. */
export function addCheckSettings(
  member: IConstruct,
  regulated: readonly string[],
  suppressions: readonly CheckSuppression[],
): void {
  if (regulated.length + suppressions.length === 0) return;
  const settings = shared(member, 'checks', (scope, id) => new Settings(scope, id));
  for (const name of regulated) settings.regulated.add(name);
  for (const each of suppressions) settings.suppressions.set(JSON.stringify(each), each);
  const json = JSON.stringify({
    regulated: [...settings.regulated],
    suppressions: [...settings.suppressions.values()],
  });
  // Escapes keep CDKTF and Terraform from taking a reason for a token or a template.
  const text = json.replace(/[$%#](?=\{)|(?<=\de)\+(?=28\d)/g, (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`);
  TerraformStack.of(member).addOverride(`variable.${CHECKS_VARIABLE}`, { type: 'string', default: text });
}
