import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AccessFlags } from '../commands/access';
import type { CheckFlags } from '../commands/check';
import type { DriftFlags } from '../commands/drift';
import type { InitFlags } from '../commands/init';
import type { ReviewFlags } from '../commands/review';
import { action } from '../output';
import { checkFormatsLate, offer } from './formats';
import { addImportCommand } from './import';

const SOURCE = 'a manifest, a synthesized stack or a folder of either, also in git as REV:PATH';

function branchName(text: string): string {
  if (!/^\w[\w./-]*$/.test(text)) throw new InvalidArgumentError('Use letters, digits and _ . / -');
  return text;
}

export function addReviewCommands(program: Command): void {
  checkFormatsLate(program);
  const at = (): Option => new Option('--at <time>', 'take this time for now');

  program
    .command('init')
    .description('write a starter manifest and CI workflow')
    .addOption(
      new Option('--ci <system>', 'default: gitlab if the repository has its file or remote, else github').choices([
        'github',
        'gitlab',
        'none',
      ]),
    )
    .option('--branch <name>', "the branch that GitHub deploys from (default: the remote's, or main)", branchName)
    .action(action<InitFlags>(async (options) => (await import('../commands/init')).init(options)));

  offer(program.command('check <file>'), 'sarif')
    .description('validate a manifest or a synthesized stack and run the checks, offline; warnings alone exit 0')
    .option('--strict', 'apply the checks for regulated compartments everywhere')
    .addOption(at())
    .action(action<CheckFlags>(async (options, file) => (await import('../commands/check')).check(options, file)));

  offer(program.command('review'), 'markdown', 'sarif')
    .description('say who gains or loses what access, offline; exits 2 if anything gets wider')
    .argument('<old>', `${SOURCE}; or alone, a Terraform plan in JSON`)
    .argument('[new]', SOURCE)
    .option('--allow-new', 'take a file that the old revision does not have for an empty one')
    .option('--whole', 'take a lone manifest, stack or plan for all that is deployed to its backend')
    .addOption(new Option('--target <name>', 'where a manifest is deployed (default: opctl)').choices(['opctl', 'oci']))
    .addOption(at())
    .action(
      action<ReviewFlags>(async (options, ...sides) => (await import('../commands/review')).review(options, ...sides)),
    );

  const access = program.command('access').description('answer questions about who may do what');
  const question = (
    usage: string,
    name: 'approvers' | 'preApproved' | 'why' | 'matrix',
    description: string,
  ): Command =>
    access
      .command(usage)
      .description(description)
      .option('--from <source>', `${SOURCE} (default: the live backend)`)
      .addOption(at())
      .action(
        action<AccessFlags>(async (options, ...words) => (await import('../commands/access'))[name](options, words)),
      );
  question('approvers <resource>', 'approvers', 'say who can approve requests for a resource');
  question('pre-approved [resource...]', 'preApproved', 'say what needs no approval, and where').option(
    '--action <name>',
    'only where this action needs none',
  );
  question('why <user> <what...>', 'why', 'say why a user may or may not: approve, a permission, or a verb and a type')
    .option('--resource <name>', 'on this resource, or in its compartment')
    .addOption(new Option('--compartment <name>', 'in this compartment (default: the tenancy)').conflicts('resource'))
    .option('--operation <name>', 'in this API operation, for conditions that test it');
  offer(
    question('matrix', 'matrix', 'print all access: every resource, and every permission'),
    'html',
    'csv',
  ).addOption(
    new Option('--table <name>', 'the table to print; csv holds one (default: resources)').choices([
      'resources',
      'permissions',
    ]),
  );

  offer(program.command('drift <source...>'), 'markdown', 'sarif')
    .description('compare the live backend with all that is declared for it; exits 2 if they differ')
    .option(
      '--ignore <pattern>',
      'an undeclared object to accept, as in "api_key:lead/*"; can be repeated',
      (text, known: string[] = []) => [...known, text],
    )
    .action(
      action<DriftFlags>(async (options, ...sources) => (await import('../commands/drift')).drift(options, sources)),
    );

  addImportCommand(program);
}
