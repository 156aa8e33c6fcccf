import { type CompartmentNode, CompartmentTree, DEEPEST_COMPARTMENT } from '../model/compartment-tree';
import type { Path } from '../model/errors';
import { ADMINISTRATORS } from '../model/governance';
import { definedTagsProblems, freeformTagsProblems, nestDefinedTags } from '../model/tags';
import { quote } from '../model/text';
import { FIRST_ADMINISTRATOR } from '../review/estate/baseline';
import { checkExisting } from './check-existing';
import type { Findings } from './findings';
import { referencesOf } from './references';
import { entriesOf, SECTION_NAMES, type SectionName, singularOf } from './sections';
import type { Sections, SiftedSections } from './types';

/** The id of the tenancy in a manifest's tree, where every other compartment's id is its name. */
export const TENANCY = '';

/** The backend ignores case in names, so two entries that differ only in case would collide there. */
function checkDistinct(sections: SiftedSections, section: keyof Sections, findings: Findings): void {
  const seen = new Map<string, string>(section === 'groups' ? [[ADMINISTRATORS.toLowerCase(), ADMINISTRATORS]] : []);
  for (const name of Object.keys(sections[section])) {
    const twin = seen.get(name.toLowerCase()) ?? name;
    if (twin !== name) findings.atKey([section, name], `differs from ${quote(twin)} only in case`);
    seen.set(name.toLowerCase(), twin);
  }
}

/** Entries that give themselves a name must still differ from their neighbours. */
function checkOwnNames(sections: SiftedSections, findings: Findings): void {
  for (const section of ['compartments', 'resources', 'logGroups'] as const) {
    const entries = entriesOf<{ name?: string; parent?: string; compartment?: string }>(sections[section]);
    if (!entries.some(([, { name }]) => name)) continue;
    const seen = new Map<string, string>();
    for (const [key, { name = key, parent, compartment }] of entries) {
      const place = `${parent ?? compartment ?? TENANCY}/${name.toLowerCase()}`;
      const twin = seen.get(place);
      if (twin && twin.toLowerCase() !== key.toLowerCase())
        findings.atKey([section, key], `has the same name as ${quote(twin)}, in the same compartment`);
      seen.set(place, key);
    }
  }
}

/** Reports a name that no entry has. `builtIn` are those that need none. */
export function checkReference(
  sections: SiftedSections,
  { section, key, path, builtIn = [] }: { section: SectionName; key: string; path: Path; builtIn?: readonly string[] },
  findings: Findings,
): void {
  if (key in sections[section] || builtIn.includes(key)) return;
  const hint =
    section === 'compartments' && builtIn.length === 0 && /^(tenancy|root)$/i.test(key)
      ? '; for the tenancy, leave this key out'
      : findings.suggest(key, () => [...Object.keys(sections[section]), ...builtIn]) || findings.hintAtOtherFiles;
  findings.atValue(path, `there is no ${singularOf(section)} ${quote(key)}${hint}`);
}

export function checkNames(sections: SiftedSections, findings: Findings): void {
  for (const section of SECTION_NAMES) {
    checkDistinct(sections, section, findings);
    type Common = { description?: string; tags?: object; definedTags?: Record<string, unknown> };
    for (const [name, entry] of entriesOf<Common>(sections[section])) {
      const { tags, definedTags } = entry;
      for (const reference of referencesOf(section, name, entry)) checkReference(sections, reference, findings);
      for (const problem of tags ? freeformTagsProblems(tags) : []) findings.atKey([section, name, 'tags'], problem);
      for (const problem of definedTags ? definedTagsProblems(nestDefinedTags(definedTags)) : []) {
        findings.atKey([section, name, 'definedTags'], problem);
      }
    }
  }
  checkOwnNames(sections, findings);
  checkExisting(sections, findings);
  for (const [name, { id }] of entriesOf(sections.users))
    if (id && name.toLowerCase() === FIRST_ADMINISTRATOR)
      findings.atKey(['users', name, 'id'], 'this name is that of the first administrator; choose another');
}

/** The manifest's compartments. One whose ancestry is at fault is reported, and put in the tenancy. */
export function buildTree({ compartments }: SiftedSections, findings: Findings): CompartmentTree {
  const nodes = Object.keys(compartments).map((name): CompartmentNode => {
    const ancestors: string[] = [];
    for (
      let at = compartments[name]?.parent;
      at && ancestors.length < DEEPEST_COMPARTMENT;
      at = compartments[at]?.parent
    )
      ancestors.push(at);
    if (ancestors.length < DEEPEST_COMPARTMENT) {
      return {
        id: name,
        name: compartments[name]?.name ?? name,
        parentId: ancestors[0] !== undefined && ancestors[0] in compartments ? ancestors[0] : TENANCY,
      };
    }
    const problem = ancestors.includes(name)
      ? 'the compartment would be inside itself'
      : `compartments nest at most ${DEEPEST_COMPARTMENT} deep`;
    findings.atValue(['compartments', name, 'parent'], problem);
    return { id: name, name, parentId: TENANCY };
  });
  return new CompartmentTree({ id: TENANCY, name: 'tenancy' }, nodes);
}
