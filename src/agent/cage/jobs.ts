import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { OfferedCommand } from '../../model/actions/commands';
import { UserError } from '../../model/errors';
import { DATABASE_WALLETS, isWithin, JOURNALS } from '../../model/nodes/places';
import { findProgram, runSystemProgram, systemProgram, toolFolders } from '../host/programs';
import type { User } from '../host/users';
import type { LiveCage } from './cage';
import { blockedPrograms, shellView } from './furnish';
import { oracleHomes } from './oratab';
import { type View, viewOf } from './paths';
import {
  environment,
  HOME,
  linksOf,
  NO_NETWORK,
  ordinaryTools,
  Sandbox,
  scratchSpace,
  SYSTEM_TREES,
  userLists,
} from './sandbox';

/** A privileged command, and the sandbox that it runs in. */
export interface Job {
  readonly sandbox: Sandbox;
  readonly words: readonly string[];
  /** Whether it gets the operator's input, and whether through a terminal if they have one. */
  readonly input: 'none' | 'stream' | 'terminal';
}

const NAME_LOOKUP = ['/etc/hosts', '/etc/resolv.conf', '/etc/nsswitch.conf'];

const librariesByProgram = new Map<string, string[]>();

async function librariesOf(program: string): Promise<string[]> {
  const known = librariesByProgram.get(program);
  if (known?.every(existsSync)) return known;
  const libraries = (await runSystemProgram('ldd', [program])).match(/(?<=\s)\/\S+(?= \(0x)/g) ?? [];
  librariesByProgram.set(program, libraries);
  return libraries;
}

function asUser({ uid, gid }: Pick<User, 'uid' | 'gid'>): string[] {
  return [
    systemProgram('setpriv'),
    `--reuid=${uid}`,
    `--regid=${gid}`,
    '--clear-groups',
    '--inh-caps=-all',
    '--bounding-set=-all',
    '--pdeathsig=KILL',
    '--',
  ];
}

/**
 * Root, with only the power to pass over file permissions, among nothing but the permitted paths and one program with
 * its libraries. There is nothing else that a link or a `..` could lead to.
 */
export async function fileJob(cage: LiveCage, program: string, words: readonly string[], folder: string): Promise<Job> {
  const { rules, layout } = cage;
  const files = [program, ...(await librariesOf(program))];
  const view = viewOf({ readable: rules.sudoPaths, writable: rules.writablePaths }, layout.hiddenPaths());
  const sandbox = new Sandbox()
    .add('--unshare-net', '--unshare-ipc', '--new-session', '--cap-drop', 'ALL', '--cap-add', 'CAP_DAC_OVERRIDE')
    // First, while there is no link for it to follow. Relative paths must mean what they do to the operator.
    .add('--dir', folder, '--chdir', folder)
    .add(...files.flatMap((file) => ['--ro-bind', file, file]), ...scratchSpace(cage.folder), ...linksOf(view))
    .show(view)
    .add(...userLists(cage.folder), '--remount-ro', '/')
    .add(...environment({ LD_LIBRARY_PATH: [...new Set(files.slice(1).map((file) => dirname(file)))].join(':') }));
  return { sandbox, words: [program, ...words], input: 'none' };
}

/** Root on the host, read-only but for the tools' own paths. What keeps it in bounds is the allow-list of arguments. */
export function toolJob(
  { rules, layout }: LiveCage,
  command: Omit<OfferedCommand, 'forms'>,
  words: readonly string[],
): Job {
  const readsJournal = command.program.endsWith('/journalctl') || command.program.endsWith('/systemctl');
  const spared = readsJournal ? JOURNALS.filter(existsSync).map((path) => realpathSync(path)) : [];
  const secrets = layout.hiddenPaths().filter((path) => !spared.includes(path));
  const view = viewOf({ readable: [], writable: [...rules.toolPaths, ...rules.writablePaths] }, secrets, ['/']);
  const open = ['/proc', '/sys', '/run', '/tmp', '/var/tmp'].flatMap((path) => ['--bind-try', path, path]);
  const sandbox = new Sandbox()
    .add('--ro-bind', '/', '/', '--dev-bind', '/dev', '/dev', ...open, '--chdir', '/')
    .show({ ...view, hidden: view.hidden.filter((path) => secrets.includes(path)) })
    .add(...environment({ PATH: toolFolders().join(':'), HOME: '/root', PAGER: 'cat' }));
  return { sandbox, words: [command.program, ...words], input: command.needsTerminal ? 'terminal' : 'none' };
}

/** A cage for a user other than the operator, with scratch space of its own and no privileged commands. */
function cageFor(cage: LiveCage, view: View, namespaces: readonly string[]): Sandbox {
  return (
    new Sandbox()
      // The folders that bubblewrap makes on its own are for root alone.
      .add(...['/etc', '/home', ...view.shares.map(({ path }) => dirname(path))].flatMap((path) => ['--dir', path]))
      // Otherwise each run leaves a process for the host's init to reap, which counts against the cage until it does.
      .add('--as-pid-1', ...namespaces, ...ordinaryTools(), ...linksOf(view))
      .add(...['/tmp', HOME].flatMap((path) => ['--perms', '1777', '--tmpfs', path]))
      .show(view)
      .add(...userLists(cage.folder), ...blockedPrograms(cage))
      .filter(join(cage.layout.folder, 'seccomp'))
  );
}

/** SQL*Plus without its shell and file commands. It has the host's network, and the credentials for one database. */
export function sqlJob(cage: LiveCage, program: string, asked: string): Job {
  const database = cage.containerDatabases.find((name) => name.toLowerCase() === asked.toLowerCase());
  if (!database) throw new UserError(`the approved container databases are ${cage.containerDatabases.join(', ')}`);
  const home = oracleHomes().get(database.toLowerCase());
  const sqlplus = realpathSync((home && findProgram('sqlplus', [join(home, 'bin')])) ?? program);
  const wallet = join(DATABASE_WALLETS, database);
  const owner = existsSync(wallet) ? statSync(wallet) : cage.user;
  if (owner.uid === 0 || owner.uid === statSync(sqlplus).uid)
    throw new UserError(`SQL*Plus runs as the owner of ${wallet}, which must be neither root nor Oracle's own user`);
  const readable = [home ?? [], dirname(sqlplus), NAME_LOOKUP].flat();
  const view = viewOf({ readable, writable: [] }, cage.layout.hiddenPaths(), SYSTEM_TREES);
  const sandbox = cageFor(
    cage,
    view,
    NO_NETWORK.filter((flag) => flag !== '--unshare-net'),
  )
    .add('--ro-bind-try', wallet, '/wallet', '--remount-ro', '/', '--chdir', HOME)
    .add(...environment({ HOME, TNS_ADMIN: '/wallet', ...(home && { ORACLE_HOME: home }) }));
  return { sandbox, words: [...asUser(owner), sqlplus, '-RESTRICT', '3', '-L', `/@${database}`], input: 'stream' };
}

export function runAsJob(cage: LiveCage, user: User, words: readonly string[], folder: string): Job {
  const view = shellView(cage);
  const isShared = [...SYSTEM_TREES, ...view.shares.map(({ path }) => path)].some((path) => isWithin(folder, path));
  const sandbox = cageFor(cage, view, NO_NETWORK)
    .add('--remount-ro', '/', '--chdir', isShared ? folder : HOME)
    .add(...environment({ HOME, USER: user.name, LOGNAME: user.name, SHELL: '/bin/bash' }));
  return { sandbox, words: [...asUser(user), ...words], input: 'terminal' };
}
