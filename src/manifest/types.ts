import type { EntryOf } from '../intent/written-types';
import type { CagedActionName } from '../model/actions';
import type { Layer } from '../model/actions/action';
import type { CustomAction } from '../model/actions/custom';
import type { AgentSettings, BackendSettings, Target } from '../model/installation';
import type * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import type { ResourceType } from '../model/resource-types';
import type { Window } from '../model/time';

/** Entries by name. It has no prototype, so any name is safe to look up. */
export type Section<Entry> = Readonly<Record<string, Entry>>;

/** For a kind whose name cannot change, and so is the entry's own. */
type Unnamed<K extends Kind> = Omit<EntryOf<K>, 'name'>;

// Each entry has the regular keys of its kind. Spelled out are those that are required, narrower or irregular.

export interface CompartmentEntry extends EntryOf<typeof KINDS.COMPARTMENT> {
  readonly id?: string;
}

export interface UserEntry extends Unnamed<typeof KINDS.USER> {
  readonly id?: string;
  readonly publicKeyFile?: string;
}

export interface GroupEntry extends Unnamed<typeof KINDS.GROUP> {
  readonly id?: string;
  readonly members?: readonly string[];
}

export type LogGroupEntry = EntryOf<typeof KINDS.LOG_GROUP>;

export interface ResourceEntry extends EntryOf<typeof KINDS.RESOURCE> {
  readonly type: ResourceType;
  readonly id?: string;
  readonly maintenanceWindows?: readonly Window[];
}

export interface ActionEntry extends Unnamed<typeof KINDS.CUSTOM_ACTION> {
  readonly resourceTypes: readonly ResourceType[];
  readonly inherits?: CagedActionName;
  readonly cages?: CustomAction['cages'];
}

export interface ControlEntry extends EntryOf<typeof KINDS.CONTROL> {
  readonly resourceType: ResourceType;
  readonly preApproved?: 'all' | 'none' | readonly string[];
  readonly approvals?: 1 | 2;
  readonly operators?: EntryOf<typeof KINDS.CONTROL, 'operators.'>;
  readonly log?: EntryOf<typeof KINDS.LOG> & { readonly group: string };
}

export interface SelectEntry {
  readonly compartment?: string;
  readonly tags?: Readonly<Record<string, string>>;
  readonly definedTags?: Readonly<Record<string, string>>;
  readonly except?: readonly string[];
}

export interface AssignmentEntry extends EntryOf<typeof KINDS.ASSIGNMENT> {
  readonly control: string;
  /** Those that it lists, and then those that `select` has found. */
  readonly resources: readonly string[];
  readonly select?: SelectEntry;
  readonly window?: Window;
  readonly writeStatements?: boolean;
  readonly syslog?: EntryOf<typeof KINDS.ASSIGNMENT, 'syslog.'> & { readonly host: string; readonly caFile?: string };
}

export interface PolicyEntry extends Unnamed<typeof KINDS.POLICY> {
  readonly statements: readonly string[];
}

export interface NodeEntry extends Unnamed<typeof KINDS.NODE> {
  readonly resource: string;
  readonly layer: Layer;
  readonly install?: Target;
  readonly agent?: AgentSettings;
}

export interface MoveEntry {
  /** As in `resources.db-1`. */
  readonly from: string;
  readonly to: string;
  readonly stack?: string;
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
  /** The name that it gives its stack. */
  readonly stack?: string;
  readonly moved?: readonly MoveEntry[];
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
