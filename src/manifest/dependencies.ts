import type { CompartmentTree } from '../model/compartment-tree';
import type { Path } from '../model/errors';
import { orFault } from '../policy/parse';
import { bindStatement } from '../policy/scope';
import { remember } from '../review/collections';
import { TENANCY } from './check-names';
import type { Position } from './findings';
import type { MergedFiles } from './merged-files';
import type { ParsedFile } from './parsed-file';
import { type EntryReference, referencesOf } from './references';
import { entriesOf, SECTION_NAMES } from './sections';
import type { Sections } from './types';

/** The first thing in one file that needs another to be deployed before it. */
export interface Need {
  /** As in `controls.strict`. */
  readonly entry: string;
  readonly position: Position;
}

/** Which files of an estate must be deployed before which. */
export class Dependencies {
  private readonly needs = new Map<ParsedFile, Map<ParsedFile, Need>>();
  private readonly reachable = new Map<ParsedFile, Set<ParsedFile>>();

  constructor(
    private readonly merged: MergedFiles,
    tree: CompartmentTree,
  ) {
    if (merged.files.length === 1) return;
    const actions = new Map(Object.keys(merged.sections.actions).map((key) => [key.toLowerCase(), key]));
    for (const file of merged.files) {
      for (const { section, key, path } of namesIn(file.sections as Sections, tree, actions)) {
        const owner = merged.isExisting(section, key) ? undefined : merged.originOf(section, key)?.file;
        if (owner) this.add(file, owner, `${section}.${key}`, () => file.findings.positionOf(path));
      }
    }
  }

  of(file: ParsedFile): ReadonlyMap<ParsedFile, Need> {
    return this.needs.get(file) ?? new Map();
  }

  /** Whether one file comes after another, directly or through others. */
  reaches(file: ParsedFile, other: ParsedFile): boolean {
    const found = remember(this.reachable, file, () => {
      const all = new Set(this.of(file).keys());
      for (const each of all) for (const next of this.of(each).keys()) all.add(next);
      return all;
    });
    return file !== other && found.has(other);
  }

  /** `path` is in the merged sections. */
  addAt(file: ParsedFile, other: ParsedFile, entry: string, path: Path): void {
    this.add(file, other, entry, () => this.merged.findings.positionOf(path));
  }

  private add(file: ParsedFile, other: ParsedFile, entry: string, locate: () => Position): void {
    const needs = remember(this.needs, file, () => new Map());
    if (file === other || needs.has(other)) return;
    needs.set(other, { entry, position: locate() });
    this.reachable.clear();
  }
}

/** Every name in a file whose object must exist first. The backend takes a statement about a group that does not. */
function* namesIn(
  sections: Sections,
  tree: CompartmentTree,
  actions: ReadonlyMap<string, string>,
): Generator<EntryReference> {
  for (const section of SECTION_NAMES) {
    for (const [key, entry] of entriesOf<object>(sections[section])) {
      // An assignment that only selects may come to lie wholly in other files, whose needs are added when it does.
      if (section !== 'assignments' || 'resources' in entry) yield* referencesOf(section, key, entry);
    }
  }
  for (const [control, { preApproved }] of entriesOf(sections.controls)) {
    for (const [index, name] of typeof preApproved === 'object' ? preApproved.entries() : []) {
      const key = actions.get(name.toLowerCase());
      if (key) yield { section: 'actions', key, path: ['controls', control, 'preApproved', index] };
    }
  }
  for (const [policy, { compartment = TENANCY, statements }] of entriesOf(sections.policies)) {
    for (const [index, text] of statements.entries()) {
      const key = orFault(() => bindStatement(text, compartment, tree, () => ''));
      if (typeof key === 'string')
        yield { section: 'compartments', key, path: ['policies', policy, 'statements', index] };
    }
  }
}
