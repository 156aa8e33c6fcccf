import { quote } from '../../model/text';
import type { Comparison } from '../compare/comparison';
import { bothWays } from '../compare/pairs';
import { spanOf } from '../estate/timeline';
import type { Unseen } from './unseen';

/** A selector also finds the machines of other files, which may have had stricter terms before, or fall to looser ones. */
export function compareSelections({ before, after, now }: Comparison, unseen: Unseen): void {
  const earlier = before.estate.description.selections;
  const later = after.estate.description.selections;
  if (!earlier || !later) return;
  for (const { loose: own, tight: other } of bothWays({ before: earlier, after: later })) {
    const known = new Set(other.map(({ meaning }) => meaning));
    for (const { name, meaning, window, place } of own) {
      if (known.has(meaning) || (window && spanOf(window).to <= now)) continue;
      unseen.add({
        direction: 'wider',
        kind: 'unknown',
        risk: 'high',
        subject: `the assignment ${quote(name)}`,
        what: 'selects other machines, or gives them other terms',
        example: 'A machine in another file may come under a looser control.',
        causes: () => [place],
      });
    }
  }
}
