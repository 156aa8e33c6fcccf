import type { Command } from 'commander';
import type * as Operators from '../commands/operator';
import { action } from '../output';
import { addKeyCommands } from './keys';

export function addOperatorCommands(program: Command): void {
  const parent = program.command('operator').description("manage operators (the vendor's administrators)");
  const command = (usage: string, description: string): Command =>
    parent
      .command(usage)
      .description(description)
      .action(
        action(async (options, operand = '') => {
          const name = usage.split(' ')[0] as keyof typeof Operators;
          await (await import('../commands/operator'))[name](options, operand);
        }),
      );

  for (const each of [command('add <name>', 'add an operator'), command('update <name>', 'change an operator')]) {
    each
      .option('--nationality <name...>', 'all that they hold')
      .option('--location <name>', 'where they work from')
      .option('--email <address>', 'their email address')
      .option('--description <text>', 'a note')
      .option('--administrator', 'let them manage operators')
      .option('--no-administrator', 'do not');
  }
  command('list', 'list the operators');
  command('remove <name>', 'remove an operator, and end their access');
  addKeyCommands(parent, 'operator');
  command('whois <id>', 'say who is behind the operator id in a request');
}
