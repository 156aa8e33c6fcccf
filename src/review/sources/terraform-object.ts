import { formatPath, formatProblem, type Path, UserError } from '../../model/errors';
import { type Field, type Fields, isInput, isValues, type Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { attributeOf, type Kind } from '../../model/kinds/kind';
import { holdsUnknown, readValues, UNKNOWN } from '../../model/read-values';
import { nestDefinedTags } from '../../model/tags';
import {
  type Declaration,
  type Description,
  type Doubt,
  type Place,
  placeText,
  type Suppression,
} from '../estate/declaration';
import { impactOf } from '../../model/kinds/estate';

/** A resource or data source, with every expression worked out or `UNKNOWN`. */
export interface TerraformObject {
  readonly kind: Kind;
  readonly address: string;
  readonly id: string;
  readonly isData: boolean;
  readonly isReplaced?: boolean;
  readonly attributes: Values;
  /** What it held before, which stands in for what is not known. */
  readonly previous?: Values;
  locate(attribute?: string, index?: number): Place;
}

function valueOf(field: Field, value: unknown): unknown {
  if (value === UNKNOWN || value === null || value === undefined) return value ?? undefined;
  if (field.type === 'definedTags' && isValues(value)) return nestDefinedTags(value);
  // Terraform converts between strings, numbers and booleans.
  if (field.type === 'boolean' && /^(true|false)$/.test(String(value))) return String(value) === 'true';
  if (field.type === 'integer' && typeof value === 'string' && /^\d+$/.test(value)) return Number(value);
  if (field.type === 'string' && typeof value !== 'object') return String(value);
  const { fields } = field;
  if (!fields) return value;
  const blocks = [value].flat().map((block) => (isValues(block) ? valuesOf(fields, block) : block));
  return field.type === 'object' ? blocks[0] : blocks;
}

function valuesOf(fields: Fields, attributes: Values): Values {
  const dynamic = isValues(attributes.dynamic) ? attributes.dynamic : {};
  return Object.fromEntries(
    Object.entries(fields)
      .filter(([, field]) => isInput(field) && !field.apiOnly)
      .map(([name, field]) => {
        const attribute = attributeOf(name, field);
        return [name, attribute in dynamic ? UNKNOWN : valueOf(field, attributes[attribute])];
      }),
  );
}

function knownPart(value: unknown): unknown {
  if (value === UNKNOWN) return undefined;
  if (Array.isArray(value)) return value.filter((item) => item !== UNKNOWN).map(knownPart);
  if (!isValues(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === UNKNOWN ? [] : [[key, knownPart(item)]])),
  );
}

/** Checks objects by the backend's own rules, and turns what is not known about them into doubts. */
export function describeObjects(
  objects: readonly TerraformObject[],
  whyUnknown: string,
): { declarations: Declaration[]; doubts: Doubt[] } {
  const doubts: Doubt[] = [];
  const declarations = objects.map(
    ({ kind, address, id, isData, isReplaced, attributes, previous, locate: locateAttribute }): Declaration => {
      const locate = ([name, index]: Path): Place => {
        const attribute = typeof name === 'string' ? attributeOf(name, kind.fields[name]) : undefined;
        return locateAttribute(attribute, typeof index === 'number' ? index : undefined);
      };
      const given = valuesOf(kind.fields, attributes);
      if (isData) return { kind, id, values: knownPart(given) as Values, isForeign: true, locate };
      const { values, problems } = readValues(kind.fields, given);
      const [problem] = problems;
      if (problem) throw new UserError(`${placeText(locate(problem.path))}: ${formatProblem(problem)}`);
      for (const [name, value] of Object.entries(values).filter(([, each]) => holdsUnknown(each))) {
        if (impactOf(kind, [name]) === 'access')
          doubts.push({
            subject: address,
            why: `${formatPath([attributeOf(name, kind.fields[name])])} ${whyUnknown}`,
            place: locate([name]),
          });
        const earlier = value === UNKNOWN && previous ? valuesOf(kind.fields, previous)[name] : undefined;
        values[name] = earlier ?? knownPart(value);
      }
      const { ignore_changes: ignored } = isValues(attributes.lifecycle)
        ? attributes.lifecycle
        : { ignore_changes: [] };
      const keeps = Object.keys(kind.fields).filter(
        (name) =>
          [ignored].flat().includes(attributeOf(name, kind.fields[name])) && impactOf(kind, [name]) !== 'access',
      );
      return { kind, id, address, values, keeps, isReplaced, locate };
    },
  );
  return { declarations, doubts };
}

/** Reads the default of the variable that `AccessChecks` writes. */
export function readCheckSettings(variable: unknown, place: Place): Pick<Description, 'regulated' | 'suppressions'> {
  const text = isValues(variable) ? variable.default : undefined;
  const { regulated, suppressions } = (typeof text === 'string' && parseJsonObject(text)) || {};
  const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
  return {
    regulated: listOf(regulated).map(String),
    suppressions: listOf(suppressions)
      .filter(isValues)
      .map((each): Suppression => {
        if (typeof each.reason !== 'string' || !each.reason.trim())
          throw new UserError(`${placeText(place)}: a suppression needs a reason`);
        return {
          rule: String(each.rule),
          for: each.for === undefined ? undefined : listOf(each.for).map(String),
          reason: each.reason,
          place,
        };
      }),
  };
}
