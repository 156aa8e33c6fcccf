import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { bothWays, isWhole, pairUp } from './pairs';

function compareAddresses({ before, after, changes }: Comparison): void {
  const uncertainty = 'it counts only where the console signs people in by their address';
  const users = pairUp(before.estate.users.values(), after.estate.users.values(), ({ id }) => id).filter(isWhole);
  for (const { direction, loose, tight } of users.flatMap(bothWays)) {
    if (!loose.email || loose.email === tight.email) continue;
    const what = `can ${either(direction, 'now', 'no longer')} be signed in as by ${loose.email}`;
    changes.add(
      { direction, kind: 'key', risk: 'high', what, uncertainty },
      loose.name,
      () => `The owner of that address opens the console. ${contrast(direction, `acts as ${loose.name}`, 'refused')}`,
      () => [loose.at('email')],
    );
  }
}

function compareProviders({ before, after, changes }: Comparison): void {
  const sides = { before: before.estate.description, after: after.estate.description };
  // Only manifests say how a backend is installed.
  if (!sides.before.installations || !sides.after.installations) return;
  for (const { direction, loose, tight } of bothWays({ before: sides.before.signIn, after: sides.after.signIn })) {
    if (!loose || (['issuer', 'client', 'claim'] as const).every((key) => loose[key] === tight?.[key])) continue;
    const what = `${either(direction, 'now', 'no longer')} signs people in by the ${loose.claim} that ${loose.issuer} gives ${loose.client}`;
    changes.add(
      { direction, kind: 'key', risk: 'critical', what },
      'the console',
      () => `That provider vouches for an administrator. ${contrast(direction, 'signed in', 'refused')}`,
      () => [loose.place],
    );
  }
}

/** The console's ways in, which count as much as keys. */
export function compareSignIn(comparison: Comparison): void {
  compareAddresses(comparison);
  compareProviders(comparison);
}
