import type { Cage } from './action';
import { compileForm } from './forms';

/** How a privileged command may be called. Whatever fits no form is refused. */
export interface CommandRule {
  /** Default: the command's name. */
  readonly program?: string;
  /** Forms that only look. */
  readonly reading?: readonly string[];
  readonly changing?: readonly string[];
  /** Arguments that the agent puts before and after the operator's. */
  readonly before?: readonly string[];
  readonly after?: readonly string[];
  /** It sees the cage's paths and nothing else, so any path is safe to pass. */
  readonly isFileCommand?: true;
  readonly needsTerminal?: true;
  /** It reads all after its first argument as one statement, so that is how its forms see it. */
  readonly takesStatement?: true;
}

const HEAD_OPTIONS = '-n|-c <number> | -<number>|-n<number>|-c<number>';
const COPY: CommandRule = { program: 'cp', isFileCommand: true, before: ['--no-preserve=all'] };

const CONTAINERS: CommandRule = {
  reading: [
    'ps|images [<-aqs>|--all|--no-trunc]...',
    'version|info',
    'top|port <word>',
    'stats --no-stream [<word>]...',
    'logs [-f|-t | --tail <number> | --since <time>]... <word>',
  ],
  changing: ['start|stop|restart <word>...'],
};
const CELL_CLI: CommandRule = { takesStatement: true, reading: ['-e <listing>'], changing: ['-e <change>'] };
const IPMI: CommandRule = {
  reading: ['sensor|sdr|sel|fru [list|elist|info|print]', 'chassis [power] status', 'mc info', 'lan print [<number>]'],
  changing: ['chassis identify [<number>]'],
};
const VIRSH: CommandRule = {
  reading: ['list [--all|--inactive|--name|--uuid|--title]...'],
  changing: [
    'nodeinfo|version|capabilities|net-list|pool-list',
    'dominfo|domstate|domstats|domblklist|domiflist|dumpxml|vcpuinfo <word>',
    'start|shutdown|reboot|reset|destroy|suspend|resume|autostart|console <word>',
    'setmem|setmaxmem|setvcpus <word> <word> [--config|--live|--current|--maximum]...',
  ],
};
const XM: CommandRule = {
  reading: ['list [-l|--long] [<word>]'],
  changing: [
    'info|dmesg|uptime',
    'shutdown|reboot|destroy|pause|unpause|console <word>',
    'mem-set|vcpu-set <word> <number>',
  ],
};
const TRACE: CommandRule = {
  reading: ['[<-46nIT> | -m|-p|-q|-w <number> | -i <word>]... <word>|<address> [<number>]'],
};
const CLUSTER_OPTIONS = '[-db|-d|-service|-s|-instance|-i|-node|-n|-listener <word> | -v|-verbose|-all]...';

const WITH_TERMINAL = { docker: CONTAINERS, podman: CONTAINERS, ipmitool: IPMI, virsh: VIRSH, xm: XM };

