import type { Kind } from '../../model/kinds/kind';
import { PROVIDER_NAME } from '../../model/release';
import { ESTATE_KINDS } from '../estate/fields';

/** The kind behind each Terraform type. Another provider's type with the same attribute names needs only a line here. */
export const TERRAFORM_TYPES: ReadonlyMap<string, Kind> = new Map(
  ESTATE_KINDS.map((kind) => [`${PROVIDER_NAME}_${kind.name}`, kind]),
);

export const TENANCY_TYPES: readonly string[] = [`${PROVIDER_NAME}_tenancy`];

/** The Terraform variable whose default carries a stack's settings for the checks, into plans as well. */
export const CHECKS_VARIABLE = 'opctl_checks';

/** Whether a resource of a type that is not in the table could still bear on access. */
export function mayBearOnAccess(type: string): boolean {
  return type.startsWith(`${PROVIDER_NAME}_`) || type.startsWith('oci_operator_access_control_');
}
