import { cpus, loadavg } from 'node:os';
import { table } from '../../src/cli/output';

export type Target = { readonly atMost: number } | { readonly atLeast: number };

export interface Result {
  readonly work: string;
  /** What was measured, such as `12 ms beside 8 ms`. */
  readonly measured?: string;
  readonly value?: number;
  /** Default: a ratio. */
  readonly unit?: string;
  /** A result without one is only shown. */
  readonly target?: Target;
}

function figure(value: number): string {
  return value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

export function ratio(work: string, ours: number, beside: number, unit: string, target?: Target): Result {
  return { work, measured: `${figure(ours)} beside ${figure(beside)} ${unit}`, value: ours / beside, target };
}

function isMet({ value = Number.NaN, target }: Result): boolean {
  return !target || ('atMost' in target ? value <= target.atMost : value >= target.atLeast);
}

function cellsOf(result: Result): (string | undefined)[] {
  const { work, measured, value, unit = '×', target } = result;
  const limit = target && ('atMost' in target ? `≤ ${figure(target.atMost)}` : `≥ ${figure(target.atLeast)}`) + unit;
  const verdict = target && (isMet(result) ? 'met' : 'MISSED');
  return [work, measured, value === undefined ? '' : figure(value) + unit, limit, verdict];
}

/** Prints the results, and makes the process exit with 1 if one missed its target. */
export function report(results: readonly Result[]): void {
  console.log(table([['', 'MEASURED', 'RESULT', 'TARGET'], ...results.map(cellsOf)]).join('\n'));
  const load = loadavg()[0]?.toFixed(1);
  console.log(`Node.js ${process.versions.node} on ${cpus().length} cores of ${cpus()[0]?.model}, load ${load}`);
  if (!results.every(isMet)) process.exitCode = 1;
}
