import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseJsonObject } from '../../src/model/json';
import { type StatePlace, stateFactsOf } from '../../src/model/stacks/state';
import type { ISynthesisSession, TerraformStack } from '../cdktf';

/** Terraform lays a file whose name ends so over the rest of the configuration. */
export const TICKET_SUFFIX = '.ticket_override.tf.json';

export function statePath(home: string, stack: string): string {
  return join(home, 'state', `${stack}.tfstate`);
}

/** Says where a state has gone, so that nothing here starts again from an empty one. */
export function forwardingPath(home: string, stack: string): string {
  return join(home, 'state', `${stack}.shared`);
}

export function readForwarding(home: string, stack: string): StatePlace | undefined {
  const file = forwardingPath(home, stack);
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as StatePlace) : undefined;
}

/** Whether a local state manages anything. One that cannot be read is taken to. */
export function hasLocalState(home: string, stack: string): boolean {
  const file = statePath(home, stack);
  return existsSync(file) && stateFactsOf(readFileSync(file, 'utf8'))?.resourceCount !== 0;
}

const cleared = new WeakSet<TerraformStack>();

/** A stack's folder, cleared once of old tickets: CDKTF keeps them, and they would overrule its present backend. */
export function ticketFolder({ outdir, manifest }: ISynthesisSession, stack: TerraformStack): string {
  const folder = join(outdir, manifest.forStack(stack).workingDirectory);
  const names = cleared.has(stack) || !existsSync(folder) ? [] : readdirSync(folder);
  for (const name of names) if (name.endsWith(TICKET_SUFFIX)) rmSync(join(folder, name));
  cleared.add(stack);
  return folder;
}

/** `terraform init` remembers a backend's arguments, and refuses to go on once they differ. */
export function forgetBackend(folder: string, isOutdated: (type: unknown, address: string) => boolean): void {
  const file = join(folder, '.terraform', 'terraform.tfstate');
  const { backend } = (existsSync(file) && parseJsonObject(readFileSync(file, 'utf8'))) || {};
  const { type, config } = (backend ?? {}) as { type?: string; config?: { address?: string } };
  if (type && isOutdated(type, config?.address ?? '')) rmSync(file);
}
