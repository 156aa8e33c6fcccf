import type { Manifest, Sections } from './types';

/** A compartment's path from the tenancy, as in `production:payments`. */
function pathOf(estate: Sections, key: string): string {
  const { name = key, parent } = estate.compartments[key] ?? {};
  return parent === undefined ? name : `${pathOf(estate, parent)}:${name}`;
}

/** The compartments that a manifest's stricter checks apply to, as the checks name them. */
export function regulatedPaths({ checks }: Manifest, estate: Sections): string[] {
  return checks?.regulated?.map((key) => pathOf(estate, key)) ?? [];
}
