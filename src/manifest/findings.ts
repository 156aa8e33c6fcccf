import { formatProblem, type Path } from '../model/errors';
import { suggestion } from '../model/text';
import type { Reader } from './reader';
import type { Source } from './source';

/** Finding the nearest name compares against every name, so a manifest gets only this many comparisons. */
const MOST_COMPARISONS = 500_000;

/** Reports problems by their path in the manifest. */
export class Findings {
  private comparisons = 0;

  constructor(
    private readonly source: Source,
    private readonly reader: Reader,
  ) {}

  atValue(path: Path, message: string): void {
    this.source.report(this.reader.placeOf(path).value, formatProblem({ path, message }));
  }

  atKey(path: Path, message: string, shownPath: Path = path): void {
    this.source.report(this.reader.placeOf(path).key, formatProblem({ path: shownPath, message }));
  }

  /** Points into a text if the file spells it letter for letter, and at its start otherwise. */
  inText(path: Path, text: string, offset: number, messages: { exact: string; otherwise: string }): void {
    const { value } = this.reader.placeOf(path);
    const start = [value, value + 1].find((candidate) => this.source.text.startsWith(text, candidate));
    if (start === undefined) this.atValue(path, messages.otherwise);
    else this.source.report(start + offset, formatProblem({ path, message: messages.exact }));
  }

  lineOf(path: Path): number {
    return this.source.lineOf(this.reader.placeOf(path).value);
  }

  suggest(name: string, candidates: () => Iterable<string>): string {
    if (this.comparisons >= MOST_COMPARISONS) return '';
    const names = [...candidates()];
    this.comparisons += names.length;
    return suggestion(name, names);
  }
}
