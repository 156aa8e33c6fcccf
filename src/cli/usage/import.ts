import { type Command, Option } from 'commander';
import { UserError } from '../../model/errors';
import { ACCESS_STACK } from '../../model/settings';
import type { ImportFlags } from '../commands/import';
import type { InventoryFlags } from '../commands/import-inventory';
import { action } from '../output';

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

function inventoryOptions(): Option[] {
  return [
    new Option('--inventory <file>', 'write resources from a CSV or an Ansible inventory instead, offline'),
    new Option('--inventory-format <format>', 'default: by its extension or content').choices([
      'csv',
      'ini',
      'yaml',
      'json',
    ]),
    new Option('--map <field=source>', 'fill a field from a column or variable, as in compartment=env').argParser(
      collect,
    ),
    new Option('--tag <sources>', 'make tags of these columns or variables').argParser(collect),
    new Option('--groups <names>', 'make tags of only these Ansible groups'),
    new Option('--type <type>', 'for machines that name none (default: LINUXHOST)'),
    new Option('--compartment <path>', 'for machines that name none (default: the tenancy)'),
    new Option(
      '--folder <dir>',
      "the folder of manifests that the file is part of (default: the file's, if it is one)",
    ),
    new Option('--no-folder', 'write a manifest that stands alone'),
    new Option('--force', 'replace the file'),
  ];
}

export function addImportCommand(program: Command): void {
  const command = program
    .command('import [file]')
    .description('write a manifest from the live backend, with the imports that make its first plan change nothing')
    .option('--stack <name>', 'the Terraform state that it will be deployed with', ACCESS_STACK)
    .option('--shared-state', 'that state is in the backend (default: OPCTL_STATE is shared)');
  const extras = inventoryOptions();
  for (const option of extras) command.addOption(option.conflicts(['stack', 'sharedState']));
  command.action(
    action<ImportFlags & Partial<InventoryFlags>>(async (options, file?: string) => {
      const { inventory } = options;
      if (inventory !== undefined)
        return (await import('../commands/import-inventory')).importInventory({ ...options, inventory }, file);
      const stray = extras.find((option) => option.attributeName() in options);
      if (stray) throw new UserError(`${stray.long} goes with --inventory`);
      return (await import('../commands/import')).importLive(options, file ?? 'fleet.yaml');
    }),
  );
}
