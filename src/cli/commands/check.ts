import { loadManifest } from '../../manifest/load';
import { ManifestError } from '../../manifest/problems';
import { type CommonOptions, print } from '../output';
import { countsOf, describeCounts } from '../summary';

export function check(options: CommonOptions, file: string): void {
  try {
    const counts = countsOf(loadManifest(file));
    print(options, { valid: true, errors: [], counts }, `${file} is valid: ${describeCounts(counts)}.`);
  } catch (error) {
    if (error instanceof ManifestError && options.format === 'json')
      print(options, { valid: false, errors: error.problems });
    throw error;
  }
}
