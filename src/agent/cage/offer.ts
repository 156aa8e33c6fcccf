import { realpathSync, statSync } from 'node:fs';
import { BUILT_IN_ACTIONS } from '../../model/actions';
import type { Cage, Layer } from '../../model/actions/action';
import { commandsOf, type OfferedCommand } from '../../model/actions/commands';
import { isWithin } from '../../model/nodes/places';
import { findProgram, SYSTEM_FOLDERS, toolFolders } from '../host/programs';
import { localUsers, type User } from '../host/users';
import { locate } from './paths';
import { oracleHomes } from './oratab';

/** What a cage offers on this machine. Tools that it lacks are simply absent. */
export interface Offer {
  readonly commands: ReadonlyMap<string, OfferedCommand>;
  readonly rootScripts: readonly string[];
  readonly runAsUsers: readonly User[];
}

/** Root must not run what an operator can have written, under this grant or an earlier one. */
function isOutOfReach(file: string, writable: readonly string[]): boolean {
  const real = realpathSync(file);
  const isWritable = writable.some((folder) => isWithin(file, folder) || isWithin(real, folder));
  return !isWritable && (statSync(real).mode & 0o002) === 0;
}

export function offerOf(cage: Required<Cage>, layer: Layer, databases: readonly string[]): Offer {
  const builtIn = BUILT_IN_ACTIONS.flatMap(({ cages }) => cages[layer]?.writablePaths ?? []);
  // A cage's `/tmp` is its own, not the host's.
  const named = [...cage.writablePaths, ...builtIn].filter((path) => path !== '/tmp');
  const writable = named.flatMap((path) => [path, locate(path) ?? path]);
  const trusted = (name: string, folders: readonly string[]): string | undefined => {
    const file = findProgram(name, folders);
    return file && isOutOfReach(file, writable) ? file : undefined;
  };
  const tools = [...toolFolders(), ...[...oracleHomes().values()].map((home) => `${home}/bin`)];
  const commands = [...commandsOf(cage)].flatMap(([name, command]) => {
    const program = trusted(command.program, command.isFileCommand ? SYSTEM_FOLDERS : tools);
    return program && (name !== 'execsql' || databases.length > 0) ? [[name, { ...command, program }] as const] : [];
  });
  return {
    commands: new Map(commands),
    rootScripts: cage.rootScripts.filter((script) => trusted(script, [])),
    runAsUsers: localUsers().filter(({ name, uid, gid }) => uid !== 0 && gid !== 0 && cage.runAsUsers.includes(name)),
  };
}

/** The commands as the operator types them. `du` sees only the permitted paths, so it must not replace the ordinary one. */
export function namesOf({ commands, rootScripts }: Offer): string[] {
  const names = [...commands.keys()].map((name) => (name === 'du' ? 'sudo du' : name));
  return [...names, ...(rootScripts.length > 0 ? ['rootexec'] : [])].sort();
}
