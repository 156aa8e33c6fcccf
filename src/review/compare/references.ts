import type { Entity } from '../estate/estate';
import type { Comparison } from './comparison';
import { isWhole, pairUp } from './pairs';

/** A name that stands for another existing object than before: other members, keys or policies may come with it. */
export function compareReferences({ before, after, compartments, changes }: Comparison): void {
  const named = (['groups', 'users'] as const).flatMap((sort) =>
    pairUp<Entity>(before.estate[sort].values(), after.estate[sort].values(), ({ id }) => id).filter(isWhole),
  );
  // An entry with an id renames nothing, so under another name its statements reach another compartment.
  const renamed = compartments.filter((pair) => pair.before.path.toLowerCase() !== pair.after.path.toLowerCase());
  const replaced = [...named, ...compartments].filter((pair) => pair.before.ocid !== pair.after.ocid);
  for (const { after: later } of [...renamed, ...replaced]) {
    if (!later.isForeign || !later.ocid) continue;
    const uncertainty = 'what that object holds or may do is not declared here';
    changes.add(
      { direction: 'wider', kind: 'unknown', risk: 'high', what: `now stands for ${later.ocid}`, uncertainty },
      later.name,
      () => `All that is granted to or in ${later.name} goes to that object.`,
      () => [later.at('id')],
    );
  }
}
