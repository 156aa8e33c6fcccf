import { singularOf } from '../manifest/sections';
import type { Sections } from '../manifest/types';
import { countOf } from '../model/text';

export type Counts = Record<
  | 'compartments'
  | 'resources'
  | 'controls'
  | 'assignments'
  | 'users'
  | 'groups'
  | 'policies'
  | 'logs'
  | 'actions'
  | 'nodes',
  number
>;

export function countsOf({
  compartments,
  resources,
  controls,
  assignments,
  users,
  groups,
  policies,
  actions,
  nodes,
}: Sections): Counts {
  const size = (section: object): number => Object.keys(section).length;
  return {
    compartments: size(compartments),
    resources: size(resources),
    controls: size(controls),
    assignments: Object.values(assignments).reduce((sum, entry) => sum + entry.resources.length, 0),
    users: size(users),
    groups: size(groups),
    policies: size(policies),
    logs: Object.values(controls).filter((control) => control.log).length,
    actions: size(actions),
    nodes: size(nodes),
  };
}

export function describeCounts(counts: Counts): string {
  const present = Object.entries(counts).filter(([, count]) => count > 0);
  return (
    present.map(([plural, count]) => countOf(count, singularOf(plural as keyof Counts), plural)).join(', ') || 'nothing'
  );
}
