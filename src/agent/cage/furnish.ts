import { lstatSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../../model/errors';
import { isWithin } from '../../model/nodes/places';
import { findProgram, SYSTEM_FOLDERS, systemProgram } from '../host/programs';
import { localGroups, localUsers } from '../host/users';
import callScript from '../scripts/call.sh';
import type { LiveCage } from './cage';
import { namesOf } from './offer';
import { type View, viewOf } from './paths';
import {
  environment,
  HOME,
  linksOf,
  NO_NETWORK,
  ordinaryTools,
  scratchSpace,
  SYSTEM_TREES,
  userLists,
} from './sandbox';

const BLOCKED_SCRIPT = '#!/bin/sh\necho "opctl: ${0##*/} is blocked under this access" >&2\nexit 126\n';

/** What an operator, or a user whom they run as, sees of the host. */
export function shellView({ rules, layout }: LiveCage): View {
  const secrets = layout.hiddenPaths();
  const view = viewOf({ readable: rules.readablePaths, writable: rules.writablePaths }, secrets, SYSTEM_TREES);
  // Renaming a folder above it would carry a secret out from under its cover.
  for (const { path } of view.shares.filter(({ isWritable }) => isWritable)) {
    const secret = secrets.find((each) => isWithin(each, path));
    if (secret) throw new UserError(`the writable path ${path} holds ${secret}, which operators must not reach`);
  }
  return view;
}

/** Covers each blocked program, unless it is a link to one that goes by other names too. */
export function blockedPrograms({ rules, folder }: LiveCage): string[] {
  const files = rules.blockedCommands.flatMap((name) =>
    SYSTEM_FOLDERS.flatMap((each) => findProgram(name, [each]) ?? []),
  );
  const own = files.filter(
    (file) => !lstatSync(file).isSymbolicLink() || basename(realpathSync(file)) === basename(file),
  );
  return [...new Set(own.map((file) => realpathSync(file)))]
    .filter((file) => SYSTEM_TREES.some((tree) => isWithin(file, tree)))
    .flatMap((file) => ['--ro-bind', join(folder, 'public/blocked'), file]);
}

function writeUserLists({ folder, user }: LiveCage, shownName: string): void {
  const nameOf = (name: string): string => (name === user.name ? shownName : name);
  const isShown = ({ name }: { name: string }): boolean => name === user.name || !name.startsWith('opctl-');
  const users = localUsers()
    .filter(isShown)
    .map(({ name, uid, gid }) => `${nameOf(name)}:x:${uid}:${gid}::${HOME}:/bin/bash\n`);
  const groups = localGroups()
    .filter(isShown)
    .map(({ name, gid }) => `${nameOf(name)}:x:${gid}:\n`);
  writeFileSync(join(folder, 'passwd'), users.join(''));
  writeFileSync(join(folder, 'group'), groups.join(''));
}

function writeCommands({ folder, offer, rules }: LiveCage): void {
  const inside = join(folder, 'public');
  mkdirSync(join(inside, 'bin'));
  mkdirSync(join(inside, 'calls'));
  writeFileSync(join(inside, 'call'), callScript, { mode: 0o755 });
  writeFileSync(join(inside, 'blocked'), BLOCKED_SCRIPT, { mode: 0o755 });
  const calls = [...namesOf(offer).filter((name) => !name.startsWith('sudo ')), 'sudo', 'su', 'opctl-help'].map(
    (name) => [name, '../call'] as const,
  );
  const blocked = rules.blockedCommands.map((name) => [name, '../blocked'] as const);
  for (const [name, target] of new Map([...calls, ...blocked])) {
    if (name !== basename(name)) throw new UserError(`the command name ${name} holds a slash`);
    symlinkSync(target, join(inside, 'bin', name));
  }
  writeFileSync(join(inside, 'profile'), "PS1='\\u@\\h:\\w\\$ '\n");
}

/** Writes what a cage holds, and returns the variables from which `login.sh` builds it for each session. */
export function furnish(cage: LiveCage, shownName: string): Record<string, string | string[]> {
  const { folder } = cage;
  const view = shellView(cage);
  writeUserLists(cage, shownName);
  writeCommands(cage);
  const PATH = ['/opctl/bin', ...SYSTEM_FOLDERS].join(':');
  return {
    bwrap: systemProgram('bwrap'),
    before: ['--unshare-user', ...NO_NETWORK, ...ordinaryTools(), ...scratchSpace(folder), ...linksOf(view)],
    paths: view.shares.map(({ path }) => path),
    modes: view.shares.map(({ isWritable }) => (isWritable ? '--bind-fd' : '--ro-bind-fd')),
    hidden: [...view.hidden],
    after: [
      ...userLists(folder),
      ...blockedPrograms(cage),
      ...['--ro-bind', join(folder, 'public/profile'), '/etc/profile', '--ro-bind', join(folder, 'public'), '/opctl'],
      ...['--bind', join(folder, 'calls'), '/opctl/calls', '--remount-ro', '/', '--chdir', HOME],
      ...environment({ PATH, HOME, USER: shownName, LOGNAME: shownName, SHELL: '/bin/bash' }),
    ],
  };
}
