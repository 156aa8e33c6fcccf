import { UserError } from '../model/errors';
import { printable } from '../model/text';

export interface ManifestProblem {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** Everything that is wrong with a manifest. The message has one `FILE:LINE:COLUMN: …` line for each problem. */
export class ManifestError extends UserError {
  constructor(readonly problems: readonly ManifestProblem[]) {
    super(
      problems.map(({ file, line, column, message }) => printable(`${file}:${line}:${column}: ${message}`)).join('\n'),
    );
  }
}
