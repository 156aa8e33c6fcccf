import type { Path } from '../../model/errors';
import type { Values } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import { derivedOcid, isOcid } from '../../model/ocid';
import type { Window } from '../../model/time';

/** Where something is written, as far as its source can tell. */
export interface Place {
  readonly file?: string;
  /** The git revision that the file was read from. */
  readonly revision?: string;
  readonly line?: number;
  readonly column?: number;
  /** A path in a manifest, a construct's path, a Terraform address or an OCID. */
  readonly address?: string;
}

/** Where Terraform keeps an object. */
export interface TerraformAddress {
  readonly address: string;
  readonly stack?: string;
}

/** One object of any source, in the API's terms. */
export interface Declaration {
  readonly kind: Kind;
  /** What the source's other objects call it: its OCID, if the source knows that. */
  readonly id: string;
  /** In Terraform. */
  readonly address?: string;
  /** In a manifest, the entry that it comes from, as in `resources.db-1`. */
  readonly entry?: string;
  /** The stack that manages it. A lone manifest does not know its stack. */
  readonly stack?: string;
  /** Where Terraform had it before. Without a `stack`, that is its own stack or, for a manifest, any of its folder. */
  readonly movedFrom?: readonly TerraformAddress[];
  /** Set if Terraform takes over an existing object for it: the fields by which that is found, as far as they are known. */
  readonly importedAs?: Values;
  /** A plan deletes it and makes it anew. */
  readonly isReplaced?: boolean;
  /** Its fields. An unset one may be absent. */
  readonly values: Values;
  /** The source only looks it up, and says no more about it than `values` holds. */
  readonly isForeign?: boolean;
  /** Fields that Terraform leaves as they are in the backend. */
  readonly keeps?: readonly string[];
  /** The place of a field, or of the nearest thing around it. */
  locate(path: Path): Place;
}

/** Something that bears on access, and that a source does not reveal. */
export interface Doubt {
  readonly subject: string;
  readonly why: string;
  readonly place: Place;
  /** Set if an id stands in for it, so that a review can tell whether it has changed. */
  readonly hasStandIn?: boolean;
}

export interface Suppression {
  readonly rule: string;
  /** The names of what it is for. Absent for every finding of the rule. */
  readonly for?: readonly string[];
  readonly reason: string;
  readonly place: Place;
}

/** A manifest's assignment that selects machines, and so reaches into other files. */
export interface Selection {
  readonly name: string;
  /** Text that changes when what it selects does, or the terms that it gives. */
  readonly meaning: string;
  readonly window?: Window;
  readonly place: Place;
}

/** What a reader makes of one source. */
export interface Description {
  readonly declarations: readonly Declaration[];
  readonly doubts?: readonly Doubt[];
  /** What its stacks no longer manage, and leave in the backend. */
  readonly released?: readonly TerraformAddress[];
  /** Whether it refers to existing objects by their OCIDs alone, as Terraform does. */
  readonly hasBareIds?: boolean;
  /** The compartments that the stricter checks apply to, by id, name or path. Absent if the source cannot know. */
  readonly regulated?: readonly string[];
  readonly suppressions?: readonly Suppression[];
  /** Only manifests have them: a stack holds the assignments that they have found. */
  readonly selections?: readonly Selection[];
  /** How each agent and backend is installed, as text that changes when that does. */
  readonly installations?: ReadonlyMap<string, string>;
  /** The OpenID provider that a backend which it installs takes people's word from. */
  readonly signIn?: {
    readonly issuer: string;
    readonly client?: string;
    readonly claim: string;
    readonly place: Place;
  };
  /** Whether Oracle's provider applies it. */
  readonly isForOracle?: boolean;
  /** Whether it claims to hold all stacks, as a folder of manifests does. */
  readonly isEstate?: boolean;
  /** Whether it holds what every backend starts with. */
  readonly isWhole?: boolean;
}

const PENDING = 'ocid1.pending.';
export const SOME_TENANCY = 'ocid1.tenancy.oc1..pending';

/** An id that can stand in a statement, for an object whose OCID is not known yet. */
export function pendingId(address: string): string {
  return derivedOcid('pending', address);
}

/** Stands for the OCID that a variable is given, which differs from every other. */
export function variableId(name: string): string {
  return derivedOcid('variable', name);
}

/** Whether a text holds an id that stands for an OCID which is not known. */
export function holdsStandIn(text: string): boolean {
  return /ocid1\.(pending|variable)\./.test(text) || text.includes(SOME_TENANCY);
}

export function isRealOcid(id: string): boolean {
  return id.startsWith('ocid1.') && isOcid(id) && !id.startsWith(PENDING) && id !== SOME_TENANCY;
}

export function isTenancyId(id: string): boolean {
  // An API key's id begins with that of its tenancy.
  return id.startsWith('ocid1.tenancy.') && !id.includes('/');
}

export function mergeDescriptions(parts: readonly Description[]): Description {
  return {
    declarations: parts.flatMap((part) => part.declarations),
    doubts: parts.flatMap((part) => part.doubts ?? []),
    released: parts.flatMap((part) => part.released ?? []),
    hasBareIds: parts.some((part) => part.hasBareIds),
    regulated: parts.flatMap((part) => part.regulated ?? []),
    suppressions: parts.flatMap((part) => part.suppressions ?? []),
    installations: parts.some((part) => part.installations)
      ? new Map(parts.flatMap((part) => [...(part.installations ?? [])]))
      : undefined,
    signIn: parts.find((part) => part.signIn)?.signIn,
    isForOracle: parts.some((part) => part.isForOracle),
    isWhole: parts.some((part) => part.isWhole),
  };
}

export function placeText({ file, revision, line, address }: Place): string {
  if (!file) return address ?? 'built in';
  return `${revision === undefined ? '' : `${revision}:`}${file}${line ? `:${line}` : ''}${address ? ` (${address})` : ''}`;
}
