import { type Command, Option } from 'commander';
import { ManifestError } from '../manifest/problems';
import { codeOf, ListedError, messageOf, UserError } from '../model/errors';
import { terminalSafeJson } from '../model/json';
import { printable } from '../model/text';

export interface CommonOptions {
  readonly format: 'text' | 'json';
  readonly config?: string;
  readonly profile?: string;
}

export function addCommonOptions(program: Command): void {
  program
    .addOption(
      new Option('--format <format>', 'json prints one JSON value and nothing else on standard output')
        .choices(['text', 'json'])
        .default('text'),
    )
    .option('--config <file>', 'the config file (default: OPCTL_CONFIG, or config in OPCTL_HOME)')
    .option('--profile <name>', 'the profile in it (default: OPCTL_PROFILE, or DEFAULT)');
}

/** Adapts a command's handler so that it gets the command's arguments, and its options with the common ones. */
export function action<Options>(
  handle: (options: Options & CommonOptions, ...operands: string[]) => Promise<void> | void,
): (this: Command) => Promise<void> | void {
  return function (this: Command): Promise<void> | void {
    return handle(this.optsWithGlobals<Options & CommonOptions>(), ...this.args);
  };
}

export function print(
  { format }: Pick<CommonOptions, 'format'>,
  value: unknown,
  ...lines: (string | string[])[]
): void {
  console.log(format === 'json' ? terminalSafeJson(value, 2) : lines.flat().map(printable).join('\n'));
}

/** Lines of aligned columns. */
export function table(rows: readonly (readonly (string | undefined)[])[]): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(cell ?? '')));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return cells.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function reportFailure(error: unknown): void {
  process.exitCode = 1;
  if (error instanceof ManifestError) console.error(error.message);
  else if (error instanceof ListedError)
    console.error(`error: ${[error.heading, ...error.items].map(printable).join('\n  ')}`);
  // A system error, such as a folder that cannot be written, names its cause and its path.
  else if (error instanceof UserError || /^E[A-Z]+$/.test(codeOf(error) ?? ''))
    console.error(`error: ${printable(messageOf(error))}`);
  else console.error(error);
}
