import { type Estate, type EstateStack, parseEstate } from './estate';
import { type PemReader, readLimited } from './files';
import { LARGEST_MANIFEST } from './source';
import type { Manifest } from './types';

/** A lone file, which is the only stack of its estate. */
export interface LocatedManifest extends EstateStack {
  readonly estate: Estate;
}

/** Like `parseManifest`, and keeps track of where things are written. */
export function parseLocated(text: string, file: string, readPem?: PemReader): LocatedManifest {
  const estate = parseEstate([{ file, text, readPem }], { isFolder: false });
  return { ...(estate.stacks[0] as EstateStack), estate };
}

/**
 * Checks the text of a manifest. `file` names it in messages, and key files are looked for beside it.
 * @throws ManifestError with every problem that was found.
 */
export function parseManifest(text: string, file: string): Manifest {
  return parseLocated(text, file).manifest;
}

/** Reads and checks a YAML or JSON manifest. */
export function loadManifest(file: string): Manifest {
  return parseManifest(readLimited(file, LARGEST_MANIFEST, '20 MB'), file);
}
