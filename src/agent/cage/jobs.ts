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
import { viewOf } from './paths';
import { environment, HOME, linksOf, NO_NETWORK, ordinaryTools, Sandbox, scratchSpace, userLists } from './sandbox';

/** A privileged command, and the sandbox that it runs in. */
export interface Job {
  readonly sandbox: Sandbox;
  readonly words: readonly string[];
  /** Whether it gets the operator's input, and whether through a terminal if they have one. */
  readonly input: 'none' | 'stream' | 'terminal';
}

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

function startIn(folder: string, visible: readonly string[]): string[] {
  return ['--chdir', visible.some((each) => isWithin(folder, each)) ? folder : '/'];
}

/**
 * Root, with only the power to pass over file permissions, among nothing but the permitted paths and one program with
 * its libraries. There is nothing else that a link or a `..` could lead to.
 */
export async function fileJob(cage: LiveCage, program: string, words: readonly string[], folder: string): Promise<Job> {
  const { rules, layout } = cage;
  const files = [program, ...(await librariesOf(program))];
  const view = viewOf({ readable: rules.sudoPaths, writable: rules.writablePaths }, layout.hiddenPaths());
  const visible = [HOME, '/tmp', ...view.shares.map(({ path }) => path)];
  const sandbox = new Sandbox()
    .add('--unshare-net', '--unshare-ipc', '--new-session', '--cap-drop', 'ALL', '--cap-add', 'CAP_DAC_OVERRIDE')
    .add(...files.flatMap((file) => ['--ro-bind', file, file]), ...scratchSpace(cage.folder), ...linksOf(view))
    .show(view)
    .add(...userLists(cage.folder), '--remount-ro', '/', ...startIn(folder, visible))
    .add(...environment({ LD_LIBRARY_PATH: [...new Set(files.slice(1).map((file) => dirname(file)))].join(':') }));
  return { sandbox, words: [program, ...words], input: 'none' };
}

function hostSandbox(
  { rules, layout }: LiveCage,
  variables: Record<string, string>,
  spared: readonly string[] = [],
): Sandbox {
  const secrets = layout.hiddenPaths().filter((path) => !spared.includes(path));
  const view = viewOf({ readable: [], writable: [...rules.toolPaths, ...rules.writablePaths] }, secrets, ['/']);
  const open = ['/proc', '/sys', '/run', '/tmp', '/var/tmp'].flatMap((path) => ['--bind-try', path, path]);
  return new Sandbox()
    .add('--ro-bind', '/', '/', '--dev-bind', '/dev', '/dev', ...open, '--chdir', '/')
    .show({ ...view, hidden: view.hidden.filter((path) => secrets.includes(path)) })
    .add(...environment({ PATH: toolFolders().join(':'), HOME: '/root', PAGER: 'cat', ...variables }));
}

/** Root on the host, read-only but for the tools' own paths. What keeps it in bounds is the allow-list of arguments. */
export function toolJob(cage: LiveCage, command: Omit<OfferedCommand, 'forms'>, words: readonly string[]): Job {
  const readsJournal = command.program.endsWith('/journalctl') || command.program.endsWith('/systemctl');
  const spared = readsJournal ? JOURNALS.filter(existsSync).map((path) => realpathSync(path)) : [];
  return {
    sandbox: hostSandbox(cage, {}, spared),
    words: [command.program, ...words],
    input: command.needsTerminal ? 'terminal' : 'none',
  };
}

/** SQL*Plus without its shell and file commands, and with the credentials for one database in sight. */
export function sqlJob(cage: LiveCage, program: string, asked: string): Job {
  const database = cage.containerDatabases.find((name) => name.toLowerCase() === asked.toLowerCase());
  if (!database) throw new UserError(`the approved container databases are ${cage.containerDatabases.join(', ')}`);
  const home = oracleHomes().get(database.toLowerCase());
  const wallet = join(DATABASE_WALLETS, database);
  const owner = existsSync(wallet) ? statSync(wallet) : undefined;
  if (owner?.uid === 0) throw new UserError(`${wallet} must belong to a user other than root, for SQL*Plus to run as`);
  const sandbox = hostSandbox(cage, { HOME: '/', TNS_ADMIN: '/tmp/wallet', ...(home && { ORACLE_HOME: home }) }).add(
    '--perms',
    '1777',
    '--tmpfs',
    '/tmp',
    '--ro-bind-try',
    wallet,
    '/tmp/wallet',
  );
  const sqlplus = (home && findProgram('sqlplus', [join(home, 'bin')])) ?? program;
  const words = [...asUser(owner ?? cage.user), sqlplus, '-RESTRICT', '3', '-L', `/@${database}`];
  return { sandbox, words, input: 'stream' };
}

/** Another user, in a cage like the operator's own but without the privileged commands. */
export function runAsJob(cage: LiveCage, user: User, words: readonly string[], folder: string): Job {
  const view = shellView(cage);
  const sandbox = new Sandbox()
    // The folders that bubblewrap makes on its own are for root alone.
    .add(...['/etc', '/home', ...view.shares.map(({ path }) => dirname(path))].flatMap((path) => ['--dir', path]))
    // Otherwise each run leaves a process for the host's init to reap, which counts against the cage until it does.
    .add('--as-pid-1', ...NO_NETWORK, ...ordinaryTools(), ...linksOf(view))
    .add(...['/tmp', HOME].flatMap((path) => ['--perms', '1777', '--tmpfs', path]))
    .show(view)
    .add(...userLists(cage.folder), ...blockedPrograms(cage), '--remount-ro', '/')
    .add(
      ...startIn(
        folder,
        view.shares.map(({ path }) => path),
      ),
    )
    .add(...environment({ HOME, USER: user.name, LOGNAME: user.name, SHELL: '/bin/bash' }))
    .filter(join(cage.layout.folder, 'seccomp'));
  return { sandbox, words: [...asUser(user), ...words], input: 'terminal' };
}
