import { argumentsFor, commandsOf } from '../../model/actions/commands';
import type { ListenAddress } from '../../model/network';
import { type Check, checkOf, type Grant } from '../../model/nodes/link';
import { shellWord } from '../../model/text';
import { TEST_COMMAND_MARK } from '../../model/validation';

/** Each is harmless even where it works though it should not. Only bash and sh are sure not to be blocked. */
export interface TestCommand {
  readonly name: string;
  readonly line: string;
  /** 0 for what must work. Any other failure than the expected one proves nothing. */
  readonly status: number;
  readonly output?: RegExp;
}

const BY_THE_AGENT = { status: 126, output: /^opctl: refused: / };

export function testCommandsFor({ cage }: Pick<Grant, 'cage'>, sshd: ListenAddress): TestCommand[] {
  const everywhere = [
    { name: 'run a program', line: `/bin/sh -c true ${TEST_COMMAND_MARK}`, status: 0 },
    { name: 'write a file at home', line: `echo test >~/${TEST_COMMAND_MARK}`, status: 0 },
  ];
  if (!cage) return [...everywhere, { name: 'become root', line: 'sudo -n id -u', status: 0, output: /^0$/ }];
  const sudols = commandsOf(cage).get('sudols');
  const canList = sudols && argumentsFor(sudols, ['/tmp']) && !cage.blockedCommands.includes('sudols');
  return [
    ...everywhere,
    ...(canList ? [{ name: 'run a privileged command', line: 'sudols /tmp', status: 0 }] : []),
    { name: 'be refused a root shell', line: 'sudo sh -c true', ...BY_THE_AGENT },
    { name: 'be refused su to root', line: 'su root -c true', ...BY_THE_AGENT },
    { name: "be refused sight of the host's processes", line: `test -e /proc/${process.pid}`, status: 1 },
    { name: 'be refused the network', line: `: <${shellWord(`/dev/tcp/${sshd.host}/${sshd.port}`)}`, status: 1 },
  ];
}

/** One script for one login, since approvers are told of each. It prints a line for each command. */
export function scriptOf(commands: readonly TestCommand[]): string {
  const lines = commands.map(
    ({ line }, index) => `said=$({ ${line}; } 2>&1 </dev/null); echo "result ${index} $? \${said%%$'\\n'*}"`,
  );
  return lines.join('\n');
}

function problemOf({ line, status, output }: TestCommand, ended?: string, said = ''): string | undefined {
  if (ended === undefined) return `\`${line}\` gave no result`;
  if (Number(ended) === status && (output?.test(said) ?? true)) return undefined;
  if (ended === '0' && status !== 0) return `\`${line}\` was allowed`;
  return `\`${line}\` ended with the status ${ended}${said && `: ${said}`}`;
}

export function readResults(commands: readonly TestCommand[], printed: string): Check[] {
  return commands.map((command, index) => {
    const [, ended, said] = new RegExp(`^result ${index} (\\d+) (.*)$`, 'm').exec(printed) ?? [];
    return checkOf(command.name, problemOf(command, ended, said));
  });
}
