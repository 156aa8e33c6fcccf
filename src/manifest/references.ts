import { regularFields, type WrittenField, writtenValue } from '../intent/written';
import type { Path } from '../model/errors';
import { isValues, type Values } from '../model/fields';
import { ADMINISTRATORS, USE_IAM_POLICY } from '../model/governance';
import { LOG } from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import { remember } from '../review/collections';
import { SECTION_KINDS, type SectionName, sectionOf } from './sections';

/** One place where an entry names another. */
export interface EntryReference {
  readonly section: SectionName;
  readonly key: string;
  readonly path: Path;
  /** The names that need no entry there. */
  readonly builtIn?: readonly string[];
}

const BUILT_IN_GROUPS = [ADMINISTRATORS, USE_IAM_POLICY];

/** The lists of names that stand for objects of their own, and so are no field of the entry's kind. */
const LISTS: Partial<Record<SectionName, { readonly key: string; readonly section: SectionName }>> = {
  groups: { key: 'members', section: 'users' },
  assignments: { key: 'resources', section: 'resources' },
};

function namedIn(section: SectionName, value: unknown, path: Path): EntryReference[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => namedIn(section, item, [...path, index]));
  const builtIn = section === 'groups' ? BUILT_IN_GROUPS : undefined;
  return typeof value === 'string' ? [{ section, key: value, path, builtIn }] : [];
}

const referringFields = new Map<Kind, WrittenField[]>();

function inFields(kind: Kind, entry: object, path: Path): EntryReference[] {
  const fields = remember(referringFields, kind, () =>
    regularFields(kind).filter(({ field, written }) => field.refersTo && !written.isPropOnly),
  );
  const references: EntryReference[] = [];
  for (const each of fields) {
    const keys = each.group === undefined ? [each.key] : [each.group, each.key];
    references.push(...namedIn(sectionOf(String(each.field.refersTo)), writtenValue(entry, each), [...path, ...keys]));
  }
  return references;
}

/** The names in an entry, which may have failed its checks. Actions and statements have rules of their own. */
export function referencesOf(section: SectionName, key: string, entry: object): EntryReference[] {
  const { log } = entry as Values;
  const list = LISTS[section];
  return [
    ...inFields(SECTION_KINDS[section], entry, [section, key]),
    ...(section === 'controls' && isValues(log) ? inFields(LOG, log, [section, key, 'log']) : []),
    ...(list ? namedIn(list.section, (entry as Values)[list.key], [section, key, list.key]) : []),
  ];
}
