import type { Command } from 'commander';
import { action } from '../output';

export function addConsoleCommand(program: Command): void {
  program
    .command('console [request]')
    .description("print a one-time link that signs the profile's owner in to the web console")
    .action(action(async (options, request) => (await import('../commands/console')).printLink(options, request)));
}
