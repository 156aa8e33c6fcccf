import type { Path } from '../model/errors';
import { ADMINISTRATORS } from '../model/governance';
import { quote } from '../model/text';
import { checkReference } from './check-names';
import { type FilePath, Findings } from './findings';
import type { ParsedFile } from './parsed-file';
import { referencesOf } from './references';
import { emptySections, SECTION_NAMES, type SectionName, singularOf } from './sections';
import type { SiftedSections } from './types';

const LONE_FILE_HINT = '; if another file has it, give the folder that holds both';

/** An entry as one file has it. */
export interface Origin {
  readonly file: ParsedFile;
  readonly key: string;
}

interface AnyEntry {
  readonly id?: string;
  readonly members?: readonly (string | undefined)[];
  readonly resource?: string;
  readonly resources?: readonly unknown[];
}

function entryAt(section: SectionName, { file, key }: Origin): AnyEntry | undefined {
  return file.sections[section][key] as AnyEntry | undefined;
}

/** The entries of all files of an estate in one set of sections, so that names resolve across them. */
export class MergedFiles {
  readonly sections: SiftedSections;
  /** Takes paths in `sections`, and reports in the file that has the entry. */
  readonly findings: Findings;
  private readonly entries = emptySections<unknown>();
  private readonly origins = emptySections<Origin>();

  constructor(readonly files: readonly ParsedFile[]) {
    this.sections = this.entries as SiftedSections;
    this.findings = new Findings((path) => this.locate(path), files.length === 1 ? LONE_FILE_HINT : '');
    for (const section of SECTION_NAMES) this.merge(section);
  }

  originOf(section: SectionName, key: string): Origin | undefined {
    return this.origins[section][key];
  }

  /** Whether the entry only refers to an object that no stack manages. */
  isExisting(section: SectionName, key: string): boolean {
    const hasId = section !== 'resources' && Boolean((this.entries[section][key] as AnyEntry | undefined)?.id);
    return hasId || (section === 'groups' && key === ADMINISTRATORS);
  }

  private merge(section: SectionName): void {
    const namesakes = new Map<string, Origin[]>();
    for (const file of this.files) {
      for (const key of Object.keys(file.sections[section])) {
        const origin = { file, key };
        const all = namesakes.get(key.toLowerCase()) ?? [];
        const others = all.filter((other) => other.file !== file);
        namesakes.set(key.toLowerCase(), [...all, origin]);
        if (others.length === 0) this.add(section, key, origin);
        else this.addNamesake(section, origin, others);
      }
    }
  }

  private add(section: SectionName, key: string, origin: Origin): void {
    this.entries[section][key] = entryAt(section, origin);
    this.origins[section][key] = origin;
  }

  private addNamesake(section: SectionName, origin: Origin, others: readonly Origin[]): void {
    const { file, key } = origin;
    const entry = entryAt(section, origin);
    const canCoexist = (other: Origin): boolean => {
      const twin = entryAt(section, other);
      if (section === 'nodes') return entry?.resource !== twin?.resource;
      return other.key === key && this.isExisting(section, key) && entry?.id === twin?.id;
    };
    const rival = section === 'assignments' ? undefined : others.find((other) => !canCoexist(other));
    if (rival) {
      const { file: name, line } = rival.file.findings.positionOf([section, rival.key]);
      const advice = 'names are shared by the whole folder, so refer to that one or choose another';
      file.findings.atKey(
        [section, key],
        `${name}:${line} has the ${singularOf(section)} ${quote(rival.key)}; ${advice}`,
      );
    }
    // Nothing refers to an assignment or a node, so a longer key only shows in messages.
    else if (section === 'assignments' || section === 'nodes')
      this.add(section, `${key} in ${file.source.file}`, origin);
    else this.checkMembers(section, origin, others);
  }

  /** Several files may add members to a group that exists already, but each member only once. */
  private checkMembers(section: SectionName, { file, key }: Origin, others: readonly Origin[]): void {
    const entry = entryAt(section, { file, key }) ?? {};
    const taken = new Map(
      others.flatMap((other) => entryAt(section, other)?.members?.map((each) => [each, other] as const) ?? []),
    );
    for (const reference of referencesOf(section, key, entry)) {
      const adder = taken.get(reference.key)?.file.source.file;
      if (adder) file.findings.atValue(reference.path, `${adder} adds ${quote(reference.key)} to this group too`);
      // Users are merged before groups.
      if (reference.section === 'users') checkReference(this.sections, reference, file.findings);
    }
  }

  private locate(path: Path): FilePath {
    const [section, key, field, index] = path as [SectionName, string, ...Path];
    const origin = this.originOf(section, key);
    if (!origin) throw new Error(`no file has ${path.join('.')}`);
    const listed = entryAt(section, origin)?.resources?.length ?? 0;
    const isSelected = field === 'resources' && typeof index === 'number' && index >= listed;
    return origin.file.at([section, origin.key, ...(isSelected ? ['select'] : path.slice(2))]);
  }
}
