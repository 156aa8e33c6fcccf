import type { IConstruct } from 'constructs';
import { regulatedPaths } from '../../src/manifest/regulated';
import { KEEPABLE } from '../../src/manifest/imports';
import type { Manifest, Sections } from '../../src/manifest/types';
import type { Values } from '../../src/model/fields';
import { TerraformResource, TerraformStack } from '../cdktf';
import { addCheckSettings } from './check-settings';
import { asPlainText, escapeTemplates } from './text';

/** A log's configuration also names its control, which it must go on following. */
const PARTS: Readonly<Record<string, string[]>> = {
  configuration: ['configuration[0].compartment_id', 'configuration[0].source[0].parameters'],
};

/** Applies a manifest's `checks` and `imports` to the constructs that were made from it. */
export function applySettings(fleet: IConstruct, manifest: Manifest, estate: Sections): void {
  const { checks, imports } = manifest;
  addCheckSettings(fleet, regulatedPaths(manifest, estate), checks?.suppress ?? []);
  if (!imports) return;
  // An entry that has been removed leaves its import behind, which Terraform would refuse.
  for (const resource of TerraformStack.of(fleet).node.findAll().filter(TerraformResource.isTerraformResource)) {
    const { terraformResourceType: type, friendlyUniqueId: name } = resource;
    const entry = imports[`${type}.${name}`];
    if (!entry) continue;
    resource.importFrom(escapeTemplates(asPlainText(entry.id)));
    if (!entry.keep) continue;
    const attributes =
      (resource.toTerraform() as { resource: Record<string, Record<string, Values>> }).resource[type]?.[name] ?? {};
    const kept = entry.keep.filter((attribute) => KEEPABLE[attribute]?.(type, attributes));
    if (kept.length > 0)
      resource.lifecycle = { ...resource.lifecycle, ignoreChanges: kept.flatMap((each) => PARTS[each] ?? each) };
  }
}
