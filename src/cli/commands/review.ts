import { UserError } from '../../model/errors';
import type { Description } from '../../review/estate/declaration';
import { reviewMarkdown } from '../../review/report/markdown';
import { reviewSarif } from '../../review/report/sarif';
import { reviewLines } from '../../review/report/text';
import { isLooser, type Review, review as compare } from '../../review/review';
import { EXIT_ON_FINDING, printAs, type WithFormats } from '../review/formats';
import { loadSource, nowOf } from '../review/sources';

export interface ReviewFlags {
  readonly allowNew?: boolean;
  readonly at?: string;
  readonly target?: string;
  readonly whole?: boolean;
}

export function reviewSources(options: ReviewFlags, first: string, second?: string): Review {
  const now = nowOf(options);
  const asStated = (side: Description): Description => (options.whole ? { ...side, isEstate: true } : side);
  const isForOracle = options.target === 'oci';
  const old = loadSource(first, { mayBeNew: options.allowNew, isForOracle });
  if (second === undefined) {
    if (!old.before) throw new UserError(`${first} is not a Terraform plan in JSON, so a review needs a second side`);
    return compare(asStated(old.before), asStated(old.description), now);
  }
  const next = loadSource(second, { isForOracle });
  if (old.before ?? next.before)
    throw new UserError(`${old.before ? first : second} is a plan, which has both sides; give it alone`);
  return compare(asStated(old.description), asStated(next.description), now);
}

export function printReview(options: WithFormats, result: Review): void {
  printAs(options, result, {
    text: () => reviewLines(result),
    markdown: () => reviewMarkdown(result),
    sarif: () => reviewSarif(result),
  });
  if (isLooser(result.verdict)) process.exitCode = EXIT_ON_FINDING;
}

export function review(options: ReviewFlags & WithFormats, first = '', second?: string): void {
  printReview(options, reviewSources(options, first, second));
}
