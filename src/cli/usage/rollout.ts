import type { Command } from 'commander';
import type { FinishOptions } from '../commands/rollout';
import { action } from '../output';

export function addRolloutCommands(program: Command): void {
  const parent = program.command('rollout').description('see and end deploys that have not finished');
  parent
    .command('list')
    .description('list the unfinished deploys that you may see')
    .action(action(async (options) => (await import('../commands/rollout')).list(options)));
  parent
    .command('finish')
    .description(
      "let what these stacks' deploys have written so far take full effect, even if that is no whole version",
    )
    .argument('<stack...>', "a stack's name, or the OCID of a saved stack")
    .option('--auto-approve', 'do not ask first')
    .action(
      action<FinishOptions>(async (options, ...stacks) =>
        (await import('../commands/rollout')).finish(options, stacks),
      ),
    );
}
