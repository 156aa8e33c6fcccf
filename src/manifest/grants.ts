import type { Path } from '../model/errors';
import { USE_IAM_POLICY } from '../model/governance';
import { maintenanceIamTypes, SERVICE_PRINCIPAL_TYPE } from '../model/resource-types';
import { RESERVED_WORDS } from '../policy/parse';
import { groupBy, remember } from '../review/collections';
import type { Manifest } from './types';

const APPROVING = 'use operator-control-accessrequest';

export interface Grant {
  /** What asks for it. */
  readonly path: Path;
  /** The first resource that needs it in its compartment. */
  readonly cause: Path;
}

function spell(name: string): string {
  return RESERVED_WORDS.includes(name.toLowerCase()) || /^ocid1\./i.test(name) ? `'${name}'` : name;
}

/** The statements that `Assignment` writes for a manifest, by the entry of their compartment and by their text. */
export function grantsOf(
  manifest: Manifest,
  idOf: (compartment: string) => string,
): Map<string | undefined, Map<string, Grant>> {
  const { compartments, controls, resources, groups, users } = manifest;
  const nameOf = (key: string): string => compartments[key]?.name ?? key;
  const namesakes = groupBy(Object.keys(compartments), (key) => !compartments[key]?.id && nameOf(key).toLowerCase());
  const locationOf = (key?: string): string => {
    if (key === undefined) return 'tenancy';
    const isByName = !compartments[key]?.id && namesakes.get(nameOf(key).toLowerCase())?.length === 1;
    return `compartment ${isByName ? spell(nameOf(key)) : `id ${idOf(key)}`}`;
  };
  const groupOf = (name: string): string => (groups[name]?.id ? `id ${groups[name].id}` : spell(name));
  const isUser = (name: string): string =>
    users[name]?.id ? `request.user.id='${users[name].id}'` : `request.user.name='${name}'`;

  const grants = new Map<string | undefined, Map<string, Grant>>();
  for (const [name, assignment] of Object.entries(manifest.assignments)) {
    const control = controls[assignment.control];
    if (!control || assignment.writeStatements === false) continue;
    const seen = new Set<string | undefined>();
    for (const [index, resource] of assignment.resources.entries()) {
      const { compartment } = resources[resource] ?? {};
      if (seen.has(compartment)) continue;
      seen.add(compartment);
      const add = (grant: string, condition: string, path: Path): void => {
        const text = `${grant} in ${locationOf(compartment)}${condition && ` where ${condition}`}`;
        remember(
          remember(grants, compartment, () => new Map()),
          text,
          () => ({ path, cause: ['assignments', name, 'resources', index] }),
        );
      };
      for (const [position, group] of (control.approverGroups ?? []).entries()) {
        if (group !== USE_IAM_POLICY)
          add(`allow group ${groupOf(group)} to ${APPROVING}`, '', [
            'controls',
            assignment.control,
            'approverGroups',
            position,
          ]);
      }
      for (const [position, user] of (control.approvers ?? []).entries())
        add(`allow any-user to ${APPROVING}`, isUser(user), ['controls', assignment.control, 'approvers', position]);
      for (const type of assignment.autoApproveDuringMaintenance ? maintenanceIamTypes(control.resourceType) : []) {
        const path = ['assignments', name, 'autoApproveDuringMaintenance'];
        add(`allow any-user to inspect ${type}`, `request.principal.type='${SERVICE_PRINCIPAL_TYPE}'`, path);
      }
    }
  }
  return grants;
}
