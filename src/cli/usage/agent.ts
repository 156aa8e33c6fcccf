import type { Command } from 'commander';
import type { AgentFlags } from '../commands/agent';
import { action } from '../output';

export function addAgentCommands(program: Command): void {
  const agent = program
    .command('agent')
    .description('give operators the access that has been approved for this machine (as root)')
    .option('--data <dir>', 'the folder that the node was enrolled into')
    .option('--listen <host:port>', "where operators' SSH connects; port 0 picks a free one")
    .option('--advertise <host:port>', 'where operators reach that, if it differs')
    .option('--lease <time>', 'end access when the backend has been silent this long', '30s')
    .option('--uids <first-last>', 'the uids for temporary accounts; each is used once', '70000-99999')
    .option('--max-processes <number>', 'for each cage, threads included', '256')
    .option('--max-memory <MiB>', 'for each cage, its files in ~ and /tmp included', '1024')
    .option('--spool-size <MiB>', 'end access when this much of the record waits for the backend or syslog', '1024')
    .option('--hypervisor-logs <dir...>', 'where the .log files are that an assignment can ask for', [
      '/var/log/libvirt',
      '/var/log/xen',
    ])
    .action(action<AgentFlags>(async (options) => (await import('../commands/agent')).run(options)));
  agent
    .command('doctor')
    .description('name each missing prerequisite and its fix')
    .action(action(async (options) => (await import('../commands/agent')).doctor(options)));
  agent
    .command('sweep')
    .description('remove all that a stopped agent has left on this machine; takes --data')
    .option('--locked', 'the caller holds the lock, as the watchdog does')
    .action(action<AgentFlags>(async (options) => (await import('../commands/agent')).sweepUp(options)));
  agent
    .command('enroll')
    .description('enrol this machine with a token from "opctl node token", read from standard input; takes --data')
    .requiredOption('--endpoint <url>', 'the backend')
    .option('--ca-file <file>', "the certificates to trust instead of the system's")
    .action(action<AgentFlags>(async (options) => (await import('../commands/agent')).enroll(options)));
}
