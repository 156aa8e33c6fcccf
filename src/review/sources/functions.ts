import { UNKNOWN } from '../../model/read-values';
import { distinct } from '../collections';
import { holdsStandIn } from '../estate/declaration';

type Implementation = (...parameters: unknown[]) => unknown;

/** Lists whose order depends on OCIDs that are not known yet. */
const unordered = new WeakSet<readonly unknown[]>();

const isText = (value: unknown): value is string => typeof value === 'string';
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);
const isUnordered = (value: unknown): boolean =>
  Array.isArray(value) && (unordered.has(value) || value.some(isUnordered));

function sorted(list: unknown): unknown {
  if (!isTexts(list)) return UNKNOWN;
  const result = list.toSorted();
  if (result.length > 1 && result.some(holdsStandIn)) unordered.add(result);
  return result;
}

/** An item of a list, if it is known which one is there. */
export function itemOf(list: unknown, index: unknown): unknown {
  if (!Array.isArray(list) || isUnordered(list) || list.includes(UNKNOWN)) return UNKNOWN;
  return typeof index === 'number' ? (list[index] ?? UNKNOWN) : UNKNOWN;
}

function format(pattern: unknown, ...values: unknown[]): unknown {
  if (!isText(pattern) || !isTexts(values)) return UNKNOWN;
  const parts = pattern.split('%s');
  if (parts.length !== values.length + 1 || parts.some((part) => part.includes('%'))) return UNKNOWN;
  return parts.map((part, index) => part + (values[index] ?? '')).join('');
}

/** The two languages change the case of other letters differently. */
const isAscii = (value: unknown): value is string => isText(value) && /^[ -~]*$/.test(value);

const FUNCTIONS = new Map<string, Implementation>([
  ['compact', (list) => (isTexts(list) ? list.filter(Boolean) : UNKNOWN)],
  ['concat', (...lists) => (lists.every(Array.isArray) ? lists.flat() : UNKNOWN)],
  ['distinct', (list) => (isTexts(list) ? distinct(list) : UNKNOWN)],
  ['element', (list, index) => (Array.isArray(list) ? itemOf(list, Number(index) % list.length) : UNKNOWN)],
  ['flatten', (list) => (Array.isArray(list) ? list.flat(Infinity) : UNKNOWN)],
  ['format', format],
  ['join', (glue, list) => (isText(glue) && isTexts(list) && !isUnordered(list) ? list.join(glue) : UNKNOWN)],
  ['lower', (text) => (isAscii(text) ? text.toLowerCase() : UNKNOWN)],
  ['nonsensitive', (value) => value],
  ['sensitive', (value) => value],
  ['sort', sorted],
  ['tolist', (list) => (Array.isArray(list) ? list : UNKNOWN)],
  ['toset', (list) => (isTexts(list) ? sorted(distinct(list)) : UNKNOWN)],
  ['tostring', (value) => (['string', 'number', 'boolean'].includes(typeof value) ? String(value) : UNKNOWN)],
  ['upper', (text) => (isAscii(text) && !holdsStandIn(text) ? text.toUpperCase() : UNKNOWN)],
]);

/** Calls one of Terraform's functions. Only those are known whose result does not depend on how an OCID is spelt. */
export function callFunction(name: string, parameters: readonly unknown[]): unknown {
  const implementation = FUNCTIONS.get(name);
  // Each takes its parameters by position, so one that it does not expect would be lost.
  if (!implementation || (!['concat', 'format'].includes(name) && parameters.length !== implementation.length))
    return UNKNOWN;
  const result = implementation(...parameters) ?? UNKNOWN;
  if (Array.isArray(result) && parameters.some(isUnordered)) unordered.add(result);
  return result;
}
