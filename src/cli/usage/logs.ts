import type { Command } from 'commander';
import type { SearchOptions, TailOptions } from '../commands/logs';
import { action } from '../output';

const load = (): Promise<typeof import('../commands/logs')> => import('../commands/logs');

export function addLogCommands(program: Command): void {
  const logs = program.command('logs').description('read what operators have done');
  const command = (name: string, description: string): Command =>
    logs
      .command(`${name} [query]`)
      .description(description)
      .option('--request <id>', 'only the entries of this access request')
      .option('--resource <name>', 'only those of this resource')
      .option('--node <name>', 'only those of this node')
      .option('--kind <kinds>', 'only these, such as command,privileged')
      .option('--contains <text>', 'only those that hold this text, in any case')
      .option('--raw', 'print each message as ausearch would');

  command('search', `search the logs, as in: opctl logs search "data.command = 'rm *'"`)
    .option('--since <time>', 'a time, or how long ago, as in 90m or 7d (default: 24h, or any time with --request)')
    .option('--until <time>', 'the same, for the end of the range')
    .option('--limit <number>', 'the most results to print, or "all"', '1000')
    .action(action<SearchOptions>(async (options, query) => (await load()).search(options, query)));
  command('tail', 'print entries as they arrive; with --format json, one on each line')
    .option('--last <number>', 'how many earlier ones to start with', '10')
    .action(action<TailOptions>(async (options, query) => (await load()).tail(options, query)));
}
