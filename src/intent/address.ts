import { createHash } from 'node:crypto';

const LONGEST_READABLE_PART = 60;

/** Text, or a construct or an entry, which stands for its path in its stack. */
export type AddressPart = string | object;

/** A Terraform name that depends on these parts alone. CDKTF's own would give `a.b` and `ab` the same one. */
export function addressOf(parts: readonly string[]): string {
  const joined = parts.join('_');
  if (parts.length === 1 && /^[A-Za-z_][\w-]*$/.test(joined) && joined.length <= LONGEST_READABLE_PART) return joined;
  const readable = joined
    .replace(/[^\w-]+/g, '_')
    .replace(/^(?![A-Za-z_])/, '_')
    .slice(0, LONGEST_READABLE_PART);
  return `${readable}_${createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 10)}`;
}

/**
 * The Terraform names that an object has had, the present one first. `pathsOf` gives the paths of a construct or an
 * entry in the same order, so an assignment follows its machine through every move.
 */
export function addressHistory(
  parts: readonly AddressPart[],
  pathsOf: (owner: object) => readonly (readonly string[])[],
): string[] {
  const histories = parts.map((part) => (typeof part === 'string' ? [[part]] : pathsOf(part)));
  if (histories.every((paths) => paths.length === 1)) return [addressOf(histories.flatMap(([path = []]) => path))];
  const length = Math.max(...histories.map((paths) => paths.length));
  const names = Array.from({ length }, (_, age) =>
    addressOf(histories.flatMap((paths) => paths[Math.min(age, paths.length - 1)] ?? [])),
  );
  return [...new Set(names)];
}
