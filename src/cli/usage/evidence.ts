import type { Command } from 'commander';
import type * as Evidence from '../commands/evidence';
import { action } from '../output';

const load = (): Promise<typeof Evidence> => import('../commands/evidence');
/** Each use of the flag takes one word, so that the file can come after it. */
const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addEvidenceCommands(program: Command): void {
  const parent = program.command('evidence').description("one visit's proof");
  parent
    .command('export <id>')
    .description('write a request, its approvals and its records to one signed file')
    .requiredOption('--out <file>', 'where to write it')
    .action(action<{ out: string }>(async (options, id) => (await load()).exportFile(options, id)));
  parent
    .command('verify <file>')
    .description('check such a file, offline; exits 1 if it is invalid, and 2 if it is genuine but incomplete')
    .option('--backend-key <fingerprint>', 'accept no other key for the backend', collect)
    .option('--node-key <fingerprints>', 'the same for nodes; repeat it, or use commas', collect)
    .option('--approver-key <fingerprints>', 'the same for approvers; an unsigned decision then fails', collect)
    .action(action<Evidence.PinFlags>(async (options, file) => (await load()).verify(options, file)));
  parent
    .command('keys')
    .description("list the fingerprints to pin: the backend's, the nodes' and your own")
    .action(action(async (options) => (await load()).keys(options)));
}
