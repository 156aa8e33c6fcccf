import { ADMINISTRATORS } from '../model/governance';
import { quote } from '../model/text';
import type { Findings } from './findings';
import type { SiftedSections } from './types';

/** The sections whose entries can stand for an existing object, and the keys that still mean something then. */
const EXISTING = [
  ['compartments', 'compartment', ['id', 'parent']],
  ['users', 'user', ['id']],
  ['groups', 'group', ['id', 'members']],
] as const;

/** Each file may have an entry for the group, so each is checked by itself. */
export function checkAdministrators({ groups }: SiftedSections, findings: Findings): void {
  const extra = Object.keys(groups[ADMINISTRATORS] ?? {}).find((key) => key !== 'members');
  if (extra)
    findings.atKey(['groups', ADMINISTRATORS, extra], 'this group exists already, so its entry can only add members');
}

export function checkExisting(sections: SiftedSections, findings: Findings): void {
  for (const [section, type, keys] of EXISTING) {
    const names = new Map<string, string>();
    for (const [name, entry] of Object.entries(sections[section])) {
      if (!entry?.id) continue;
      const twin = names.get(entry.id);
      if (twin) findings.atValue([section, name, 'id'], `is the id of ${quote(twin)} too`);
      names.set(entry.id, name);
      if (!entry.id.startsWith(`ocid1.${type}.`))
        findings.atValue([section, name, 'id'], `is not the OCID of a ${type}`);
      for (const key of Object.keys(entry).filter((each) => !keys.some((kept) => kept === each)))
        findings.atKey([section, name, key], `has no effect: with an id, the ${type} is left as it is`);
    }
  }
}
