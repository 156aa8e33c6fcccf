import { dirname } from 'node:path';
import type { Path } from '../model/errors';
import { remember } from '../review/collections';
import { checkNodes } from './check-hosts';
import { buildTree, checkNames, checkReference } from './check-names';
import { checkRules } from './check-rules';
import { Dependencies, type Need } from './dependencies';
import type { Position } from './findings';
import { locateFiles } from './host-files';
import { MergedFiles } from './merged-files';
import { checkMoves, type Movable, Moves } from './moves';
import { type ManifestFile, ParsedFile } from './parsed-file';
import { placeAssignments, type Placed } from './placement';
import { ManifestError, type ManifestProblem } from './problems';
import type { SectionName } from './sections';
import { expandSelections } from './select';
import { nameStacks } from './stack-names';
import type { AssignmentEntry, Manifest, MoveEntry, Sections } from './types';

export type { ManifestFile };

/** One file of an estate. */
export interface EstateStack {
  /** Absent for a lone file without the key `stack`. */
  readonly name?: string;
  readonly file: string;
  /** Its assignments are those whose objects it holds, whichever file has written them. */
  readonly manifest: Manifest;
  /** The stacks that must be deployed before it, by name. */
  readonly needs: ReadonlyMap<string, Need>;
  /** Where an entry or a value is, or the nearest one around it that is written. That can be in another file. */
  positionOf(path: Path): Position;
}

/** Manifests whose names resolve across them, and which have passed every check. */
export interface Estate {
  readonly isFolder: boolean;
  readonly stacks: readonly EstateStack[];
  /** The entries of all files. */
  readonly sections: Sections;
  readonly moves: Moves;
}

function parseAll(files: readonly ManifestFile[]): ParsedFile[] {
  const problems: ManifestProblem[][] = [];
  const parsed = files.flatMap((file) => {
    try {
      return [new ParsedFile(file)];
    } catch (error) {
      if (!(error instanceof ManifestError)) throw error;
      problems.push([...error.problems]);
      return [];
    }
  });
  // Without the names of a file that cannot be read, the others would seem full of faults.
  if (problems.length > 0) throw new ManifestError(problems.flat());
  return parsed;
}

function checkSettings({ files, sections }: MergedFiles, stackNames: Iterable<string | undefined>): void {
  for (const { settings, findings } of files) {
    for (const [index, key] of settings.checks?.regulated?.entries() ?? []) {
      const path = ['checks', 'regulated', index];
      if (key !== undefined)
        checkReference(sections, { section: 'compartments', key, path, builtIn: ['tenancy'] }, findings);
    }
  }
  const [first, ...others] = files.filter(({ settings }) => settings.backend);
  for (const { findings } of others)
    findings.atKey(['backend'], `an estate has one backend, and ${first?.source.file} installs it`);

  const keys = new Map<Movable, Set<string>>([
    ['stacks', new Set([...stackNames].filter((name) => name !== undefined))],
  ]);
  const moves = files.flatMap(({ settings, findings }) =>
    (settings.moved ?? []).flatMap((move, index) => (move ? [{ move, path: ['moved', index], findings }] : [])),
  );
  checkMoves(moves, (section) => remember(keys, section, () => new Set(Object.keys(sections[section as SectionName]))));
}

/** A file's manifest, with the assignments that its stack holds in place of those that it has written. */
function manifestOf(file: ParsedFile, merged: MergedFiles, placed: Placed = new Map()): Manifest {
  const assignments = Object.create(null) as Record<string, AssignmentEntry>;
  const files = new Map(file.pemFiles);
  const all = (merged.sections as Sections).assignments;
  // A lone file keeps even those that assign nothing, since they may select machines elsewhere.
  for (const key of merged.files.length === 1 ? Object.keys(all) : placed.keys()) {
    const author = merged.originOf('assignments', key)?.file;
    const written = all[key];
    if (!author || !written) continue;
    const entry = { ...written, resources: placed.get(key) ?? [] };
    if (author !== file && entry.syslog?.caFile) {
      // The same path can mean another certificate here.
      const caFile = `${author.source.file}: ${entry.syslog.caFile}`;
      files.set(caFile, author.pemFiles.get(entry.syslog.caFile) ?? '');
      entry.syslog = { ...entry.syslog, caFile };
    }
    assignments[key] = entry;
  }
  return { ...(file.sections as Sections), assignments, ...(file.settings as Partial<Manifest>), files };
}

function positionIn(file: ParsedFile, merged: MergedFiles, path: Path): Position {
  const [section, key, field] = path as [SectionName, string, ...Path];
  const origin = section in file.sections ? merged.originOf(section, key) : undefined;
  if (!origin || (section !== 'assignments' && key in file.sections[section])) return file.findings.positionOf(path);
  const isSelected = section === 'assignments' && field === 'resources' && origin.file !== file;
  return merged.findings.positionOf(isSelected ? [section, key, 'select'] : path);
}

/**
 * Checks the files of a folder, or one lone file, as one estate.
 * @throws ManifestError with every problem that was found.
 */
export function parseEstate(given: readonly ManifestFile[], { isFolder = true } = {}): Estate {
  const files = parseAll(given);
  const names = nameStacks(files, isFolder);
  const merged = new MergedFiles(files);
  const { findings } = merged;
  checkNames(merged.sections, findings);
  const tree = buildTree(merged.sections, findings);
  const sections = { ...merged.sections, assignments: expandSelections(merged.sections, tree, findings) };
  checkRules(sections, tree, findings);
  checkNodes(sections, findings);
  checkSettings(merged, names.values());
  const problems = files.flatMap(({ source }) => source.problems);
  if (problems.length > 0) throw new ManifestError(problems);

  const dependencies = new Dependencies(merged, tree);
  const placed = placeAssignments(merged, (sections as Sections).assignments, dependencies);
  const stacks = files.map((file): EstateStack => {
    const manifest = manifestOf(file, merged, placed.get(file));
    for (const entry of [manifest.backend, ...Object.values(manifest.nodes)])
      locateFiles(entry, dirname(file.source.file));
    return {
      name: names.get(file),
      file: file.source.file,
      manifest,
      needs: new Map([...dependencies.of(file)].map(([other, need]) => [String(names.get(other)), need])),
      positionOf: (path) => positionIn(file, merged, path),
    };
  });
  const moves = new Moves(stacks.flatMap(({ manifest }): readonly MoveEntry[] => manifest.moved ?? []));
  return { isFolder, stacks, sections: sections as Sections, moves };
}
