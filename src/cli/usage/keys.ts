import type { Command } from 'commander';
import type * as Keys from '../commands/keys';
import { action } from '../output';

export function addKeyCommands(parent: Command, type: Keys.HolderType): void {
  const whom = type === 'user' ? 'a user' : 'an operator';
  const commands = [
    ['key <name>', 'makeKey', `make an API key for ${whom}, and add a profile of that name`],
    ['keys <name>', 'listKeys', `list the API keys of ${whom}`],
    ['rotate-key <name>', 'rotateKey', 'give their profiles in the config file a new key, and revoke the old one'],
    ['revoke-key <name> <fingerprint>', 'revokeKey', 'revoke one of their keys, at once'],
  ] as const;
  for (const [usage, handler, description] of commands) {
    parent
      .command(usage)
      .description(description)
      .action(
        action(async (options, name, fingerprint = '') =>
          (await import('../commands/keys'))[handler](options, type, name, fingerprint),
        ),
      );
  }
}
