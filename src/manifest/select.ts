import { MachineIndex } from '../intent/selection';
import type { CompartmentTree } from '../model/compartment-tree';
import { checkReference, TENANCY } from './check-names';
import type { Findings } from './findings';
import { entriesOf } from './sections';
import type { AssignmentEntry, SelectEntry, Sifted, SiftedSections } from './types';

/** Selectors multiply: a short file must not stand for more assignments than a long one could list. */
const MOST_SELECTED = 200_000;

type Tags = SelectEntry['tags'];

function indexOf({ resources }: SiftedSections, tree: CompartmentTree): MachineIndex<string, string> {
  const index = new MachineIndex<string, string>();
  for (const [key, { compartment = TENANCY, tags, definedTags }] of entriesOf(resources)) {
    const lineage = tree.lineage(compartment).map(({ id }) => id);
    index.add(key, { lineage, tags: tags as Tags, definedTags: definedTags as Tags });
  }
  return index;
}

function checkSelector(sections: SiftedSections, key: string, select: Sifted<SelectEntry>, findings: Findings): void {
  const path = ['assignments', key, 'select'];
  const { compartment, except = [] } = select;
  if (!['compartment', 'tags', 'definedTags'].some((criterion) => criterion in select))
    findings.atKey(path, 'give a compartment, tags or definedTags');
  for (const map of ['tags', 'definedTags'] as const)
    if (select[map] && Object.keys(select[map]).length === 0) findings.atValue([...path, map], 'must not be empty');
  if (compartment !== undefined) {
    const reference = { key: compartment, path: [...path, 'compartment'], builtIn: ['tenancy'] };
    checkReference(sections, { section: 'compartments', ...reference }, findings);
  }
  for (const [index, name] of except.entries())
    if (name !== undefined)
      checkReference(sections, { section: 'resources', key: name, path: [...path, 'except', index] }, findings);
}

/** The assignments, each with the resources that it selects after those that it lists. */
export function expandSelections(
  sections: SiftedSections,
  tree: CompartmentTree,
  findings: Findings,
): SiftedSections['assignments'] {
  const expanded = Object.assign(Object.create(null), sections.assignments) as Record<string, Sifted<AssignmentEntry>>;
  let index: MachineIndex<string, string> | undefined;
  let total = 0;
  for (const [key, entry] of entriesOf(sections.assignments)) {
    const { select, resources = [], control } = entry;
    if (!('select' in entry) && !('resources' in entry))
      findings.atKey(['assignments', key], '"resources" is missing; list them, or give "select"');
    if (!select || total > MOST_SELECTED) continue;
    checkSelector(sections, key, select, findings);
    const type = control === undefined ? undefined : sections.controls[control]?.resourceType;
    const isWholeTenancy = select.compartment === 'tenancy' && !('tenancy' in sections.compartments);
    const { compartment, tags, definedTags } = select as SelectEntry;
    index ??= indexOf(sections, tree);
    const found = index.select({ compartment: isWholeTenancy ? undefined : compartment, tags, definedTags });
    const fitting = found.filter((resource) => sections.resources[resource]?.type === type);
    // A misspelt tag would leave its machines under the default control, and nothing would say so.
    if (type && fitting.length === 0 && (tags || definedTags))
      findings.atKey(['assignments', key, 'select'], `finds no resource of type ${type}${findings.hintAtOtherFiles}`);
    const leftOut = new Set([...resources, ...(select.except ?? [])]);
    expanded[key] = { ...entry, resources: [...resources, ...fitting.filter((resource) => !leftOut.has(resource))] };
    total += found.length;
    if (total > MOST_SELECTED)
      findings.atKey(['assignments', key, 'select'], 'together, selectors may find at most 200,000 resources');
  }
  return expanded;
}
