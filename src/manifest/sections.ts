import * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import type { Section, Sections } from './types';

export type SectionName = keyof Sections;

/** The kind of each section's main objects, each after the sections that it refers to. */
export const SECTION_KINDS: Readonly<Record<SectionName, Kind>> = {
  compartments: KINDS.COMPARTMENT,
  users: KINDS.USER,
  groups: KINDS.GROUP,
  logGroups: KINDS.LOG_GROUP,
  resources: KINDS.RESOURCE,
  actions: KINDS.CUSTOM_ACTION,
  controls: KINDS.CONTROL,
  assignments: KINDS.ASSIGNMENT,
  policies: KINDS.POLICY,
  nodes: KINDS.NODE,
};

export const SECTION_NAMES = Object.keys(SECTION_KINDS) as SectionName[];

const SECTIONS_BY_KIND = new Map(SECTION_NAMES.map((section) => [SECTION_KINDS[section].name, section]));

/** The section that a field refers to. */
export function sectionOf(kindName: string): SectionName {
  const section = SECTIONS_BY_KIND.get(kindName);
  if (!section)
    throw new Error(`a manifest has no section for ${kindName}; mark the field that refers to it isPropOnly`);
  return section;
}

/** What one entry of a section is called in a message. */
export function singularOf(section: SectionName | 'logs'): string {
  return section.replace(/ies$/, 'y').replace(/s$/, '').replace('G', ' g');
}

export function entriesOf<Entry>(section: Section<Entry | undefined>): [string, Entry][] {
  const entries: [string, Entry][] = [];
  for (const key of Object.keys(section)) {
    const entry = section[key];
    if (entry !== undefined) entries.push([key, entry]);
  }
  return entries;
}

export function emptySections<Entry = never>(): Record<SectionName, Record<string, Entry>> {
  return Object.fromEntries(SECTION_NAMES.map((name) => [name, Object.create(null)])) as never;
}
