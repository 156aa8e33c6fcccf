import { dirname } from 'node:path';
import type { Path } from '../model/errors';
import { isValues } from '../model/fields';
import { checkBackend, checkNodes } from './check-hosts';
import { buildTree, checkNames } from './check-names';
import { checkRules } from './check-rules';
import { checkShape } from './check-shape';
import { loadPemFiles, type PemReader, pemReaderIn, readLimited } from './files';
import { Findings } from './findings';
import { locateFiles } from './host-files';
import { Reader } from './reader';
import { MANIFEST_SCHEMA, SECTION_NAMES } from './schema';
import { LARGEST_MANIFEST, Source } from './source';
import type { BackendEntry, Manifest, Sections, SiftedSections } from './types';

export interface LocatedManifest {
  readonly manifest: Manifest;
  /** Where an entry or a value is, or the nearest one around it that is in the file. */
  positionOf(path: Path): { line: number; column: number };
}

/** Like `parseManifest`, and keeps track of where things are written. */
export function parseLocated(
  text: string,
  file: string,
  readPem: PemReader = pemReaderIn(dirname(file)),
): LocatedManifest {
  const source = new Source(file, text);
  const reader = new Reader(source, MANIFEST_SCHEMA);
  const findings = new Findings(source, reader);
  checkShape(reader.value, findings);

  const written = isValues(reader.value) ? reader.value : {};
  const sections = Object.fromEntries(
    SECTION_NAMES.map((name) => [name, written[name] ?? Object.create(null)]),
  ) as unknown as SiftedSections;
  const { checks, imports } = written as Pick<Manifest, 'checks' | 'imports'>;
  checkNames(sections, checks, findings);
  checkRules(sections, buildTree(sections, findings), findings);
  const files = loadPemFiles(sections, readPem, findings);
  const backend = written.backend as BackendEntry | undefined;
  checkNodes(sections, findings);
  checkBackend(backend, findings);
  source.throwProblems();
  for (const entry of [backend, ...Object.values(sections.nodes)]) locateFiles(entry, dirname(file));
  return {
    manifest: { ...(sections as Sections), backend, checks, imports, files },
    positionOf: (path) => source.positionOf(reader.placeOf(path).key),
  };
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
