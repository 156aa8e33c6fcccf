import { type Command, Option } from 'commander';
import { action } from '../output';
import type { ExportFlags } from '../stacks/export';
import { leaveStackToManifest, stackOption } from './stack-option';
import type * as jobCommands from '../stacks/job-commands';
import type * as stackCommands from '../stacks/stack-commands';
import { offer } from './formats';

type Handler = (this: Command) => Promise<void> | void;

function onStack(name: Exclude<keyof typeof stackCommands, 'open'>): Handler {
  return action<stackCommands.StackFlags>(async (options, first = '', second) =>
    (await import('../stacks/stack-commands'))[name](options, first, second),
  );
}

function onJob(name: Exclude<keyof typeof jobCommands, 'openJob'>): Handler {
  return action<jobCommands.JobFlags>(async (options, first, second) =>
    (await import('../stacks/job-commands'))[name](options, first, second),
  );
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const stackId = (): Option => stackOption('as for deploy: the names of generated policies hold it');

export function addStackCommands(program: Command): void {
  const parent = program.command('stack').description('saved stacks, and the jobs that run Terraform on them');
  parent
    .command('export <file>')
    .description("write a manifest's policy as a zip for Terraform or Resource Manager, offline")
    .requiredOption('--out <zip>', 'the file to write')
    .addOption(
      new Option('--target <target>', "oci uses Oracle's own resources").choices(['opctl', 'oci']).default('opctl'),
    )
    .addOption(stackId())
    .hook('preAction', leaveStackToManifest)
    .action(
      action<ExportFlags>(async (options, file) => (await import('../stacks/export')).exportStack(options, file)),
    );

  const command = (usage: string, description: string, handle: Handler): Command =>
    parent.command(usage).description(description).option('--compartment <name>', 'its compartment').action(handle);
  const saving = (usage: string, description: string, name: 'create' | 'update'): Command =>
    command(usage, description, onStack(name))
      .option('--description <text>', 'what it is for')
      .option('--var <name=value>', 'set a variable; may be repeated', collect)
      .option('--working-directory <path>', 'the folder of the zip that Terraform runs in (default: its root)')
      .addOption(stackId())
      .hook('preAction', leaveStackToManifest);
  const running = (usage: string, description: string, handle: Handler): Command =>
    command(usage, description, handle).option('--no-wait', 'do not wait for the job to end');

  saving('create <name> <file>', 'save a zip or a manifest as a stack', 'create');
  saving('update <stack> [file]', 'change a stack, which makes a new version', 'update')
    .option('--unset <name>', 'remove a variable; may be repeated', collect)
    .option('--name <name>', 'rename it');
  command('save-control <control>', 'save an existing control as a stack, in its compartment', onStack('saveControl'))
    .option('--name <name>', "default: the control's")
    .option('--description <text>', 'what it is for');
  command('list', 'list stacks', onStack('list'));
  command('show <stack>', 'show a stack and its variables', onStack('show'));
  command('versions <stack>', 'list its versions', onStack('versions'));
  command('download <stack>', 'write its zip', onStack('download'))
    .requiredOption('--out <zip>', 'the file to write')
    .option('--at <version>', 'default: the newest');
  command('state <stack>', 'print its Terraform state', onStack('state'))
    .option('--at <version>', 'a version of the state (default: the newest)')
    .option('--history', 'list those versions instead');
  command('delete <stack>', 'delete a stack', onStack('remove')).option('--force', 'even if it still manages objects');

  running('plan <stack>', 'run a plan job; exits 2 on changes', onJob('plan'));
  running('apply <stack>', 'plan, ask, and apply that plan', onJob('apply'))
    .option('--plan <job>', 'apply the plan of this job, or "latest", without asking')
    .option('--auto-approve', 'plan and apply in one job, without asking');
  running('drift <stack>', 'look for outside changes; exits 2 if there are any', onJob('drift'));
  running('destroy <stack>', 'remove everything that it manages', onJob('destroy')).option(
    '--auto-approve',
    'do not ask',
  );
  command('import-state <stack> <file>', 'make a state file its state', onJob('importState'));
  command('jobs <stack>', 'list its jobs', onJob('jobs'));
  command('job <job>', "show a job; a stack's name stands for its newest", onJob('job'));
  offer(
    command('review <job>', "print the access review of a job's plan; exits 2 if anything gets wider", onJob('review')),
    'markdown',
    'sarif',
  );
  command('logs <job>', "print a job's log, following it until the job ends", onJob('logs'));
  running('cancel <job>', 'stop a job, once Terraform has saved its state', onJob('cancel')).option(
    '--force',
    'kill Terraform at once',
  );
}
