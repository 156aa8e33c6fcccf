import { UserError } from '../../model/errors';
import { isValues, type Values } from '../../model/fields';
import { attributeOf } from '../../model/kinds/kind';
import { UNKNOWN } from '../../model/read-values';
import { distinct } from '../collections';
import { type Description, type Doubt, pendingId, type Place } from '../estate/declaration';
import { evaluate, type Lookup } from './templates';
import { describeObjects, readCheckSettings, type TerraformObject } from './terraform-object';
import {
  CHECKS_VARIABLE,
  isOracles,
  mayBearOnAccess,
  SEARCHES,
  TENANCY_TYPES,
  TERRAFORM_TYPES,
} from './terraform-types';

interface Instance {
  readonly address: string;
  readonly mode: 'managed' | 'data';
  readonly type: string;
  readonly values: Values;
  readonly isReplaced?: boolean;
}

interface StateModule {
  readonly resources?: readonly (Instance & { readonly deposed_key?: string })[];
  readonly child_modules?: readonly StateModule[];
}

interface ConfigModule {
  readonly resources?: readonly { readonly address: string; readonly expressions?: Values }[];
  readonly module_calls?: Readonly<Record<string, { readonly module?: ConfigModule }>>;
  readonly variables?: Values;
}

interface ResourceChange extends Omit<Instance, 'values'> {
  readonly module_address?: string;
  readonly previous_address?: string;
  readonly deposed?: string;
  readonly change: {
    actions: readonly string[];
    before?: Values | null;
    after?: Values | null;
    after_unknown?: unknown;
  };
}

/** The parts of `terraform show -json PLAN` that are read. */
interface Plan {
  readonly format_version?: string;
  readonly errored?: boolean;
  readonly variables?: Readonly<Record<string, { readonly value?: unknown }>>;
  readonly prior_state?: { readonly values?: { readonly root_module?: StateModule } };
  readonly resource_changes?: readonly ResourceChange[];
  readonly deferred_changes?: readonly { readonly resource_change: ResourceChange }[];
  readonly configuration?: { readonly root_module?: ConfigModule };
}

export function isPlan(json: Values): boolean {
  return 'format_version' in json && ('planned_values' in json || 'resource_changes' in json);
}

function instancesOf({ resources = [], child_modules: children = [] }: StateModule = {}): Instance[] {
  return [...resources.filter((each) => !each.deposed_key), ...children.flatMap((child) => instancesOf(child))];
}

function expressionsOf(
  { resources = [], module_calls: calls = {} }: ConfigModule = {},
  prefix = '',
): [string, Values][] {
  return [
    ...resources.map(({ address, expressions = {} }): [string, Values] => [prefix + address, expressions]),
    ...Object.entries(calls).flatMap(([name, call]) => expressionsOf(call.module, `${prefix}module.${name}.`)),
  ];
}

const child = (value: unknown, key: string | number): unknown =>
  typeof value === 'object' && value ? (value as Values)[key] : undefined;

/** The ids of objects that are still to be made, if an expression can only be a list of them. */
function pendingIds(expression: unknown, lookup: Lookup): unknown[] {
  const references = (child(expression, 'references') ?? []) as string[];
  const addresses = distinct(references.filter((each) => each.endsWith('.id')).map((each) => each.slice(0, -3)));
  const isPlain = references.every(
    (each) => each.endsWith('.id') || addresses.some((address) => address === each || address.startsWith(`${each}[`)),
  );
  const ids = isPlain ? addresses.map((address) => lookup(address, 'id')) : [];
  return ids.filter((id) => typeof id !== 'string' || id.startsWith('ocid1.pending.'));
}

/** Puts in what the plan leaves open, as far as the configuration tells. */
function complete(
  value: unknown,
  unknown: unknown,
  expression: unknown,
  lookup: Lookup,
  isReference: boolean,
): unknown {
  // For a configuration in JSON, Terraform gives the template as it was written.
  const template = child(expression, 'constant_value');
  if (unknown === true) {
    if (template !== undefined) return evaluate(template, lookup);
    const [id = UNKNOWN, other] = isReference ? pendingIds(expression, lookup) : [];
    return other ||
      ((child(expression, 'references') ?? []) as string[]).filter((each) => each.endsWith('.id')).length > 1
      ? UNKNOWN
      : id;
  }
  if (typeof unknown !== 'object' || unknown === null) return value;
  const inner = (key: string | number): unknown =>
    template === undefined ? child(expression, key) : { constant_value: child(template, key) };
  if (Array.isArray(unknown)) {
    const ids = template === undefined && isReference ? pendingIds(expression, lookup) : [];
    const isExact = ids.length > 0 && ids.length === unknown.filter((each) => each === true).length;
    const items = Array.isArray(value) && value.length > unknown.length ? value : unknown;
    return items.map((_, index) =>
      isExact && unknown[index] === true
        ? ids.pop()
        : complete(child(value, index), unknown[index], inner(index), lookup, false),
    );
  }
  const keys = distinct([...Object.keys(isValues(value) ? value : {}), ...Object.keys(unknown)]);
  return Object.fromEntries(
    keys.map((key) => [
      key,
      complete(
        child(value, key),
        child(unknown, key),
        inner(key),
        lookup,
        /^resource$|_id$|^approver\w*_list$/.test(key),
      ),
    ]),
  );
}

