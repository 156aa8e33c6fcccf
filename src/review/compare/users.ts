import { ADMINISTRATORS } from '../../model/governance';
import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { bothWays, pairUp } from './pairs';

/** Keys, and memberships of groups whose powers may be declared elsewhere. */
export function compareUsers({ before, after, changes }: Comparison): void {
  for (const pair of pairUp(before.estate.users.values(), after.estate.users.values(), ({ id }) => id)) {
    for (const { direction, loose, tight } of bothWays({ before: pair.before, after: pair.after })) {
      if (!loose) continue;
      const isAdministrator = loose.memberships.some(({ group }) => group.name === ADMINISTRATORS);
      for (const { fingerprint, at } of loose.keys) {
        if (tight?.keys.some((key) => key.fingerprint === fingerprint)) continue;
        const what = `${either(direction, 'has a new', 'loses the')} API key ${fingerprint}`;
        changes.add(
          { direction, kind: 'key', risk: isAdministrator ? 'critical' : 'high', what },
          loose.name,
          () =>
            `Someone signs a call with that key. ${contrast(direction, `it counts as one by ${loose.name}`, 'refused')}`,
          () => [at('keyValue')],
        );
      }
      for (const { group, at } of loose.memberships) {
        if (!group.isForeign || tight?.memberships.some((other) => other.group.id === group.id)) continue;
        const uncertainty = 'the group is not declared here, and neither is all that it may do';
        changes.add(
          {
            direction,
            kind: 'membership',
            risk: 'high',
            what: `${either(direction, 'joins', 'leaves')} the group ${group.name}`,
            uncertainty,
          },
          loose.name,
          () => `A call by ${loose.name} takes what ${group.name} may do. ${contrast(direction, 'allowed', 'refused')}`,
          () => [at()],
        );
      }
    }
  }
}
