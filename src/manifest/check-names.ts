import { type CompartmentNode, CompartmentTree, DEEPEST_COMPARTMENT } from '../model/compartment-tree';
import type { Path } from '../model/errors';
import { ADMINISTRATORS, USE_IAM_POLICY } from '../model/governance';
import { definedTagsProblems, freeformTagsProblems, nestDefinedTags } from '../model/tags';
import { quote } from '../model/text';
import { FIRST_ADMINISTRATOR } from '../review/estate/baseline';
import { checkExisting } from './check-existing';
import type { Findings } from './findings';
import { SECTION_NAMES } from './schema';
import type { ChecksEntry, Section, Sections, Sifted, SiftedSections } from './types';

/** The id of the tenancy in a manifest's tree, where every other compartment's id is its name. */
export const TENANCY = '';

const SINGULARS = {
  compartments: 'compartment',
  users: 'user',
  groups: 'group',
  logGroups: 'log group',
  resources: 'resource',
  controls: 'control',
};

export function entriesOf<Entry>(section: Section<Entry | undefined>): [string, Entry][] {
  return Object.entries(section).filter((pair): pair is [string, Entry] => pair[1] !== undefined);
}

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

export function checkNames(
  sections: SiftedSections,
  checks: Sifted<ChecksEntry> | undefined,
  findings: Findings,
): void {
  function refer(
    target: keyof typeof SINGULARS,
    name: string | undefined,
    path: Path,
    builtIn: readonly string[] = [],
  ): void {
    if (name === undefined || name in sections[target] || builtIn.includes(name)) return;
    const hint =
      target === 'compartments' && builtIn.length === 0 && /^(tenancy|root)$/i.test(name)
        ? '; for the tenancy, leave this key out'
        : findings.suggest(name, () => [...Object.keys(sections[target]), ...builtIn]);
    findings.atValue(path, `there is no ${SINGULARS[target]} ${quote(name)}${hint}`);
  }

  function referToAll(
    target: keyof typeof SINGULARS,
    names: readonly (string | undefined)[] = [],
    path: Path,
    builtIn?: string[],
  ): void {
    names.forEach((name, index) => refer(target, name, [...path, index], builtIn));
  }

  for (const section of SECTION_NAMES) {
    checkDistinct(sections, section, findings);
    type Common = { description?: string; compartment?: string; tags?: object; definedTags?: Record<string, unknown> };
    for (const [name, { compartment, tags, definedTags }] of entriesOf<Common>(sections[section])) {
      refer('compartments', compartment ?? undefined, [section, name, 'compartment']);
      for (const problem of tags ? freeformTagsProblems(tags) : []) findings.atKey([section, name, 'tags'], problem);
      for (const problem of definedTags ? definedTagsProblems(nestDefinedTags(definedTags)) : []) {
        findings.atKey([section, name, 'definedTags'], problem);
      }
    }
  }
  for (const [name, { parent }] of entriesOf(sections.compartments))
    refer('compartments', parent, ['compartments', name, 'parent']);
  for (const [name, { members }] of entriesOf(sections.groups))
    referToAll('users', members, ['groups', name, 'members']);
  for (const [name, { approverGroups, approvers, log }] of entriesOf(sections.controls)) {
    referToAll('groups', approverGroups, ['controls', name, 'approverGroups'], [ADMINISTRATORS, USE_IAM_POLICY]);
    referToAll('users', approvers, ['controls', name, 'approvers']);
    refer('logGroups', log?.group, ['controls', name, 'log', 'group']);
  }
  for (const [name, { control, resources }] of entriesOf(sections.assignments)) {
    refer('controls', control, ['assignments', name, 'control']);
    referToAll('resources', resources, ['assignments', name, 'resources']);
  }
  checks?.regulated?.forEach((name, index) => {
    if (name !== 'tenancy') refer('compartments', name, ['checks', 'regulated', index], ['tenancy']);
  });
  checkOwnNames(sections, findings);
  checkExisting(sections, findings);
  const extra = Object.keys(sections.groups[ADMINISTRATORS] ?? {}).find((key) => key !== 'members');
  if (extra)
    findings.atKey(['groups', ADMINISTRATORS, extra], 'this group exists already, so its entry can only add members');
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
