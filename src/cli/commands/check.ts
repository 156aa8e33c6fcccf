import { exceededLimits } from '../../manifest/limits';
import { ManifestError } from '../../manifest/problems';
import { orderStacks } from '../../manifest/stack-order';
import { countOf } from '../../model/text';
import { type Finding, runChecks } from '../../review/checks/run';
import { findingsSarif } from '../../review/report/sarif';
import { findingLine } from '../../review/report/text';
import { printAs, type WithFormats } from '../review/formats';
import { loadSource, nowOf, type Source } from '../review/sources';
import { countsOf, describeCounts } from '../summary';

export interface CheckFlags {
  readonly strict?: boolean;
  readonly at?: string;
}

function load(options: WithFormats, file: string): Source {
  try {
    const source = loadSource(file);
    if (source.estate) orderStacks(source.estate);
    return source;
  } catch (error) {
    if (error instanceof ManifestError && options.format !== 'text') {
      const findings = error.problems.map(({ message, ...place }): Finding => ({
        rule: 'invalid',
        severity: 'error',
        subjects: [],
        message,
        place,
      }));
      printAs(
        options,
        { valid: false, errors: error.problems },
        { text: () => [], sarif: () => findingsSarif(findings) },
      );
    }
    throw error;
  }
}

export function check(options: CheckFlags & WithFormats, file: string): void {
  const now = nowOf(options);
  const { estate, description } = load(options, file);
  const findings = [
    ...exceededLimits(description, estate).map((limit): Finding => ({
      rule: 'invalid',
      severity: 'error',
      subjects: [],
      ...limit,
    })),
    ...runChecks(options.strict ? { ...description, regulated: ['tenancy'] } : description, now),
  ];
  const suppressed = findings.filter(({ suppressedBecause }) => suppressedBecause !== undefined);
  const standing = (wanted: string): Finding[] =>
    findings.filter(({ severity, suppressedBecause }) => severity === wanted && suppressedBecause === undefined);
  const [errors, warnings] = [standing('error'), standing('warning')];
  const counts = estate && countsOf(estate.sections);
  const tally = `${countOf(errors.length, 'error')}, ${countOf(warnings.length, 'warning')}, ${suppressed.length} suppressed`;
  const summary =
    errors.length > 0 ? `${file} fails the checks` : `${file} is valid${counts ? `: ${describeCounts(counts)}` : ''}`;
  // Like a manifest's own errors, each has its file, line and column beside its message.
  const flat = (list: readonly Finding[]): object[] => list.map(({ place, ...finding }) => ({ ...place, ...finding }));
  printAs(
    options,
    {
      valid: errors.length === 0,
      errors: flat(errors),
      warnings: flat(warnings),
      suppressed: flat(suppressed),
      counts,
    },
    {
      text: () => [
        ...[...errors, ...warnings, ...suppressed].map(findingLine),
        `${summary}.${findings.length > 0 ? ` ${tally}.` : ''}`,
      ],
      sarif: () => findingsSarif(findings),
    },
  );
  if (errors.length > 0) process.exitCode = 1;
}
