import type { Command } from 'commander';
import type { AssignmentFlags } from '../commands/assignment';
import { action } from '../output';

export function addAssignmentCommands(program: Command): void {
  const parent = program.command('assignment').description('test that an assignment works');
  const command = (name: 'validate' | 'status', description: string): Command =>
    parent
      .command(name)
      .description(description)
      .argument('<name>', "an assignment's OCID, or a resource for the assignment in force there")
      .action(
        action<AssignmentFlags>(async (options, given) =>
          (await import('../commands/assignment'))[name](options, given),
        ),
      );

  command('validate', 'try syslog, approval, the cage and the audit trail with a test request; exits 1 if that fails')
    .option('--action <name>', "the action to ask for (default: the diagnostics of the resource's type)")
    .option('--no-wait', 'start it and return');
  command('status', 'show the latest validation; exits 1 if it failed').option('--wait', 'follow it to its end');
}
