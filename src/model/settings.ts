import { join, resolve } from 'node:path';

export const DEFAULT_PROFILE = 'DEFAULT';
export const VENDOR_PROFILE = 'VENDOR';
export const DEFAULT_LISTEN = '127.0.0.1:8720';
/** The stack that `npm start` and `opctl deploy` share. */
export const ACCESS_STACK = 'access';
/** What `opctl init` writes, and so what `plan` and `deploy` take if given no file. */
export const STARTER_MANIFEST = 'fleet.yaml';

/** The folder that holds the config file, the embedded database and Terraform's state. */
export function homeDirectory(): string {
  return resolve(process.env.OPCTL_HOME || '.opctl');
}

export function configPath(chosen?: string): string {
  return resolve(chosen || process.env.OPCTL_CONFIG || join(homeDirectory(), 'config'));
}

export function profileName(chosen?: string): string {
  return chosen || process.env.OPCTL_PROFILE || DEFAULT_PROFILE;
}

export function listenAddress(chosen?: string): string {
  return chosen || process.env.OPCTL_LISTEN || DEFAULT_LISTEN;
}