/** Oracle's provider plans every attribute that is left out as unknown, and then leaves it unset. Blocks may be dynamic. */
function configuredOnly(type: string, unknown: unknown, expression?: Values): unknown {
  if (!expression || !isValues(unknown)) return unknown;
  const fields = Object.entries(TERRAFORM_TYPES.get(type)?.fields ?? {});
  const blocks = fields.flatMap(([name, field]) => (field.fields ? attributeOf(name, field) : []));
  return Object.fromEntries(Object.entries(unknown).filter(([key]) => key in expression || blocks.includes(key)));
}

function describe(
  instances: Iterable<Instance>,
  file: string | undefined,
  earlier?: ReadonlyMap<string, Instance>,
): Description {
  const doubts: Doubt[] = [];
  const all = [...instances];
  const objects = all.flatMap(({ address, mode, type, values: given, isReplaced }): TerraformObject[] => {
    const search = SEARCHES.get(type);
    const values = search ? ((child(given[search.list], 0) ?? {}) as Values) : given;
    const kind = search?.kind ?? TERRAFORM_TYPES.get(type);
    const locate = (attribute?: string): Place => ({ file, address: attribute ? `${address}.${attribute}` : address });
    if (!kind && earlier && mode === 'managed' && mayBearOnAccess(type) && values !== earlier.get(address)?.values)
      doubts.push({ subject: address, why: `this release cannot read the type ${type}`, place: locate() });
    const id = typeof values.id === 'string' ? values.id : pendingId(address);
    return kind
      ? [
          {
            kind,
            address,
            id,
            isData: mode === 'data',
            isReplaced,
            attributes: values,
            previous: earlier?.get(address)?.values,
            locate,
          },
        ]
      : [];
  });
  const described = describeObjects(objects, 'is known only after the apply');
  const isForOracle = all.some(({ type }) => isOracles(type));
  return {
    declarations: described.declarations,
    doubts: [...doubts, ...described.doubts],
    isForOracle,
    hasBareIds: true,
  };
}

/** Reads both sides from the output of `terraform show -json PLAN`. */
export function readPlan(json: Values, file?: string): { before: Description; after: Description } {
  const plan = json as Plan;
  const refuse = (why: string): never => {
    throw new UserError(`${file ?? 'the plan'}: ${why}`);
  };
  if (!/^[01]\./.test(String(plan.format_version)))
    refuse(`this release cannot read plans of format ${String(plan.format_version)}`);
  if (plan.errored) refuse('planning failed, so the plan is not complete');
  if (!Array.isArray(plan.resource_changes ?? [])) refuse('resource_changes must be a list');
  const changes = [
    ...(plan.resource_changes ?? []),
    ...(plan.deferred_changes ?? []).map((each) => each.resource_change),
  ];
  if (
    !changes.every(
      (each) =>
        isValues(each) &&
        isValues(each.change) &&
        Array.isArray(each.change.actions) &&
        typeof each.address === 'string' &&
        typeof each.type === 'string',
    )
  )
    refuse('an entry of resource_changes lacks its address, type or actions');

  // A targeted plan lists only some objects, so the state is the ground for both sides.
  const before = new Map(instancesOf(plan.prior_state?.values?.root_module).map((each) => [each.address, each]));
  const current = changes.filter(({ deposed }) => !deposed);
  for (const { previous_address: address } of current) if (address) before.delete(address);
  for (const { address, mode, type, change } of current)
    if (change.before) before.set(address, { address, mode, type, values: change.before });
  const after = new Map(before);
  const updates = current.filter(({ change }) => !['no-op', 'forget'].includes(change.actions.join()));
  for (const { address, mode, type, change } of updates) {
    const isReplaced = change.actions.includes('delete');
    if (change.after) after.set(address, { address, mode, type, values: change.after, isReplaced });
    else after.delete(address);
  }

  const expressions = new Map(expressionsOf(plan.configuration?.root_module));
  const idOf = ({ address, values, type }: Instance): unknown => {
    const id = values.id ?? (values.existing_id || undefined);
    return id ?? (TERRAFORM_TYPES.has(type) || TENANCY_TYPES.includes(type) ? pendingId(address) : UNKNOWN);
  };
  const completed = updates.flatMap(({ address, module_address: module, change }): Instance[] => {
    const instance = after.get(address);
    if (!instance) return [];
    const lookup: Lookup = (target, attribute) => {
      if (target === 'var') return module ? UNKNOWN : plan.variables?.[attribute]?.value;
      const other = after.get(module ? `${module}.${target}` : target);
      const { list = '' } = SEARCHES.get(other?.type ?? '') ?? {};
      if (attribute === `${list}[0].id`) return child(child(other?.values[list], 0), 'id');
      return other && (attribute === 'id' ? idOf(other) : (other.values[attribute] ?? UNKNOWN));
    };
    const expression = expressions.get(address.replace(/\[(\d+|"(?:[^"\\]|\\.)*")\]/g, ''));
    const values = complete(
      change.after,
      isOracles(instance.type) ? configuredOnly(instance.type, change.after_unknown, expression) : change.after_unknown,
      expression,
      (...to) => lookup(...to) ?? UNKNOWN,
      false,
    ) as Values;
    return [{ ...instance, values: { ...values, id: idOf(instance) } }];
  });
  for (const instance of completed) after.set(instance.address, instance);
  const variable = plan.configuration?.root_module?.variables?.[CHECKS_VARIABLE];
  const settings = variable ? readCheckSettings(variable, { file, address: `var.${CHECKS_VARIABLE}` }) : {};
  return { before: describe(before.values(), file), after: { ...describe(after.values(), file, before), ...settings } };
}
