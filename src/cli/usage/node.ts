import { type Command, Option } from 'commander';
import { LAYERS } from '../../model/actions/action';
import type { NodeFlags } from '../commands/node';
import type { SshFlags } from '../commands/ssh';
import { action } from '../output';

const USAGES = {
  enroll: 'enroll <name>',
  token: 'token <name>',
  list: 'list',
  revokeKey: 'revoke-key <name>',
  remove: 'remove <name>',
};

export function addNodeCommands(program: Command): void {
  const parent = program.command('node').description('the machines on which agents give access');
  const command = (name: keyof typeof USAGES, description: string): Command =>
    parent
      .command(USAGES[name])
      .description(description)
      .option('--resource <name>', 'its resource: a name, COMPARTMENT:NAME or an OCID')
      .action(action<NodeFlags>(async (options, node = '') => (await import('../commands/node'))[name](options, node)));
  const layer = (): Option =>
    new Option('--layer <layer>', `for a new node: ${LAYERS.join(', ')}`).argParser((text) => text.toLowerCase());

  command('enroll', 'register this machine as a node, and give it its identity')
    .addOption(layer())
    .requiredOption('--data <dir>', 'where the node keeps its keys');
  command('token', 'register a node, and print a one-time token for "opctl agent enroll" there').addOption(layer());
  command('list', 'list nodes, and whether their agents are in touch').option(
    '--all',
    'with removed nodes, and their OCIDs',
  );
  command('revokeKey', "revoke a node's key, which ends all access there until it is enrolled again");
  command('remove', 'remove a node, which ends all access there');

  program
    .command('ssh <id> [command...]')
    .description("log in under an access request, with the node's host key pinned (operators)")
    .requiredOption('-i, --identity <file>', 'the private key whose public half the request holds')
    .option('--node <name>', 'default: the control plane server, or else the first node')
    .option('--direct', 'do not jump through the control plane server')
    .option('-t, --tty', 'give the command a terminal')
    .option('--wait <time>', 'how long to wait for approval and for the node', '5m')
    .action(
      action<SshFlags>(async (options, id, ...words) => (await import('../commands/ssh')).ssh(options, id, words)),
    );
}
