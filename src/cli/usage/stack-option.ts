import { type Command, Option } from 'commander';
import { ACCESS_STACK } from '../../model/settings';

export function stackOption(description: string): Option {
  return new Option('--stack <name>', description).default(ACCESS_STACK);
}

/** The default gives way to a manifest's key `stack` and to a folder, so a command must see whether it was typed. */
export function leaveStackToManifest(command: Command): void {
  if (command.getOptionValueSource('stack') === 'default') command.setOptionValue('stack', undefined);
}