export const COMMAND_RULES: Readonly<Record<string, CommandRule>> = {
  sudols: { program: 'ls', isFileCommand: true, reading: ['[<-1aAdFhilnrRSt> | <path>]...'] },
  sudocat: { program: 'cat', isFileCommand: true, reading: ['[<-Ansv>]... <path>...'] },
  sudohead: { program: 'head', isFileCommand: true, reading: [`[${HEAD_OPTIONS} | <-qv>]... <path>...`] },
  sudotail: {
    program: 'tail',
    isFileCommand: true,
    reading: [`[${HEAD_OPTIONS} | -n +<number> | <-fFqv>]... <path>...`],
  },
  sudocp: { ...COPY, changing: ['[<-nv>]... <path> <path>...'] },
  // The editor runs as the operator, on a copy. Root only copies the file out and back.
  sudovi: { ...COPY, changing: ['<path> <path>'] },
  sudorm: { program: 'rm', isFileCommand: true, changing: ['[<-dfrRv>]... <path>...'] },
  du: { isFileCommand: true, reading: ['[<-achkmsx>|--max-depth=<number> | -d <number> | <path>]...'] },

  systemctl: {
    before: ['--no-pager', '--no-ask-password'],
    reading: [
      'status|is-active|is-enabled|is-failed [<word>|-l|--no-pager]...',
      'list-units|list-timers|list-unit-files|--failed [--all|--failed|--no-pager|--type=<word>|--state=<word>]...',
    ],
    changing: ['start|stop|restart|reload|try-restart|reset-failed <service>...'],
  },
  restart: { changing: ['<service>'] },
  reboot: { changing: [''] },
  journalctl: {
    before: ['--no-pager'],
    // Every transport but `audit`, by which the journal has a copy of the audit log.
    after: ['journal', 'syslog', 'stdout', 'kernel', 'driver'].map((transport) => `_TRANSPORT=${transport}`),
    reading: ['[<-bfkqrx>|--no-pager|--utc | -u|-p|-t|-o <word> | -n <number> | --since|--until <time>]...'],
  },
  crontab: { reading: ['-l [-u <word>]', '-u <word> -l'] },
  top: { before: ['-b', '-n', '1'], reading: ['[<-bHi> | -n|-d|-p <number> | -u <word>]...'] },
  netstat: { reading: ['[<-46aeilnprstuwx>]...'] },
  lsof: { reading: ['[<-nP>|-i|-i:<number> | -i :<number> | -p <number> | -u|-c <word>]...'] },
  lspci: { reading: ['[<-Dkmntv> | -s <word>]...'] },

  ip: {
    reading: [
      '[-4|-6|-s|-d|-br|-j]... a|addr|address|l|link|r|route|n|neigh|rule [show|list | show <word> | show dev <word>]',
    ],
    changing: [
      'link set [dev] <word> up|down',
      'link set [dev] <word> mtu <number>',
      'addr|address add|del <address> dev <word>',
      'route add|del|replace default|<address> [via <address> | dev <word> | metric <number>]...',
    ],
  },
  ifconfig: { reading: ['[-a|-s] [<word>]'], changing: ['<word> up|down', '<word> mtu <number>'] },
  ethtool: { reading: ['[-a|-c|-g|-i|-k|-l|-m|-P|-S] <word>'] },
  traceroute: TRACE,
  tcptraceroute: TRACE,
  arping: { reading: ['[<-fq> | -c|-w <number> | -I <word>]... <address>'] },
  // Headers alone: a body could be a cloud's credentials, and a packet's payload a customer's data.
  curl: {
    before: ['--disable', '--head', '--globoff', '--proto', '=http,https'],
    reading: ['[<-46IkSsv> | -m|--connect-timeout <number>]... <url>'],
  },
  tcpdump: { before: ['-l', '-s', '96'], reading: ['[<-Denqtv> | -i <word> | -c <number>]... [<filter>]...'] },

  ...WITH_TERMINAL,
  ...Object.fromEntries(
    Object.entries(WITH_TERMINAL).map(([program, rule]) => [
      `${program}_interactive`,
      { ...rule, program, needsTerminal: true },
    ]),
  ),
  xentop: { before: ['-b'], reading: ['[<-bfnvx> | -i|-d <number>]...'] },
  vm_maker: {
    reading: ['--list-domains'],
    changing: ['--start-domain|--stop-domain|--reboot|--shutdown <word>|--all [--force]'],
  },
  'ops_console.sh': { needsTerminal: true, changing: ['[<word>]'] },
  cellcli: CELL_CLI,
  dbmcli: CELL_CLI,
  exacloud: { reading: ['[--agent] status'], changing: ['[--agent] start|stop|restart'] },
  imageinfo: { reading: ['[-all|-ver|-version|-status|-active|-inactive]...'] },
  imagehistory: { reading: ['[-all]'] },
  'sundiag.sh': { reading: ['[osw|ilom|snapshot]'] },
  sosreport: { before: ['--batch'], reading: ['[--batch | -o <word>]...'] },

  execsql: { program: 'sqlplus', changing: ['<word>'] },
  crsctl: {
    reading: ['check|stat|status <word>... [-t|-all|-p|-v|-init]...'],
    changing: ['start|stop res|resource <word> [-n <word> | -f]...'],
  },
  srvctl: {
    reading: [`status|config <word> ${CLUSTER_OPTIONS}`],
    changing: [`start|stop database|instance|service|listener ${CLUSTER_OPTIONS}`],
  },
  tfactl: { reading: ['status|version', 'print status|config|hosts|repository'], changing: ['start|stop'] },
};

/** A script behind an alias is the customer's own, and may take any options and words, but no path. */
const ALIAS_FORM = '[<option>|<word>]...';

export interface OfferedCommand extends CommandRule {
  readonly program: string;
  readonly forms: readonly string[];
}

export function ruleOf(name: string): CommandRule | undefined {
  return Object.hasOwn(COMMAND_RULES, name) ? COMMAND_RULES[name] : undefined;
}

/** The name in an entry of a cage's `commands`, and the form that follows it, if any. */
export function splitCommand(entry: string): { readonly name: string; readonly form?: string } {
  const [name = '', ...rest] = entry.trim().split(/\s+/);
  return { name, form: rest.length > 0 ? rest.join(' ') : undefined };
}

/** A cage's privileged commands by name. One that has neither a rule nor a form takes no arguments. */
export function commandsOf(cage: Required<Cage>): Map<string, OfferedCommand> {
  const offered = new Map<string, OfferedCommand>();
  const aliases = new Map(Object.entries(cage.aliases));
  const add = (name: string, forms: readonly string[]): void => {
    const rule = aliases.has(name) ? undefined : ruleOf(name);
    const all = [...new Set([...(offered.get(name)?.forms ?? []), ...forms])];
    offered.set(name, { ...rule, program: aliases.get(name) ?? rule?.program ?? name, forms: all });
  };
  for (const { name, form } of cage.commands.map(splitCommand)) {
    const { reading = [], changing = [] } = ruleOf(name) ?? { changing: [aliases.has(name) ? ALIAS_FORM : ''] };
    add(name, form === undefined ? [...reading, ...changing] : [form]);
  }
  for (const name of cage.readOnlyCommands) add(name, ruleOf(name)?.reading ?? []);
  for (const name of aliases.keys()) if (!offered.has(name)) add(name, [ALIAS_FORM]);
  for (const [name, { program }] of offered) {
    if (cage.blockedCommands.includes(name) || cage.blockedCommands.includes(program)) offered.delete(name);
  }
  return offered;
}

/** The arguments that a command's program gets for a call, or nothing if the call fits none of its forms. */
export function argumentsFor(command: OfferedCommand, given: readonly string[]): string[] | undefined {
  const { forms, takesStatement, before = [], after = [] } = command;
  const words = takesStatement && given.length > 1 ? [...given.slice(0, 1), given.slice(1).join(' ')] : given;
  return forms.some((form) => compileForm(form)(words)) ? [...before, ...words, ...after] : undefined;
}
