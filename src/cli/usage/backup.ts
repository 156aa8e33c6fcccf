import type { Command } from 'commander';
import type { BackupFlags } from '../commands/backup';
import { action } from '../output';

const DATABASE = [
  '--database <url>',
  'a SQLite file or a postgres:// URL (default: OPCTL_DATABASE, or backend.db in OPCTL_HOME)',
] as const;

export function addBackupCommands(program: Command): void {
  program
    .command('backup [file]')
    .description("write all of a backend's database to a new file, while it runs")
    .option(...DATABASE)
    .option('--out <file>', 'the same as file (default: opctl-backup-TIME.db)')
    .action(action<BackupFlags>(async (options, file) => (await import('../commands/backup')).backup(options, file)));
  program
    .command('restore <file>')
    .description('load a backup into a database of either kind')
    .option(...DATABASE)
    .option('--replace', 'overwrite a database that is in use, after backing it up beside the file')
    .option('--keep-requests', 'do not end open requests; only if the backend has not run since the backup')
    .action(action<BackupFlags>(async (options, file) => (await import('../commands/backup')).restore(options, file)));
}
