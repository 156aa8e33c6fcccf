import type { Service } from '../api';
import type { Problem } from '../errors';
import type { Field, Fields, InputOf, Values, Written } from '../fields';
import { holdsUnknown, type Reading, readValues } from '../read-values';
import { snakeCase } from '../text';

/** A rule that spans several fields. It is skipped while one that it reads is invalid or not yet known. */
export interface Rule<T> {
  readonly reads: readonly string[];
  check(values: T): Problem[];
}

/** One kind of API object, described once for the backend, the provider, the bindings and the docs. */
export interface Kind<F extends Fields = Fields> {
  /** In snake case: the Terraform type is `opctl_` and this. */
  readonly name: string;
  readonly plural: string;
  /** What its own service calls it, where that is less than `name`. */
  readonly shortName?: string;
  readonly description: string;
  readonly service: Service;
  /** The collection's path below the service's. `:field` stands for the id of a parent. */
  readonly path: string;
  readonly fields: F;
  /** The fields that tell one object from the others of its kind. Only controls and events rules can share all of them. */
  readonly identity?: readonly string[];
  /** The resource of Oracle's provider, if that has one. */
  readonly oracleType?: string;
  readonly rules?: readonly Rule<never>[];
  /** Query parameters that narrow a list to equal values, and the field that each one compares. */
  readonly filters: Readonly<Record<string, string>>;
  /** States that a write passes through, and those in which it has failed. */
  readonly unsettled?: { readonly pending: readonly string[]; readonly failed: readonly string[] };
  /** The field that changes through an action of its own instead of an update. */
  readonly move?: { readonly field: string; readonly action: string; readonly parameter: string };
}

export const CHANGE_COMPARTMENT = { field: 'compartmentId', action: 'changeCompartment', parameter: 'compartmentId' };

export function rule<F extends Fields>(
  _fields: F,
  reads: readonly (keyof F & string)[],
  check: (values: InputOf<F>) => Problem[],
): Rule<InputOf<F>> {
  return { reads, check };
}

export function ruleProblems(kind: Kind, values: Values, invalid: readonly Problem[] = []): Problem[] {
  const isUsable = (name: string): boolean =>
    !holdsUnknown(values[name]) && !invalid.some(({ path }) => path[0] === name);
  return (kind.rules ?? []).filter(({ reads }) => reads.every(isUsable)).flatMap(({ check }) => check(values as never));
}

/** Checks everything about a new object that can be checked without a backend. */
export function readObject(kind: Kind, input: unknown): Reading {
  const { values, problems } = readValues(kind.fields, input);
  return { values, problems: [...problems, ...ruleProblems(kind, values, problems)] };
}

/** The field whose value is part of the collection's path, if there is one. */
export function parentField(kind: Kind): string | undefined {
  return /:(\w+)/.exec(kind.path)?.[1];
}

export function attributeOf(name: string, field?: Field): string {
  return field?.attribute ?? snakeCase(name);
}

export function titleOf(kind: Kind): string {
  return kind.name.replaceAll('_', ' ');
}

export const ID = { type: 'string', mode: 'assigned', description: 'Its OCID.' } as const satisfies Field;

export const TIME_CREATED = {
  type: 'string',
  mode: 'assigned',
  description: 'When it was created.',
} as const satisfies Field;

export const COMPARTMENT_ID = {
  type: 'string',
  mode: 'required',
  format: 'ocid',
  description: 'The compartment that holds it. Changing this moves it.',
  refersTo: 'compartment',
  impact: 'access',
  written: { key: 'compartment', description: 'Its compartment. Default: the tenancy.' },
} as const satisfies Field;

/** For a name that objects in different compartments can share, while their entries cannot. */
export const OWN_NAME = {
  key: 'name',
  description: "Its name, if not the entry's, for two of one name in different compartments.",
} as const satisfies Written;

export const DESCRIPTION = {
  type: 'string',
  mode: 'optional',
  maxLength: 4000,
  description: 'What it is for.',
  impact: 'none',
  written: { key: 'description', description: 'What it is for.' },
} as const satisfies Field;

// Conditions test defined tags, and never free-form ones.
export const TAGS = {
  freeformTags: {
    type: 'freeformTags',
    mode: 'optional',
    description: 'Tags that anyone who may edit it can set.',
    impact: 'none',
    written: { key: 'tags', description: 'Free-form tags.' },
  },
  definedTags: {
    type: 'definedTags',
    mode: 'optional',
    description: 'Tags named `NAMESPACE.KEY`, which policies can test. Changing them takes `use tag-namespaces`.',
    impact: 'access',
    written: { key: 'definedTags', description: 'Tags named `NAMESPACE.KEY`, which policies can test.' },
  },
} as const satisfies Fields;

export interface StateField<States> extends Field {
  readonly type: 'string';
  readonly mode: 'computed';
  readonly values: States & readonly string[];
}

export function stateField<const States extends readonly string[]>(values: States): StateField<States> {
  return { type: 'string', mode: 'computed', attribute: 'state', values, description: 'Its lifecycle state.' };
}

export const SIMPLE_STATE = stateField(['ACTIVE', 'DELETED']);
