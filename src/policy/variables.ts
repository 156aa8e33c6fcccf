import type { CompartmentTree } from '../model/compartment-tree';
import type { DefinedTags } from '../model/fields';
import { foldDefinedTags } from '../model/tags';
import { TIMESTAMP, WEEKDAYS } from './parse-condition';
import type { AccessQuestion } from './request';

/** The backend's one region, as `request.region` spells it. */
export const REGION_KEY = 'LCL';

/** A variable's values in lower case. None means that it does not apply to the request. */
export type Lookup = (question: AccessQuestion, tree: CompartmentTree) => readonly string[];

type RawLookup = (question: AccessQuestion, tree: CompartmentTree) => string | readonly string[] | undefined;
type Tagged = (question: AccessQuestion, tree: CompartmentTree) => readonly { readonly definedTags?: DefinedTags }[];

const ofUser =
  (read: RawLookup): RawLookup =>
  (question, tree) =>
    question.principal.type === 'user' ? read(question, tree) : undefined;

const GENERAL = new Map<string, RawLookup>([
  ['request.user.id', ofUser(({ principal }) => principal.id)],
  ['request.user.name', ofUser(({ principal }) => principal.name)],
  ['request.user.mfatotpverified', ofUser(() => 'false')],
  ['request.groups.id', ({ principal }) => principal.groups.map((group) => group.id)],
  ['request.principal.id', ({ principal }) => principal.id],
  ['request.principal.type', ({ principal }) => principal.type],
  ['request.principal.compartment.id', (_, tree) => tree.root.id],
  ['request.permission', ({ permission }) => permission],
  ['request.operation', ({ operation }) => operation],
  ['request.region', () => REGION_KEY],
  ['target.compartment.id', ({ target }) => target.compartmentId],
  ['target.compartment.name', ({ target }, tree) => tree.get(target.compartmentId)?.name],
  [`${TIMESTAMP}.month-of-year`, ({ time }) => String(time.getUTCMonth() + 1)],
  [`${TIMESTAMP}.day-of-month`, ({ time }) => String(time.getUTCDate())],
  [`${TIMESTAMP}.day-of-week`, ({ time }) => WEEKDAYS[time.getUTCDay()]],
]);

const TAG_HOLDERS: readonly (readonly [prefix: string, holders: Tagged])[] = [
  ['request.principal.group.tag.', ({ principal }) => principal.groups],
  ['request.principal.compartment.tag.', (_, tree) => [tree.root]],
  ['target.resource.tag.', ({ target }) => [target]],
  ['target.resource.compartment.tag.', ({ target }, tree) => tree.lineage(target.compartmentId)],
];

function rawLookup(variable: string): RawLookup {
  const [prefix, holders] = TAG_HOLDERS.find(([start]) => variable.startsWith(start)) ?? [];
  if (prefix && holders) {
    const tag = variable.slice(prefix.length);
    return (question, tree) =>
      holders(question, tree).flatMap((holder) => foldDefinedTags(holder.definedTags).get(tag) ?? []);
  }
  return GENERAL.get(variable) ?? (({ target }) => target.variables?.[variable]);
}

export function compileVariable(variable: string): Lookup {
  const read = rawLookup(variable);
  return (question, tree) => {
    const values = read(question, tree) ?? [];
    return typeof values === 'string' ? [values.toLowerCase()] : values.map((value) => value.toLowerCase());
  };
}
