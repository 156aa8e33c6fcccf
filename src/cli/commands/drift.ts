import { drift as compare } from '../../review/drift';
import { mergeDescriptions } from '../../review/estate/declaration';
import { driftMarkdown } from '../../review/report/markdown';
import { driftSarif } from '../../review/report/sarif';
import { driftLines } from '../../review/report/text';
import { withKeptFields } from '../review/adoption';
import { EXIT_ON_FINDING, printAs, type WithFormats } from '../review/formats';
import { loadLive, loadRollouts } from '../review/live';
import { loadSources } from '../review/sources';

export interface DriftFlags {
  readonly ignore?: readonly string[];
}

export async function drift(options: DriftFlags & WithFormats, sources: readonly string[]): Promise<void> {
  const loaded = loadSources(sources);
  const live = await loadLive(options);
  const declared = mergeDescriptions(
    loaded.map(({ description, estate }) => withKeptFields(description, live, estate)),
  );
  const result = compare(declared, live, new Date(), options.ignore, await loadRollouts(options));
  printAs(options, result, {
    text: () => driftLines(result),
    markdown: () => driftMarkdown(result),
    sarif: () => driftSarif(result),
  });
  if (result.hasDrift) process.exitCode = EXIT_ON_FINDING;
}
