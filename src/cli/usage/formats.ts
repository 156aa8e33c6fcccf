import type { Command } from 'commander';

const extras = new WeakMap<Command, string[]>();

/** `--format` belongs to the program, so a command that has more formats can be told from others only once it runs. */
export function checkFormatsLate(program: Command): void {
  const option = program.options.find(({ long }) => long === '--format')?.argParser((text) => text);
  program.hook('preAction', (_, command) => {
    const choices = [...(option?.argChoices ?? []), ...(extras.get(command) ?? [])];
    const { format } = program.opts<{ format: string }>();
    if (!choices.includes(format))
      program.error(
        `error: option '--format <format>' argument '${encodeURI(format)}' is invalid. Allowed choices are ${choices.join(', ')}.`,
      );
  });
}

/** Gives a command more formats than text and JSON. */
export function offer(command: Command, ...formats: string[]): Command {
  extras.set(command, formats);
  return command.addHelpText('after', `\nHere --format also takes ${formats.join(' and ')}.`);
}
