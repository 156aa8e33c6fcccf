import { formatProblem, type Path } from '../model/errors';
import { suggestion } from '../model/text';
import type { ManifestProblem } from './problems';
import type { Reader } from './reader';
import type { Source } from './source';

/** Finding the nearest name compares against every name, so a manifest gets only this many comparisons. */
const MOST_COMPARISONS = 500_000;

/** A path in one file. */
export interface FilePath {
  readonly source: Source;
  readonly reader: Reader;
  readonly path: Path;
}

export type Position = Omit<ManifestProblem, 'message'>;

/** Reports problems by their path in a manifest, or in the merged sections of several. */
export class Findings {
  private comparisons = 0;

  constructor(
    private readonly locate: (path: Path) => FilePath,
    /** Added to the message for a name that is like no other. */
    readonly hintAtOtherFiles = '',
  ) {}

  atValue(given: Path, message: string): void {
    const { source, reader, path } = this.locate(given);
    source.report(reader.placeOf(path).value, formatProblem({ path, message }));
  }

  atKey(given: Path, message: string, shownPath?: Path): void {
    const { source, reader, path } = this.locate(given);
    source.report(reader.placeOf(path).key, formatProblem({ path: shownPath ?? path, message }));
  }

  /** Points into a text if the file spells it letter for letter, and at its start otherwise. */
  inText(given: Path, text: string, offset: number, messages: { exact: string; otherwise: string }): void {
    const { source, reader, path } = this.locate(given);
    const { value } = reader.placeOf(path);
    const start = [value, value + 1].find((candidate) => source.text.startsWith(text, candidate));
    if (start === undefined) this.atValue(given, messages.otherwise);
    else source.report(start + offset, formatProblem({ path, message: messages.exact }));
  }

  /** Where an entry or a value is, or the nearest one around it that is in the file. */
  positionOf(given: Path): Position {
    const { source, reader, path } = this.locate(given);
    return { file: source.file, ...source.positionOf(reader.placeOf(path).key) };
  }

  /** Says where a value is, in a message about another. */
  describePlace(given: Path, seenFrom: Path): string {
    const { source, reader, path } = this.locate(given);
    const line = source.lineOf(reader.placeOf(path).value);
    return source === this.locate(seenFrom).source ? `line ${line}` : `${source.file}:${line}`;
  }

  suggest(name: string, candidates: () => Iterable<string>): string {
    if (this.comparisons >= MOST_COMPARISONS) return '';
    const names = [...candidates()];
    this.comparisons += names.length;
    return suggestion(name, names);
  }
}
