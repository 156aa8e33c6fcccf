import type { Kind } from '../../model/kinds/kind';
import { GROUP, USER } from '../../model/kinds';
import { PROVIDER_NAME } from '../../model/release';
import { ESTATE_KINDS } from '../../model/kinds/estate';

/** The kind behind each Terraform type. Oracle's have the same attribute names as ours. */
export const TERRAFORM_TYPES: ReadonlyMap<string, Kind> = new Map(
  ESTATE_KINDS.flatMap((kind) =>
    [`${PROVIDER_NAME}_${kind.name}`, kind.oracleType ?? []].flat().map((type) => [type, kind] as const),
  ),
);

/** Oracle's data sources that find an object by its name, and the list in which each returns it. */
export const SEARCHES: ReadonlyMap<string, { readonly kind: Kind; readonly list: string }> = new Map([
  ['oci_identity_groups', { kind: GROUP, list: 'groups' }],
  ['oci_identity_users', { kind: USER, list: 'users' }],
]);

export function isOracles(type: string): boolean {
  return type.startsWith('oci_');
}

export const TENANCY_TYPES: readonly string[] = [`${PROVIDER_NAME}_tenancy`];

/** The Terraform variable whose default carries a stack's settings for the checks, into plans as well. */
export const CHECKS_VARIABLE = 'opctl_checks';

/** Whether a resource of a type that is not in the table could still bear on access. */
export function mayBearOnAccess(type: string): boolean {
  return type.startsWith(`${PROVIDER_NAME}_`) || /^oci_(operator_access_control|identity)_/.test(type);
}
