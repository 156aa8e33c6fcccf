import type { Values } from '../../model/fields';
import { UNKNOWN } from '../../model/read-values';
import { SOME_TENANCY, variableId } from '../estate/declaration';
import { type Block, entriesOf, objectsOf } from './blocks';

export const REMOTE_STATE = 'terraform_remote_state';

/** The settings that tell one state from another, for backends that have further ones for credentials and locks. */
const STATE_KEYS = new Map([
  ['local', ['path']],
  ['http', ['address']],
  ['s3', ['bucket', 'key']],
  ['gcs', ['bucket', 'prefix']],
  ['azurerm', ['storage_account_name', 'container_name', 'key']],
  ['pg', ['conn_str', 'schema_name']],
  ['consul', ['address', 'path']],
]);
const OWN_WORKSPACE: readonly unknown[] = [undefined, 'default', '${terraform.workspace}'];

function stateKey(type: string, settings: Values = {}): string {
  const keys = STATE_KEYS.get(type) ?? Object.keys(settings).sort();
  return JSON.stringify([type, keys.map((key) => [key, settings[key]])]);
}

/** Names the state that a stack writes. The stacks of an app lie side by side, so relative paths compare as written. */
export function stateWrittenBy(config: Values): string | undefined {
  const [backend] = objectsOf(config.terraform).flatMap((each) => entriesOf(each.backend));
  return backend && stateKey(backend[0], objectsOf(backend[1])[0]);
}

/** Names the state that a `terraform_remote_state` reads. */
export function stateReadBy({ body }: Block): string | undefined {
  const isPlain = OWN_WORKSPACE.includes(body.workspace) && !('count' in body) && !('for_each' in body);
  return isPlain ? stateKey(String(body.backend), objectsOf(body.config)[0]) : undefined;
}

/**
 * Stands for an OCID that CDKTF takes from a stack which is not in view. It is the same for as long as the reference is.
 * Folders and hosts are left out of it, since they differ between checkouts.
 */
export function outputStandIn(block: Block, output: string): unknown {
  if (!stateReadBy(block) || !/^cross-stack-output-(data)?opctl_.*id$/.test(output)) return UNKNOWN;
  if (output.startsWith('cross-stack-output-dataopctl_tenancy')) return SOME_TENANCY;
  const [settings] = objectsOf(block.body.config);
  const place = settings?.path ?? settings?.address;
  const state = typeof place === 'string' ? place.split(/[/\\:]/).at(-1) : stateReadBy(block);
  return variableId(`${block.name} ${state} ${output}`);
}
