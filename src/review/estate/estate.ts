import type { Action, Layer } from '../../model/actions/action';
import type { CompartmentTree } from '../../model/compartment-tree';
import type { DefinedTags } from '../../model/fields';
import type { Terms } from '../../model/requests/terms';
import type { ResourceType } from '../../model/resource-types';
import type { Window } from '../../model/time';
import type { Description, Place } from './declaration';
import type { Item } from './inventory';

export interface Located {
  /** The place of a field, by the API's name for it. */
  at(...path: (string | number)[]): Place;
}

export interface Entity extends Located {
  /** Unique among the entities of its kind in one estate. */
  readonly id: string;
  readonly name: string;
  readonly ocid?: string;
  /** In Terraform. */
  readonly address?: string;
  readonly stack?: string;
  /** It is managed elsewhere, so little more than its name or its OCID is known. */
  readonly isForeign: boolean;
  readonly definedTags?: DefinedTags;
}

export interface Compartment extends Entity {
  readonly parent?: Compartment;
  /** The names from the tenancy down, as in `production:payments`; `tenancy` for that itself. */
  readonly path: string;
}

export interface Placed extends Entity {
  readonly compartment: Compartment;
}

/** Its id is its name in lower case, or its OCID where the name is not known. The same goes for a user. */
export type Group = Entity;

export interface User extends Entity {
  readonly isBlocked: boolean;
  /** In lower case. */
  readonly email?: string;
  readonly memberships: (Located & { readonly group: Group })[];
  readonly keys: (Located & { readonly fingerprint: string })[];
}

export interface Policy extends Placed {
  readonly statements: readonly string[];
  /** Only a backend knows these. */
  readonly boundCompartmentIds?: readonly (string | null)[];
}

export interface Log extends Entity {
  readonly group: Placed;
  readonly retentionDays: number;
}

export interface Control extends Placed {
  readonly type: ResourceType;
  /** Its approvers are the ids of users and groups. */
  readonly terms: Terms;
  readonly recordsOutput: boolean;
  /** Absent if it has none, or a disabled one. */
  log?: Log;
}

export interface Syslog {
  readonly host: string;
  readonly port: number;
  readonly ca?: string;
  readonly framing: string;
  readonly takesAuditLogs: boolean;
  readonly takesHypervisorLogs: boolean;
}

export interface Assignment extends Placed {
  readonly control: Control;
  readonly window?: Window;
  readonly approvesInMaintenance: boolean;
  readonly syslog?: Syslog;
}

export interface Resource extends Placed {
  readonly type: ResourceType;
  readonly maintenanceWindows: readonly Window[];
  readonly containerDatabases: readonly string[];
  readonly assignments: Assignment[];
  readonly nodes: (Entity & { readonly layer: Layer })[];
}

export interface CustomAction extends Entity {
  readonly action: Action;
}

/** Everything that decides access in one tenancy, whichever source it was read from. */
export interface Estate {
  readonly description: Description;
  readonly tenancy: Compartment;
  readonly tree: CompartmentTree;
  /** By id, parents first. */
  readonly compartments: ReadonlyMap<string, Compartment>;
  readonly users: ReadonlyMap<string, User>;
  readonly groups: ReadonlyMap<string, Group>;
  /** By what a statement's `group id` can say. */
  readonly groupsByReference: ReadonlyMap<string, Group>;
  readonly policies: readonly Policy[];
  readonly logGroups: readonly Placed[];
  readonly actions: readonly CustomAction[];
  readonly controls: readonly Control[];
  readonly resources: readonly Resource[];
  /** What governs a resource that has no assignment: its type's default control, or the built-in one. */
  defaultFor(type: ResourceType): Control;
  /** All fields of a control, unless it is built in or declared elsewhere. */
  controlItem(control: Control): Item | undefined;
}

/** The compartment itself, then those above it. */
export function lineageOf(compartment: Compartment): Compartment[] {
  return compartment.parent ? [compartment, ...lineageOf(compartment.parent)] : [compartment];
}

export function compartmentText({ parent, path }: Compartment): string {
  return parent ? `compartment ${path}` : 'the tenancy';
}

export function permanentAssignment({ assignments }: Resource): Assignment | undefined {
  return assignments.find(({ window }) => !window);
}
