import { isOcid } from '../ocid';
import { quote } from '../text';
import { actionId, BUILT_IN_ACTIONS } from '.';

/** Kept for built-in actions, so that a later release cannot bring one whose name a tenancy already uses. */
const RESERVED_PREFIXES = [...new Set(BUILT_IN_ACTIONS.map(({ name }) => name.replace(/_.*/, '_')))];

export function customNameProblem(name: string): string | undefined {
  if (!/^[a-z][\w-]{0,63}$/i.test(name))
    return `${quote(name)} is not a valid name: use a letter, then up to 63 letters, digits, hyphens and underscores`;
  if (/^(all|none)$/i.test(name)) return `${quote(name)} has a meaning of its own in preApproved`;
  const prefix = RESERVED_PREFIXES.find((each) => name.toUpperCase().startsWith(each));
  return prefix && `names that begin with ${prefix} are kept for built-in actions`;
}

/** The OCID that a name or an OCID stands for. */
export function referencedId(reference: string): string {
  return isOcid(reference.toLowerCase()) ? reference.toLowerCase() : actionId({ name: reference });
}

/** Whether only a backend can tell what a reference stands for. */
export function mayBeCustom(reference: string): boolean {
  const id = referencedId(reference);
  if (BUILT_IN_ACTIONS.some((action) => actionId(action) === id)) return false;
  return id === reference || !customNameProblem(reference);
}
