import type { Command } from 'commander';
import { UserError } from '../../model/errors';
import { printable } from '../../model/text';
import { action } from '../output';

/** What the provisioners of `Backend` and `NodeAgent` run. */
export function addHostCommands(program: Command): void {
  const host = program.command('host', { hidden: true });
  for (const name of ['check', 'install', 'remove'] as const) {
    host.command(name).action(
      action(async (options) => {
        try {
          await (await import('../commands/host'))[name](options);
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          // Findings and the ends of logs take several lines.
          console.error(`error: ${error.message.split(/\r?\n/).map(printable).join('\n')}`);
          process.exitCode = 1;
        }
      }),
    );
  }
}
