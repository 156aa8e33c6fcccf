import type { Command } from 'commander';
import { action } from '../output';

const load = (): Promise<typeof import('../commands/notification')> => import('../commands/notification');

export function addNotificationCommands(program: Command): void {
  const notification = program.command('notification').description('look after mail and webhooks');
  notification
    .command('deliveries <source>')
    .description('list what a subscription or a control has sent, and what still waits')
    .option('--state <state>', 'only those that are pending, delivered, failed or canceled')
    .action(action<{ state?: string }>(async (options, source) => (await load()).deliveries(options, source)));
  notification
    .command('retry <source>')
    .description('send its waiting and failed messages now')
    .action(action(async (options, source) => (await load()).retry(options, source)));
  notification
    .command('secret <subscription>')
    .description('print the secret that signs a webhook')
    .option('--rotate', 'replace it; the old one signs too for 24 hours')
    .action(action<{ rotate?: boolean }>(async (options, id) => (await load()).secret(options, id)));
}
