import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { homeDirectory } from '../model/settings';

/** Makes the home folder. It holds keys, so a new one is private and hidden from git. */
export function prepareHome(home: string): string {
  mkdirSync(home, { recursive: true, mode: 0o700 });
  if (readdirSync(home).length === 0) writeFileSync(join(home, '.gitignore'), '*\n');
  return home;
}

export function homeConfig(home: string): string {
  return join(home, 'config');
}

export function homeDatabase(home: string): string {
  return join(home, 'backend.db');
}

/** The variable keeps a password off the command line. */
export function databaseOf(given?: string): string {
  return given ?? (process.env.OPCTL_DATABASE || homeDatabase(homeDirectory()));
}

export function hasDatabase(home: string): boolean {
  return existsSync(homeDatabase(home));
}
