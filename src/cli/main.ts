import { Command } from 'commander';
import { VERSION } from '../model/release';
import { ACCESS_STACK, DEFAULT_LISTEN } from '../model/settings';
import type { ServeOptions } from './commands/serve';
import type { DeploymentOptions } from './deployment';
import { addAgentCommands } from './usage/agent';
import { addNodeCommands } from './usage/node';
import { addNotificationCommands } from './usage/notification';
import { addOperatorCommands } from './usage/operator';
import { addRequestCommands } from './usage/request';
import { action, addCommonOptions, reportFailure } from './output';

// Each command's code is loaded when it runs: CDKTF and the backend take longer to load than most commands take.
const program = new Command('opctl')
  .description('Operator access control as code.')
  .version(VERSION)
  .configureHelp({ showGlobalOptions: true });
addCommonOptions(program);

program
  .command('init')
  .description('write a starter manifest and CI workflow')
  .action(action(async (options) => (await import('./commands/init')).init(options)));

program
  .command('check <file>')
  .description('validate a manifest, offline')
  .action(action(async (options, file) => (await import('./commands/check')).check(options, file)));

const DEPLOYMENTS = {
  plan: 'show what deploying a manifest would change; exits 2 if that is anything',
  deploy: 'apply a manifest; with no backend configured, first start a local one',
  destroy: 'remove everything that a manifest deployed',
} as const;

for (const name of ['plan', 'deploy', 'destroy'] as const) {
  const command = program
    .command(`${name} <file>`)
    .description(DEPLOYMENTS[name])
    .option('--stack <name>', 'the Terraform state to use; each manifest needs its own', ACCESS_STACK)
    .action(action<DeploymentOptions>(async (options, file) => (await import('./deployment'))[name](options, file)));
  if (name !== 'plan') command.option('--auto-approve', 'do not ask before changing anything');
}

program
  .command('serve')
  .description('run the backend')
  .option('--listen <host:port>', `port 0 picks a free one (default: OPCTL_LISTEN, or ${DEFAULT_LISTEN})`)
  .option('--database <url>', 'a SQLite file or a postgres:// URL (default: backend.db in OPCTL_HOME)')
  .option('--tls-cert <file>', 'the certificate chain; required off loopback')
  .option('--tls-key <file>', 'its private key')
  .option('--public-url <url>', 'the endpoint for the config file, if clients reach the backend under another name')
  .option('--smtp-url <url>', 'the mail server, as in smtp://USER@HOST:587 (default: OPCTL_SMTP_URL)')
  .option('--smtp-from <address>', 'the sender of mail (default: OPCTL_SMTP_FROM)')
  .option('--smtp-password-file <file>', 'its password (default: OPCTL_SMTP_PASSWORD_FILE, or OPCTL_SMTP_PASSWORD)')
  .option('--smtp-ca-file <file>', 'the only CAs to trust for mail (default: OPCTL_SMTP_CA_FILE)')
  .option('--webhook-allow <ranges>', 'non-public ranges that webhooks may reach (default: OPCTL_WEBHOOK_ALLOW)')
  .option('--webhook-ca-file <file>', 'further CAs to trust for webhooks (default: OPCTL_WEBHOOK_CA_FILE)')
  .action(action<ServeOptions>(async (options) => (await import('./commands/serve')).serve(options)));

addNotificationCommands(program);

const BACKEND = {
  start: 'run the local backend in the background',
  stop: 'stop it, keeping its data',
  status: 'say whether it runs',
} as const;
const backend = program.command('backend').description('start and stop the local backend');
for (const name of ['start', 'stop', 'status'] as const) {
  backend
    .command(name)
    .description(BACKEND[name])
    .action(action(async (options) => (await import('./commands/backend'))[name](options)));
}

program
  .command('provider')
  .description('the Terraform provider')
  .command('install <dir>')
  .description('write a Terraform filesystem mirror that holds the provider')
  .action(action(async (options, folder) => (await import('./commands/provider')).install(options, folder)));

program
  .command('user')
  .description("the customer's users")
  .command('key <name>')
  .description('make an API key for a user, and add a profile of that name')
  .action(action(async (options, name) => (await import('./commands/user')).key(options, name)));

addRequestCommands(program);
addOperatorCommands(program);
addNodeCommands(program);
addAgentCommands(program);

program.parseAsync().catch(reportFailure);
