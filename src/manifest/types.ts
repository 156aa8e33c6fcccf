import type { CagedActionName } from '../model/actions';
import type { CustomAction } from '../model/actions/custom';
import type { Layer } from '../model/actions/action';
import type { AgentSettings, BackendSettings, Target } from '../model/installation';
import type { ResourceType } from '../model/resource-types';
import type { Window } from '../model/time';

/** Entries by name. It has no prototype, so any name is safe to look up. */
export type Section<Entry> = Readonly<Record<string, Entry>>;

interface Described {
  readonly description?: string;
  readonly tags?: Readonly<Record<string, string>>;
  /** By `NAMESPACE.KEY`. */
  readonly definedTags?: Readonly<Record<string, string>>;
}

interface Placed extends Described {
  /** Absent for the tenancy. */
  readonly compartment?: string;
}

interface Renamed {
  /** Absent where it is the entry's. */
  readonly name?: string;
}

export interface CompartmentEntry extends Described, Renamed {
  readonly id?: string;
  readonly parent?: string;
}

export interface UserEntry extends Described {
  readonly id?: string;
  readonly email?: string;
  readonly publicKeyFile?: string;
}

export interface GroupEntry extends Described {
  readonly id?: string;
  readonly members?: readonly string[];
}

export type LogGroupEntry = Placed & Renamed;

export interface ResourceEntry extends Placed, Renamed {
  readonly type: ResourceType;
  readonly id?: string;
  readonly maintenanceWindows?: readonly Window[];
  readonly containerDatabases?: readonly string[];
}

export interface ActionEntry extends Described, Omit<CustomAction, 'name'> {
  readonly inherits?: CagedActionName;
}

export interface ControlEntry extends Placed, Renamed {
  readonly resourceType: ResourceType;
  readonly preApproved?: 'all' | 'none' | readonly string[];
  readonly approverGroups?: readonly string[];
  readonly approvers?: readonly string[];
  readonly approvals?: 1 | 2;
  readonly maxDuration?: string;
  readonly recordOutput?: boolean;
  readonly operators?: { readonly nationalities?: readonly string[]; readonly locations?: readonly string[] };
  readonly message?: string;
  readonly notify?: readonly string[];
  readonly log?: { readonly group: string; readonly retentionDays?: number };
}

export interface AssignmentEntry extends Omit<Described, 'description'> {
  readonly control: string;
  readonly resources: readonly string[];
  readonly window?: Window;
  readonly comment?: string;
  readonly autoApproveDuringMaintenance?: boolean;
  readonly writeStatements?: boolean;
  readonly syslog?: {
    readonly host: string;
    readonly port?: number;
    readonly caFile?: string;
    readonly hypervisorLogs?: boolean;
    readonly framing?: 'octet-counting' | 'newline';
  };
}

export interface PolicyEntry extends Placed {
  readonly statements: readonly string[];
}

export interface NodeEntry {
  readonly resource: string;
  readonly layer: Layer;
  readonly description?: string;
  readonly install?: Target;
  readonly agent?: AgentSettings;
}

export interface BackendEntry extends BackendSettings {
  readonly install: Target;
}

export interface ChecksEntry {
  readonly regulated?: readonly string[];
  readonly suppress?: readonly { readonly rule: string; readonly for?: readonly string[]; readonly reason: string }[];
}

export interface ImportEntry {
  readonly id: string;
  readonly keep?: readonly string[];
}

export interface Sections {
  readonly compartments: Section<CompartmentEntry>;
  readonly users: Section<UserEntry>;
  readonly groups: Section<GroupEntry>;
  readonly logGroups: Section<LogGroupEntry>;
  readonly resources: Section<ResourceEntry>;
  readonly actions: Section<ActionEntry>;
  readonly controls: Section<ControlEntry>;
  readonly assignments: Section<AssignmentEntry>;
  readonly policies: Section<PolicyEntry>;
  readonly nodes: Section<NodeEntry>;
}

/** A manifest that has passed every check. */
export interface Manifest extends Sections {
  /** The paths of files here and in `nodes` are absolute. */
  readonly backend?: BackendEntry;
  readonly checks?: ChecksEntry;
  /** By Terraform address. */
  readonly imports?: Section<ImportEntry>;
  /** The keys and certificates that entries name, in PEM form, by their paths as written. */
  readonly files: ReadonlyMap<string, string>;
}

/** A part of a manifest with everything invalid taken out, so that checks can go on after an error. */
export type Sifted<T> = T extends readonly (infer Item)[]
  ? readonly (Sifted<Item> | undefined)[]
  : T extends object
    ? { readonly [Key in keyof T]?: Sifted<T[Key]> }
    : T;

export type SiftedSections = { readonly [Name in keyof Sections]: Section<Sifted<Sections[Name][string]> | undefined> };
