import { ADMINISTRATORS } from '../../model/governance';
import { either } from '../compare/changes';
import type { Comparison } from '../compare/comparison';
import { bothWays, pairUp } from '../compare/pairs';
import type { Unseen } from './unseen';

/** Any user or group may be an approver elsewhere, or the subject of a statement there. */
export function compareMembers({ before, after }: Comparison, unseen: Unseen): void {
  for (const pair of pairUp(before.estate.users.values(), after.estate.users.values(), ({ id }) => id)) {
    for (const { direction, loose, tight } of bothWays({ before: pair.before, after: pair.after })) {
      if (!loose) continue;
      const subject = loose.name;
      if (!tight && !loose.isForeign && loose.memberships.length === 0) {
        unseen.add({
          direction,
          kind: 'membership',
          risk: 'low',
          subject,
          what: `is a ${either(direction, 'new', 'removed')} user`,
          example: 'A statement elsewhere may be about any user, or about one of that name.',
          causes: () => [loose.at()],
        });
      }
      for (const { group, at } of loose.memberships) {
        // What the administrators may do is known in full, and no denial binds them.
        if (group.name === ADMINISTRATORS || tight?.memberships.some((other) => other.group.id === group.id)) continue;
        const about = { kind: 'membership', subject, causes: () => [at()] } as const;
        if (!group.isForeign) {
          const what = `${either(direction, 'joins', 'leaves')} the group ${group.name}`;
          const example = `A control elsewhere may name ${group.name} as approvers, or a statement grant it anything.`;
          unseen.add({ ...about, direction, risk: 'high', what, example });
        }
        if (direction === 'narrower' && (tight ?? loose.isForeign)) {
          const what = `is no longer bound by denials for the group ${group.name}`;
          const example = `A statement elsewhere may deny ${group.name} what ${subject} is allowed otherwise.`;
          unseen.add({ ...about, direction: 'wider', risk: 'low', what, example });
        }
      }
    }
  }
}
