import { Command } from 'commander';
import { VERSION } from '../model/release';
import { STARTER_MANIFEST } from '../model/settings';
import type { DeploymentOptions } from './deployment';
import { leaveStackToManifest, stackOption } from './usage/stack-option';
import { addAgentCommands } from './usage/agent';
import { addAssignmentCommands } from './usage/assignment';
import { addBackupCommands } from './usage/backup';
import { addEvidenceCommands } from './usage/evidence';
import { addConsoleCommand } from './usage/console';
import { addHostCommands } from './usage/host';
import { addKeyCommands } from './usage/keys';
import { addLogCommands } from './usage/logs';
import { addNodeCommands } from './usage/node';
import { addNotificationCommands } from './usage/notification';
import { addOperatorCommands } from './usage/operator';
import { addRequestCommands } from './usage/request';
import { addReviewCommands } from './usage/review';
import { addServeCommand } from './usage/serve';
import { addStackCommands } from './usage/stack';
import { addRolloutCommands } from './usage/rollout';
import { addStateCommands } from './usage/state';
import { action, addCommonOptions, reportFailure } from './output';

// Each command's code is loaded when it runs: CDKTF and the backend take longer to load than most commands take.
export const program = new Command('opctl')
  .description('Operator access control as code.')
  .version(VERSION)
  .configureHelp({ showGlobalOptions: true });
addCommonOptions(program);

addReviewCommands(program);

const DEPLOYMENTS = {
  plan: `show what deploying a manifest or a folder of them (default: ${STARTER_MANIFEST}) would change; exits 2 if that is anything`,
  deploy: `apply a manifest or a folder of them (default: ${STARTER_MANIFEST}); with no backend configured, first start a local one`,
  destroy: 'remove everything that a manifest or a folder of them deployed',
} as const;

for (const name of ['plan', 'deploy', 'destroy'] as const) {
  const command = program
    .command(name === 'destroy' ? `${name} <file>` : `${name} [file]`)
    .description(DEPLOYMENTS[name])
    .addOption(stackOption("of a folder, the one stack to work on; of a lone file, its stack's name"))
    .option('--shared-state', 'keep the state in the backend, from now on (default: OPCTL_STATE is shared)')
    .action(
      action<DeploymentOptions>(async (options, file = STARTER_MANIFEST) =>
        (await import('./deployment'))[name](options, file),
      ),
    )
    .hook('preAction', leaveStackToManifest);
  if (name !== 'plan') command.option('--auto-approve', 'do not ask before changing anything');
  if (name !== 'destroy')
    command.option('--adopt', 'import the declared objects that exist already and are in no state');
  if (name === 'deploy') command.option('--repair', 'visit every host, and restore what is missing or stopped');
}

addRolloutCommands(program);
addServeCommand(program);
addBackupCommands(program);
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

addKeyCommands(program.command('user').description("the customer's users"), 'user');

addAssignmentCommands(program);
addConsoleCommand(program);
addRequestCommands(program);
addEvidenceCommands(program);
addLogCommands(program);
addOperatorCommands(program);
addNodeCommands(program);
addAgentCommands(program);
addHostCommands(program);
addStackCommands(program);
addStateCommands(program);

// The snapshot of the public API and the manual's tests load this file only to read the commands.
if (require.main === module) program.parseAsync().catch(reportFailure);
