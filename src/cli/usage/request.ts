import type { Command } from 'commander';
import type * as Requests from '../commands/request';
import type { OutFlags } from '../commands/report';
import { action, type CommonOptions } from '../output';

type Handler = (options: CommonOptions, ...operands: string[]) => Promise<void>;

export function addRequestCommands(program: Command): void {
  const parent = program.command('request').description('raise and decide access requests');
  const command = (usage: string, description: string): Command =>
    parent
      .command(usage)
      .description(description)
      .action(
        action(async (options, ...operands) => {
          const name = usage.split(' ')[0] as keyof typeof Requests;
          await ((await import('../commands/request'))[name] as Handler)(options, ...operands);
        }),
      );
  const decision = (usage: string, description: string): Command =>
    command(usage, description).option('--comment <text>', 'why; it is kept in the history');
  const PIN = ['--decision <number>', 'refuse unless this is what waits; "show" prints the number'] as const;

  command('create', 'ask for access (operators)')
    .requiredOption('--resource <name>', 'a name, COMPARTMENT:NAME or an OCID')
    .requiredOption('--action <name...>', 'what for, such as INFRA_DIAG')
    .requiredOption('--reason <text>', 'for the approvers to read')
    .requiredOption('--duration <time>', 'as in 90m or 2h')
    .requiredOption('--ssh-key <file>', 'the public key to log in with')
    .option('--severity <S1-S4>', 'S1 is the most urgent (default: S4)')
    .option('--start <time>', 'when access is to begin, with a time zone (default: on approval)')
    .option('--container-database <name...>', 'the container databases to reach');
  command('list', 'list requests, newest first')
    .option('--state <state>', 'only those in this state, such as APPROVALWAITING')
    .option('--resource <name>', 'only those for this resource')
    .option('--compartment <name>', 'only those in this compartment and below')
    .option('--days <number>', 'only those raised in the last so many days');
  command('show <id>', 'show a request and its conversation');
  command('history <id>', 'show every step that a request has taken');
  decision('approve <id>', 'approve the access, extension or share that waits')
    .option('--message <text>', 'for the operator to read at login')
    .option('--start <time>', 'the earliest start, with a time zone')
    .option('--keystrokes', 'ask for keystroke audit')
    .option(...PIN);
  decision('reject <id>', 'reject the access, extension or share that waits').option(...PIN);
  decision('review <id>', 'say that you are looking at a request');
  decision('revoke <id>', 'end access now');
  command('extend <id>', 'ask for more time (operators)')
    .requiredOption('--duration <time>', 'how much more')
    .option('--reason <text>', 'for the approvers to read');
  decision('close <id>', 'give up access, or withdraw a request (operators)');
  command('share <id>', 'ask to let another operator in (operators)')
    .requiredOption('--operator <name>', 'the other operator')
    .requiredOption('--ssh-key <file>', 'their public key')
    .option('--reason <text>', 'for the approvers to read');
  command('comment <id> [text]', 'ask a question, or answer one').option('--message <text>', 'the same as text');

  const download = (name: 'report' | 'recordings' | 'recording', operands: string, description: string): Command =>
    parent
      .command(`${name} ${operands}`)
      .description(description)
      .action(
        action<OutFlags>(async (options, id, recording = '') =>
          (await import('../commands/report'))[name](options, id, recording),
        ),
      );
  const OUT = ['--out <file>', 'where to write it (default: standard output)'] as const;
  download('report', '<id>', 'write what the operators did, as one HTML page').option(...OUT);
  download('recordings', '<id>', 'list the sessions whose output was recorded');
  download('recording', '<id> <recording>', 'write one of them as asciicast v2').option(...OUT);
}
