import { type Field, type Fields, isInput, isValues, selectFields, unsetValue } from '../../model/fields';
import { type Format, FORMATS } from '../../model/formats';
import { GRANTS_DESCRIPTION } from '../../model/governance';
import { fingerprintOf } from '../../model/keys';
import * as KINDS from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import { foldDefinedTags } from '../../model/tags';
import { statementFingerprint } from '../../policy/fingerprint';
import { distinct } from '../collections';
import { type Declaration, isTenancyId, SOME_TENANCY } from './declaration';

/** An object in a form that does not depend on its source: references are names, and spellings are one. */
export interface Item {
  readonly declaration: Declaration;
  /** What tells it from the others of its kind, as in `production/db-1`. It holds no secret. */
  readonly label: string;
  /** The meaning of each input field, or of some. */
  meanings(names?: readonly string[]): Map<string, string>;
}

type Labeller = (text: (field: string) => string) => string;

/** The id of the control that a log records. */
export function controlOf({ values }: Declaration): string | undefined {
  return (values as { configuration?: { source?: { resource?: string } } }).configuration?.source?.resource;
}

const inPlace =
  (name: string): Labeller =>
  (text) =>
    [text('compartmentId'), text(name)].filter(Boolean).join('/');
const byName: Labeller = (text) => text('name');

const LABELS = new Map<Kind, Labeller>([
  [KINDS.COMPARTMENT, (text) => [text('compartmentId'), text('name')].filter(Boolean).join(':')],
  [KINDS.MEMBERSHIP, (text) => `${text('groupId')}/${text('userId')}`],
  [KINDS.API_KEY, (text) => `${text('userId')}/${text('keyValue') && fingerprintOf(text('keyValue'))}`],
  // Its name holds that of the stack, which a manifest does not know.
  [
    KINDS.POLICY,
    (text) =>
      text('description') === GRANTS_DESCRIPTION
        ? `for the assignments in ${text('compartmentId') || 'the tenancy'}`
        : text('name'),
  ],
  [KINDS.SUBSCRIPTION, (text) => `${text('topicId')}/${text('protocol')}`],
  [KINDS.EVENTS_RULE, inPlace('displayName')],
  [KINDS.RESOURCE, inPlace('name')],
  [KINDS.NODE, (text) => `${text('resourceId')}/${text('name')}`],
  [KINDS.CONTROL, inPlace('operatorControlName')],
  [KINDS.ASSIGNMENT, (text) => [text('resourceId'), text('timeAssignmentFrom')].filter(Boolean).join(' from ')],
  [KINDS.LOG_GROUP, inPlace('displayName')],
  [KINDS.LOG, (text) => text('control') || `${text('logGroupId')}/${text('displayName')}`],
]);

function meaningOf(field: Field, given: unknown, resolve: (text: string) => string): unknown {
  const value = given === undefined || given === '' || given === null ? unsetValue(field) : given;
  if (typeof value === 'string') {
    const format: Format | undefined = field.format && FORMATS[field.format];
    if (field.format === 'statement') return statementFingerprint(value);
    return (format?.meaning ?? format?.canonical)?.(value) ?? resolve(value).normalize();
  }
  if (Array.isArray(value))
    return distinct(value.map((item) => JSON.stringify(meaningOf(field, item, resolve)))).sort();
  if (!isValues(value)) return value ?? null;
  if (field.type === 'definedTags') return [...foldDefinedTags(value as never)].sort();
  return field.fields ? [...meaningsOf(field.fields, value, resolve)] : Object.entries(value).sort();
}

function meaningsOf(
  fields: Fields,
  values: Declaration['values'],
  resolve: (text: string) => string,
  isOutermost = false,
): Map<string, string> {
  const inputs = Object.entries(fields).filter(([, field]) => isInput(field) && !field.apiOnly);
  return new Map(
    inputs.map(([name, field]) => {
      // A machine's `existingId` is its own OCID.
      const isReference = (field.format === 'ocid' && name !== 'existingId') || field.refersTo || field.fields;
      // Only for an object's own place does an unset compartment mean the tenancy.
      const isPlace = isOutermost && /^(resourceC|c)ompartmentId$/.test(name);
      const value = isPlace ? values[name] || SOME_TENANCY : values[name];
      const meaning = meaningOf(field, value, isReference ? resolve : (text): string => text);
      return [name, JSON.stringify(meaning === '' ? null : meaning)];
    }),
  );
}

/** The objects of some kinds. `declarations` must hold all that they refer to. */
export function inventoryOf(
  declarations: readonly Declaration[],
  kinds: readonly Kind[],
  except?: ReadonlySet<Declaration>,
): Item[] {
  let byId: Map<string, Declaration> | undefined;
  const labels = new Map<Declaration, string>();
  const resolve = (id: string): string => {
    byId ??= new Map(declarations.map((each) => [each.id, each]));
    const target = byId.get(id);
    return isTenancyId(id) ? '' : target ? labelOf(target) : id;
  };

  function labelOf(declaration: Declaration): string {
    const known = labels.get(declaration);
    if (known !== undefined) return known;
    const { kind, values, id } = declaration;
    // A compartment that is said to be inside itself must not be followed for ever.
    labels.set(declaration, id);
    const text = (name: string): string => {
      if (name === 'control') return resolve(controlOf(declaration) ?? '');
      const value = typeof values[name] === 'string' ? values[name] : '';
      return kind.fields[name]?.format === 'ocid' ? resolve(value) : value;
    };
    const label = (LABELS.get(kind) ?? byName)(text) || id;
    labels.set(declaration, label);
    return label;
  }

  return declarations
    .filter(({ kind, isForeign, id }) => kinds.includes(kind) && !isForeign && !isTenancyId(id))
    .filter((declaration) => !except?.has(declaration))
    .map((declaration) => ({
      declaration,
      label: labelOf(declaration),
      meanings(names) {
        const { kind, values } = declaration;
        const fields = names ? selectFields(kind.fields, (_, name) => names.includes(name)) : kind.fields;
        return meaningsOf(fields, values, (id) => resolve(id) || ':tenancy', true);
      },
    }));
}

export function differingFields(first: Item, second: Item, among?: readonly string[]): string[] {
  const others = second.meanings(among);
  return [...first.meanings(among)].filter(([name, meaning]) => others.get(name) !== meaning).map(([name]) => name);
}
