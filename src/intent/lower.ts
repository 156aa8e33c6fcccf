import type { Values } from '../model/fields';
import { DEFAULT_CONTROL_NAME, USE_IAM_POLICY } from '../model/governance';
import * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import { ACCESS_LOG_SOURCE } from '../model/kinds/logging';
import type { ResourceType } from '../model/resource-types';
import type { Window } from '../model/time';
import type { AddressPart } from './address';
import type { CompartmentReference, LoweredObject, Reference, Resolver } from './resolver';
import { lowerFields } from './written';

export const SYSLOG_TLS_PORT = 6514;

/** Other objects point into these, and must be moved away before one of them can go. */
const OUTLIVING: readonly Kind[] = [KINDS.COMPARTMENT, KINDS.LOG_GROUP, KINDS.CUSTOM_ACTION, KINDS.CONTROL];

interface Identified {
  readonly id: string;
}

/** Props, with their references resolved. Only keys that need code of their own are spelled out in these types. */
export interface NamedIntent {
  readonly name: string;
}

export interface UserIntent extends NamedIntent {
  readonly publicKey?: string;
}

export interface ResourceIntent extends NamedIntent {
  readonly existingId?: string;
  readonly maintenanceWindows?: readonly Window[];
}

export interface ControlIntent extends NamedIntent {
  readonly resourceType: ResourceType;
  readonly preApproved?: 'all' | readonly (string | { readonly reference: string })[];
  readonly approverGroups?: readonly Reference[] | typeof USE_IAM_POLICY;
  readonly approvers?: readonly Reference[];
  readonly log?: { readonly name?: string };
}

export interface ResourceReference extends Reference {
  readonly name: string;
  readonly type: ResourceType;
  readonly compartment: CompartmentReference;
}

export interface AssignmentIntent {
  /** In UTC. */
  readonly window?: Window;
  readonly syslog?: { readonly port?: number; readonly hypervisorLogs?: boolean; readonly caCertificate?: string };
}

/** The fields of an object, with the tenancy or an empty text where the API wants a value that people may leave out. */
function valuesOf(resolver: Resolver<Identified>, kind: Kind, intent: object): Values {
  const values = lowerFields(kind, intent);
  if (kind.fields.compartmentId?.mode === 'required') values.compartmentId ??= resolver.tenancy().id;
  if (kind.fields.description?.mode === 'required') values.description ??= '';
  return values;
}

/** Declares the main object of a construct or an entry. Compartments, groups, policies and others need no more. */
export function lowerObject<Declared extends Identified>(
  resolver: Resolver<Declared>,
  kind: Kind,
  intent: object,
  { values, address = [resolver.owner] }: Partial<Pick<LoweredObject, 'values' | 'address'>> = {},
): Declared {
  return resolver.declare({
    kind,
    values: { ...valuesOf(resolver, kind, intent), ...values },
    address,
    outlivesDependents: OUTLIVING.includes(kind) || undefined,
  });
}

export function lowerUser<Declared extends Identified>(resolver: Resolver<Declared>, intent: UserIntent): Declared {
  const user = lowerObject(resolver, KINDS.USER, intent);
  if (intent.publicKey !== undefined) {
    const values = { userId: user.id, keyValue: intent.publicKey };
    resolver.declare({ kind: KINDS.API_KEY, values, address: [resolver.owner], part: 'Key' });
  }
  return user;
}

/** The resolver's owner is the group. */
export function lowerMembership(resolver: Resolver<Identified>, group: Reference, user: Reference): void {
  const values = { groupId: group.id, userId: user.id };
  resolver.declare({ kind: KINDS.MEMBERSHIP, values, address: [group, '', user], part: user });
}

export function lowerResource<Declared extends Identified>(
  resolver: Resolver<Declared>,
  intent: ResourceIntent,
): Declared {
  const { existingId, maintenanceWindows } = intent;
  return lowerObject(resolver, KINDS.RESOURCE, intent, { values: { existingId, maintenanceWindows } });
}

export function lowerAction<Declared extends Identified>(
  resolver: Resolver<Declared>,
  intent: NamedIntent,
  isNameKnown = true,
): Declared {
  // Known by its name: a successor under another address could not be created while this one holds the name.
  const address = isNameKnown ? [intent.name.toUpperCase()] : undefined;
  return lowerObject(resolver, KINDS.CUSTOM_ACTION, intent, { address });
}

export function lowerControl<Declared extends Identified>(
  resolver: Resolver<Declared>,
  intent: ControlIntent,
): { control: Declared; log?: Declared } {
  const { name, resourceType, preApproved = [], approverGroups = [], log } = intent;
  // A default is known by its type: renaming its construct must not leave the type without one for a moment.
  const defaultName = name === DEFAULT_CONTROL_NAME ? `${name}-${resourceType}` : undefined;
  const address = [defaultName ?? resolver.owner];
  const actions = preApproved === 'all' ? [] : preApproved;
  const regular = {
    ...intent,
    approverGroups: approverGroups === USE_IAM_POLICY ? [{ id: USE_IAM_POLICY }] : approverGroups,
  };
  const values = {
    approversList: (intent.approvers ?? []).map(({ id }) => id),
    isFullyPreApproved: preApproved === 'all',
    preApprovedOpActionList: actions.map((action) => (typeof action === 'string' ? action : action.reference)),
  };
  const control = lowerObject(resolver, KINDS.CONTROL, regular, { values, address });
  if (!log) return { control };
  const logValues = {
    ...lowerFields(KINDS.LOG, { ...log, name: log.name ?? defaultName ?? name }),
    logType: 'SERVICE',
    configuration: { source: { ...ACCESS_LOG_SOURCE, resource: control.id } },
  };
  return { control, log: resolver.declare({ kind: KINDS.LOG, values: logValues, address, part: 'Log' }) };
}

/**
 * Declares the assignment of one resource. Its address depends on the resource and on the start of the window, never on
 * its owner, so that moving a resource to another control is one update with no moment under the default control.
 */
export function lowerAssignment<Declared extends Identified>(
  resolver: Resolver<Declared>,
  intent: AssignmentIntent,
  resource: ResourceReference,
  isStartKnown = true,
): Declared {
  const { window, syslog } = intent;
  const values = Object.assign(lowerFields(KINDS.ASSIGNMENT, intent), {
    compartmentId: resource.compartment.id,
    resourceId: resource.id,
    resourceName: resource.name,
    resourceType: resource.type,
    resourceCompartmentId: resource.compartment.id,
    isEnforcedAlways: !window,
  });
  if (syslog) {
    values.isLogForwarded = true;
    values.isHypervisorLogForwarded ??= false;
    values.remoteSyslogServerPort ??= SYSLOG_TLS_PORT;
    values.remoteSyslogServerCACert = syslog.caCertificate;
  }
  const address: AddressPart[] = [resource];
  if (window) address.push(...(isStartKnown ? [window.from] : ['', resolver.owner]));
  return resolver.declare({ kind: KINDS.ASSIGNMENT, values, address, part: resource });
}
