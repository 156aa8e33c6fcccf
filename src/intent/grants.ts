import { FORMATS } from '../model/formats';
import { GRANTS_DESCRIPTION } from '../model/governance';
import { POLICY } from '../model/kinds';
import { maintenanceIamTypes, type ResourceType, SERVICE_PRINCIPAL_TYPE } from '../model/resource-types';
import { parseInstant, type Window } from '../model/time';
import { RESERVED_WORDS } from '../policy/parse';
import { TIMESTAMP } from '../policy/parse-condition';
import { addressOf } from './address';
import type { CompartmentReference, LoweredObject, Reference } from './resolver';

const APPROVING = 'use operator-control-accessrequest';

export interface ControlReference extends Reference {
  readonly resourceType: ResourceType;
  readonly approverGroups?: readonly Reference[];
  readonly approvers?: readonly Reference[];
}

export interface GrantsIntent {
  readonly control: ControlReference;
  readonly window?: Window;
  readonly autoApproveDuringMaintenance?: boolean;
  readonly writeStatements?: boolean;
}

/** One statement that an assignment needs, without its compartment. */
export interface Grant {
  readonly permission: string;
  readonly condition?: string;
  /** The end of the assignment's window. The statement ends with it. */
  readonly until?: string;
  /** The key that asks for it, and for a list the position in it. */
  readonly key: 'approverGroups' | 'approvers' | 'autoApproveDuringMaintenance';
  readonly index?: number;
}

/** A name as a statement spells it, or nothing where only the OCID is safe to use. */
function spell(name: string | undefined): string | undefined {
  if (name === undefined || FORMATS.userName.problem(name)) return undefined;
  return RESERVED_WORDS.includes(name.toLowerCase()) || /^ocid1\./i.test(name) ? `'${name}'` : name;
}

/** What an assignment needs in each of its resources' compartments: for its approvers, and for the service itself. */
export function grantsOf({ control, window, autoApproveDuringMaintenance, writeStatements }: GrantsIntent): Grant[] {
  if (writeStatements === false) return [];
  // Oracle's policy language has no fractions of a second.
  const until = window?.to.replace(/\.\d+Z$/, 'Z');
  const groups = (control.approverGroups ?? []).map(({ id, name }, index): Grant => {
    const permission = `allow group ${spell(name) ?? `id ${id}`} to ${APPROVING}`;
    return { permission, until, key: 'approverGroups', index };
  });
  const users = (control.approvers ?? []).map(({ id, name }, index): Grant => {
    const condition = spell(name) ? `request.user.name='${name}'` : `request.user.id='${id}'`;
    return { permission: `allow any-user to ${APPROVING}`, condition, until, key: 'approvers', index };
  });
  const types = autoApproveDuringMaintenance ? maintenanceIamTypes(control.resourceType) : [];
  const service = types.map((type): Grant => {
    const condition = `request.principal.type='${SERVICE_PRINCIPAL_TYPE}'`;
    return { permission: `allow any-user to inspect ${type}`, condition, until, key: 'autoApproveDuringMaintenance' };
  });
  return [...groups, ...users, ...service];
}

/** Whether one grant lasts at least as long as another. An end that is not known yet covers only itself. */
function covers(one: Grant, other: Grant): boolean {
  if (one.until === undefined || one.until === other.until) return true;
  return other.until !== undefined && (parseInstant(one.until) ?? NaN) >= (parseInstant(other.until) ?? NaN);
}

function textOf({ permission, condition, until }: Grant, location: string): string {
  const conditions = [condition, until && `${TIMESTAMP} before '${until}'`].filter(Boolean);
  const where = conditions.length > 1 ? `all {${conditions.join(', ')}}` : conditions[0];
  return `${permission} in ${location}${where ? ` where ${where}` : ''}`;
}

/** The one policy that holds all statements which a stack's assignments need in a compartment. */
export class GrantsPolicy<Item extends Grant = Grant> {
  private readonly grants = new Map<string, Item[]>();

  constructor(readonly compartment: CompartmentReference) {}

  /** Of grants that differ only in their end, the longest is kept. */
  add(grant: Item): void {
    const key = `${grant.permission} ${grant.condition}`;
    const alike = this.grants.get(key) ?? [];
    if (alike.some((other) => covers(other, grant))) return;
    this.grants.set(key, [...alike.filter((other) => !covers(grant, other)), grant]);
  }

  /** A name reads better in a plan than an OCID, but is ambiguous if a child compartment could have it too. */
  statements(isNameUnique: boolean): { text: string; grant: Item }[] {
    const { id, name, isTenancy } = this.compartment;
    const location = isTenancy ? 'tenancy' : `compartment ${(isNameUnique && spell(name)) || `id ${id}`}`;
    return [...this.grants.values()]
      .flat()
      .map((grant) => ({ text: textOf(grant, location), grant }))
      .sort((one, other) => (one.text < other.text ? -1 : 1));
  }

  /** `path` is that of the compartment's construct or entry. */
  lower(stack: string, path: readonly string[], statements: readonly string[]): LoweredObject {
    const place = this.compartment.isTenancy ? ['@tenancy'] : path;
    const values = {
      name: addressOf(['opctl', stack, ...place]),
      description: GRANTS_DESCRIPTION,
      compartmentId: this.compartment.id,
      statements,
    };
    return { kind: POLICY, values, address: ['grants', ...place] };
  }
}
