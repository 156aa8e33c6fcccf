import type { Command } from 'commander';
import { action } from '../output';
import type * as commands from '../stacks/state-commands';

export function addStateCommands(program: Command): void {
  const parent = program.command('state').description('Terraform states that the backend keeps');
  const command = (usage: string, description: string, name: keyof typeof commands): Command =>
    parent
      .command(usage)
      .description(description)
      .option('--compartment <name>', 'its compartment (default: the tenancy)')
      .action(
        action<commands.StateFlags>(async (options, first, second) =>
          (await import('../stacks/state-commands'))[name](options, first, second),
        ),
      );

  command('list', 'list shared states, and who has locked them', 'list');
  command('history <name>', 'list the versions of one', 'history');
  command('pull <name>', 'print it', 'pull').option('--at <version>', 'default: the newest');
  command('push <name> <file>', 'upload a state file', 'push').option('--force', 'even over a newer or unrelated one');
  command('restore <name> <version>', 'make an earlier version the newest', 'restore');
  command('move <stack>', "move a stack's state from OPCTL_HOME to the backend", 'move').option(
    '--to <name>',
    "default: the stack's name",
  );
  command('delegate <stack>', "let a team's compartment govern a stack's state", 'delegate').requiredOption(
    '--to <compartment>',
    'its name or OCID',
  );
  command('unlock <name>', 'end the lock of a run that has died', 'unlock').option('--auto-approve', 'do not ask');
  command('delete <name>', 'delete it', 'remove').option('--force', 'even if it still manages objects');
  command('env <name>', 'print the variables with which plain Terraform can use it for 12 hours', 'env');
}
